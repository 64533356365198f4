"""Run the manual's examples, each page in a folder of its own."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import sympy
from support import ROOT

import purcell_fast as pf

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# By test_tutorial.py and paper/test_paper.py.
RUN_ELSEWHERE = ("tutorial", "paper")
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


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```" in page.read_text() and page.stem not in RUN_ELSEWHERE],
    ids=lambda page: page.stem,
)
def test_examples(cli, page):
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', page.read_text()):
        file = page.parent / target if target else page
        assert file.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in file.read_text().lower()


def test_f6_as_printed():
    text = (ROOT / "docs" / "series.md").read_text().translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹−", "0123456789-"))
    for gait, factor in (("square", 1), ("circle", sympy.pi)):
        polynomial, divisor = re.search(rf"{gait}:  f6 = \S+ \((.*?)\) / (\d+)", text, re.DOTALL).groups()
        powers = re.sub(r"η(\d*)", lambda match: f"eta**{match[1] or 1}", re.sub(r"(\d)η", r"\1*η", polynomial))
        printed = factor * sympy.sympify(f"eta * (1 - eta)**3 * ({' '.join(powers.split())}) / {divisor}")
        assert sympy.expand(printed - pf.exact_series(gait, 6)[6]) == 0
