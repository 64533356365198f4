import subprocess
from pathlib import Path

import pytest

import purcell_fast as pf
from purcell_fast.gaits.files import matlab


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
