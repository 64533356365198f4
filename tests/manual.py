"""Run a page's examples in the working folder."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
from support import ROOT

import purcell_fast as pf

BLOCK = re.compile(r"(<!-- needs a cluster -->\n)?^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_line(cli, line):
    command, _, target = line.partition(" > ")
    program, *arguments = shlex.split(command, comments=True)
    if program != "pip":
        assert program == "purcell-fast"
        printed = cli("", *arguments).stdout
        assert printed
        if target:
            Path(target).write_text(printed)


def run_page(cli, page):
    shutil.copytree(ROOT / "sweeps", "sweeps")
    for needs_cluster, language, code in BLOCK.findall(page.read_text()):
        if needs_cluster:
            continue
        if language == "sh":
            for line in code.splitlines():
                run_line(cli, line)
        elif language == "python":
            exec(code, {})
            plt.close("all")
        elif language == "toml":
            Path("sweeps/example.toml").write_text(code)
            cli("run sweeps/example.toml")
        else:
            Path("example.csv").write_text(code)
            assert pf.evaluate(0.3, 1, "example.csv")["displacement"][0] > 0
