"""Dask across a real network, which lies wholly inside namespaces that the test makes."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

import purcell_fast as pf

pytestmark = pytest.mark.system

AXES = ("0:1:40", "0:3:30")
_APART = ["--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
# It is the namespace's first process. Whatever becomes of the tests it ends, and the system then ends all the others.
_TIMEOUT = ["timeout", "--signal=KILL", "150"]
_TRIAL = "ip link add switch type bridge && ip link add one type veth peer name other && nsenter --version"
# The shortest silence after which Dask can call a link dead.
_SETTINGS = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP": "11s"}


@pytest.fixture
def apart():
    """The start of a command that runs in new namespaces."""
    as_root = ["--map-root-user"] if psutil.LINUX and os.geteuid() else []
    command = ["unshare", *as_root, *_APART, *_TIMEOUT]
    try:
        subprocess.run([*command, "sh", "-c", _TRIAL], capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        reason = f"Network namespaces cannot be made here: {getattr(error, 'stderr', error)}"
        (pytest.fail if os.environ.get("PURCELL_FAST_NEED_NAMESPACES") == "1" else pytest.skip)(reason)
    return command


def processes_in(folder):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.cwd() == str(folder):
                found.append(process.pid)
    return found


@pytest.mark.newest
def test_a_worker_that_loses_its_link_costs_nothing(apart, scratch):
    table, script = pf.sweep(*AXES), Path(__file__).with_name("cut_link.py")
    (folder := scratch / "shared").mkdir()
    command = [*apart, sys.executable, script, os.readlink("/proc/self/ns/net"), *AXES]
    variables = os.environ | _SETTINGS | {"DASK_TEMPORARY_DIRECTORY": str(scratch)}
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, env=variables)
    assert done.returncode == 0, done.stderr

    seen = json.loads(done.stdout)
    assert len(seen["taken"]["lost"]) == 1
    assert sorted(set(seen["taken"]["kept"])) == list(range(10))
    assert seen["left"] == ["kept"]
    pd.testing.assert_frame_equal(pf.load(folder / "r.parquet"), table, check_exact=True)
    assert not (folder / "r.parquet.partial").exists()
    assert processes_in(folder) == []
