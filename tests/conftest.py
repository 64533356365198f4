import compileall
import copy
import gc
import json
import subprocess
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings
from typer.testing import CliRunner

import purcell_fast as pf
from purcell_fast.cli.app import app
from purcell_fast.files import matlab
from purcell_fast.store import plan

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# While one worker compiles the kernels of rods, the other compiles those of local drag and then of springs, so that
# none is compiled twice. The other files are long, and at the end they would leave a worker idle.
FIRST_FILES = [
    "test_rods.py",
    "test_physics.py",
    "test_springs.py",
    "test_fallback.py",
    "test_docs.py",
    "test_runtime.py",
    "test_browser.py",
    "test_loops.py",
    "test_accuracy.py",
    "test_cluster.py",
    "test_network.py",
    "test_layout.py",
    "test_margins.py",
    "test_chain.py",
    "test_tutorial.py",
]


def pytest_configure(config):
    # Numba, SymPy and Matplotlib make millions of lasting objects, which the collector would go through many times.
    gc.set_threshold(200_000)
    if not hasattr(config, "workerinput"):
        # Under PYTHONDONTWRITEBYTECODE, each process that a test starts would compile the package's source again.
        compileall.compile_dir(Path(pf.__file__).parent, quiet=2)


def pytest_collection_modifyitems(items):
    places = {name: place for place, name in enumerate(FIRST_FILES)}
    items.sort(key=lambda item: places.get(item.path.name, len(places)))
    # All that is imported by now lasts, so no collection need look at it, not even those at the exit.
    gc.freeze()


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def everyday():
    return pf.sweep("0:1:200", "0:3:300")


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(plan, "CHUNK_ROWS", 256)


@pytest.fixture
def read():
    def read(content, name="g.csv", **options):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return pf.Gait.read(name, **options)

    return read


@pytest.fixture
def matlab_in_process(monkeypatch):
    """Starting a process for each sound file would take most of the tests' time."""

    def run(command, input, **options):
        return subprocess.CompletedProcess(command, 0, matlab._answer(input))

    monkeypatch.setattr(subprocess, "run", run)


class Cli:
    def __call__(self, line, *more, code=0):
        arguments, narrowed = [*line.split(), *map(str, more)], copy.copy(app)
        # As `main` does, spare Typer the options of all the other commands.
        chosen = [each for each in app.registered_commands if [each.callback.__name__] == arguments[:1]]
        narrowed.registered_commands = chosen or app.registered_commands
        result = CliRunner().invoke(narrowed, arguments, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    def records(self, line, *more):
        return json.loads(self(line, *more, "--format", "json").stdout)

    def refusal(self, line, *more):
        result = self(line, *more, code=2)
        assert result.stdout == ""
        return result.stderr


@pytest.fixture
def cli():
    return Cli()
