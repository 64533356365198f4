"""A sprung sweep as users run it: stored, killed and resumed, on Dask, and made again from its own record."""

import signal
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client
from support import python

import purcell_fast as pf

INPUTS = {
    "gait": "circle",
    "drive": "torque",
    "eta": "0:1:21",
    "eps": "0,0.0002,0.0004,9",
    "stiffness": "0,0.001,0.01,0.03,0.1,3,10,30,100",
}
LINE = "grid " + " ".join(f"--{name} {value}" for name, value in INPUTS.items())

# Runs the command in small chunks, and kills itself once its second part is in place.
VICTIM = """
import os, signal
from purcell_fast.cli import main
from purcell_fast.store import plan

plan.CHUNK_ROWS, replace, parts = 256, os.replace, []

def replace_and_die(source, target):
    replace(source, target)
    if "part-" in str(target) and (parts.append(target) or len(parts) == 2):
        os.kill(os.getpid(), signal.SIGKILL)

os.replace = replace_and_die
main()
"""


@pytest.fixture(scope="module")
def table():
    return pf.sweep(**INPUTS)


def assert_stored(path, table):
    pd.testing.assert_frame_equal(pf.load(path), table, check_exact=True)


def test_a_killed_sweep_resumes_and_counts_all_its_unsettled_rows(cli, small_chunks, table):
    assert python(VICTIM, *LINE.split(), "--out", "r.parquet").returncode == -signal.SIGKILL
    printed = cli(LINE, "--out", "r.parquet").stdout
    assert_stored("r.parquet", table)
    assert "resumed" in printed
    no_length = (table["eta"].isin([0, 1]) & (table["stiffness"] == 0)).sum()
    assert f"{no_length} rows have no result: a link of no length" in printed
    assert f"{(~table['settled']).sum() - no_length} rows have no result: the drive could wind" in printed


def test_on_dask(small_chunks, table):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    options = {"protocol": "tcp", "processes": False, "n_workers": 2, "scheduler_kwargs": {"dashboard": False}}
    with Client(set_as_default=False, **local, **options) as client:
        pf.write_sweep("r.parquet", scheduler=client, **INPUTS)
    assert_stored("r.parquet", table)


def test_info_makes_it_again(cli):
    Path("timed.csv").write_text("time,phi1,phi2\n0,0,0\n1,0,1\n2,0,1\n2.5,1,0\n")
    cli(
        "grid --gait flap --gait timed.csv --springs 1 --eta 0:1:11 --eps 0.2 --stiffness 1e-3:1:13:log --out a.parquet"
    )
    Path("timed.csv").unlink()
    Path("again.toml").write_text(cli("info a.parquet --toml").stdout)
    cli("run again.toml --out b.parquet")
    assert_stored("b.parquet", pf.load("a.parquet"))


def test_the_best_flap_is_a_maximum_near_the_leading_orders():
    table = pf.sweep("0:1:21", 0.05, "flap", stiffness="1e-3:1:31:log", springs=1)
    best = pf.optima(table, "displacement", over=("eta", "stiffness")).iloc[0]
    assert best["stiffness"] == pytest.approx(pf.approx.best_stiffness(best["eta"]), rel=2e-3)
    assert best["value"] == pytest.approx(pf.approx.flap_displacement(best["eta"], 0.05, best["stiffness"]), rel=2e-3)


def test_one_thread_in_another_process_gives_the_same_bits():
    line = "grid --gait square --eta 0:1:40 --eps 1.5 --stiffness 1e-3:1e3:30:log --threads 1 --out r.parquet"
    assert python("from purcell_fast.cli import main; main()", *line.split()).returncode == 0
    assert_stored("r.parquet", pf.sweep("0:1:40", 1.5, "square", stiffness="1e-3:1e3:30:log"))
