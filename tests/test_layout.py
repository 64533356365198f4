"""Rules of the source that import-linter cannot state, and what a user's type checker sees."""

import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from support import ROOT

import purcell_fast as pf

PACKAGE = ROOT / "purcell_fast"
TREES = {path.relative_to(PACKAGE): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def nodes(kind):
    return ((path, node) for path, tree in TREES.items() for node in ast.walk(tree) if isinstance(node, kind))


def test_no_flag_is_spelt_outside_the_command_line():
    texts = ((path, node.value) for path, node in nodes(ast.Constant) if isinstance(node.value, str))
    assert {path.parts[0] for path, text in texts if re.search(r"(?<![\w-])--[a-z]", text)} == {"cli"}


def test_no_package_uses_the_underscored_names_of_another():
    imported = [(path, name.name) for path, node in nodes(ast.ImportFrom) for name in node.names]
    assert [(path, name) for path, name in imported if re.match(r"_[a-zA-Z]", name)] == []
    of_gaits = {"_curve", "_data", "_of", "_key"}
    assert {path.parts[0] for path, node in nodes(ast.Attribute) if node.attr in of_gaits} == {"gaits"}


def test_only_inputs_and_swimmers_ask_which_model_they_have():
    modules = [(path, node.module) for path, node in nodes(ast.ImportFrom)]
    of_one_model = r"purcell_fast\.swimmers\.(choice|fluids\.(local|rods)|drives\.sprung|purcell\.(local|rods)|springs)"
    # The series are derived for local drag alone, so they name it.
    assert {path.parts[0] for path, module in modules if re.match(of_one_model, module)} == {"swimmers", "asymptotics"}
    questions = [(path, ast.unparse(node)) for path, node in nodes(ast.Compare)]
    about_models = r"'(slenderness|stiffness|springs|drive)' (not )?in|\.(drive|springs) (==|!=|is)"
    assert {path.parts[0] for path, text in questions if re.search(about_models, text)} == {"inputs", "swimmers"}


def test_numbas_internals_stay_in_their_folder():
    modules = [(path, node.module) for path, node in nodes(ast.ImportFrom)]
    modules += [(path, name.name) for path, node in nodes(ast.Import) for name in node.names]
    inner = r"llvmlite|numba\.(?!extending$)"
    assert {path.parent for path, module in modules if re.match(inner, module)} == {Path("kernels/internals")}


def test_a_newcomer_can_find_things():
    assert max(Counter(path.parent for path in TREES if path.stem != "__init__").values()) <= 15
    classes = Counter(node.name for _, node in nodes(ast.ClassDef) if not node.name.startswith("_"))
    assert [name for name, count in classes.items() if count > 1] == []
    assert [path for path, node in nodes(ast.Name) if node.id == "locals"] == []


def test_errors_name_the_parameter_in_python_and_the_flag_on_the_command_line(cli):
    assert cli.refusal("grid --eta 0.3 --eps 1 --drag-ratio 0").startswith("Error: --drag-ratio 0: ")
    with pytest.raises(ValueError, match=r"^drag_ratio 0: "):
        pf.sweep(0.3, 1, drag_ratio="0")


SCRIPT = """import numpy as np
import purcell_fast as pf
table = pf.sweep("0:1:9", np.linspace(0, 1, 3), ["square", pf.Gait.read("g.csv")], drag_ratio=[1.5, 2])
pf.optima(table, "efficiency").to_csv("optima.csv")
pf.sweep({"eta": 0.3}, 1)
pf.sweep(0.3, 1, gait=3)
pf.optima(3)
pf.optima(table, "sped")
"""


@pytest.mark.newest
def test_a_type_checker_finds_a_users_wrong_arguments(monkeypatch):
    Path("script.py").write_text(SCRIPT)
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    # With any other options than those of `make lint`, each would throw away the other's cache.
    command = [sys.executable, "-m", "mypy", "--config-file", ROOT / "pyproject.toml"]
    done = subprocess.run([*command, "--cache-dir", ROOT / ".mypy_cache", "script.py"], capture_output=True, text=True)
    assert re.findall(r"script.py:(\d+): error", done.stdout) == ["5", "6", "7", "8"], done.stdout
