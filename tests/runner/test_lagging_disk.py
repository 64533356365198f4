"""A file system that, like NFS, shows one machine's files to another a minute late."""

import os
import pickle
from contextlib import nullcontext
from pathlib import Path

import pandas as pd
import pytest

import purcell_fast as pf
from purcell_fast import visibility
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.runner import cluster, remote
from purcell_fast.runner.chunks import run_here
from purcell_fast.store.plan import Plan


class Lag:
    """Remembers missing parts, and listings of `parts`. It has a clock of its own, which only sleep moves."""

    def __init__(self, patch):
        self.now, self.seconds, self.missing, self.listings = 0.0, 60, {}, {}
        self.real_stat, self.real_listdir, self.real_scandir = os.stat, os.listdir, os.scandir
        for name in ("stat", "lstat", "listdir", "scandir"):
            patch.setattr(os, name, getattr(self, name))
        patch.setattr(visibility, "time", self)

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    def stat(self, path, **options):
        if self.missing.get(os.path.abspath(str(path)), 0) > self.now:
            raise FileNotFoundError(2, "No such file or directory", str(path))
        try:
            return self.real_stat(path, **options)
        except FileNotFoundError:
            if Path(path).name.startswith("part-"):
                self.forget(path)
            raise

    def lstat(self, path, **options):
        return self.stat(path, follow_symlinks=False, **options)

    def forget(self, path):
        self.missing[os.path.abspath(path)] = self.now + self.seconds

    def listdir(self, path="."):
        names = self.real_listdir(path)
        if not str(path).endswith("parts"):
            return names
        if self.listings.get(str(path), (0,))[0] <= self.now:
            self.listings[str(path)] = self.now + self.seconds, names
        return self.listings[str(path)][1]

    def scandir(self, path="."):
        if not str(path).endswith("parts"):
            return self.real_scandir(path)
        return nullcontext([entry for entry in list(self.real_scandir(path)) if entry.name in self.listdir(path)])


@pytest.fixture
def lag(monkeypatch, small_chunks):
    """The "workers" write their parts in this process, but not through its caches."""
    pf.sweep("0:1:20", "0:3:19")
    monkeypatch.setattr(cluster, "run_on_cluster", lambda _, *given: run_here(*given[:-1]))
    return Lag(monkeypatch)


def on_cluster(eps="0:3:19"):
    return pf.write_sweep("r.parquet", "0:1:20", eps, scheduler="tcp://127.0.0.1:1")


@pytest.mark.parametrize("eps", [1, "0:3:19"], ids=["file", "folder"])
def test_the_head_waits_for_parts_and_asks_for_none_too_early(lag, caplog, scratch, eps):
    pd.testing.assert_frame_equal(pf.load(on_cluster(eps)), pf.sweep("0:1:20", eps), check_exact=True)
    assert lag.missing == {}
    assert caplog.text.count("Waiting up to 90 s for the workers' parts") == 1
    assert [path.name for path in scratch.iterdir()] == ["r.parquet"]


def test_a_repair_asks_for_no_missing_part(lag):
    (on_cluster() / "part-000001.parquet").unlink()
    lag.sleep(lag.seconds)
    assert len(pf.load(on_cluster())) == 760
    assert lag.missing == {}


def test_parts_that_never_show_are_reported_and_kept(lag, cli):
    lag.seconds = 600
    with pytest.raises(RuntimeError, match="Parts were removed"):
        on_cluster()
    lag.sleep(lag.seconds)
    assert "unfinished: 3 of 3 parts" in cli("info r.parquet").stdout


@pytest.mark.parametrize("name", ["r.parquet", "r.parquet/part-000001.parquet"])
def test_a_result_that_was_asked_for_too_early_still_opens(lag, name):
    path = pf.write_sweep(on_cluster(), "0:1:20", "0:3:19")
    lag.forget(name)
    assert len(pf.load(path)) == 760


def test_a_result_that_was_asked_for_too_early_is_not_replaced(lag):
    lag.forget(on_cluster(1))
    with pytest.raises(ValueError, match="a different result is there"):
        on_cluster(2)


def test_a_result_that_is_not_there_costs_no_wait(lag):
    Path("link.parquet").symlink_to("nowhere")
    for name in ("r.parquet", "no/r.parquet", "link.parquet"):
        with pytest.raises(ValueError, match="no such result"):
            pf.load(name)
    assert lag.now == 0


@pytest.mark.parametrize("arrival", [60, 600])
@pytest.mark.parametrize("meanwhile", [Path.unlink, lambda file: file.write_bytes(b"")], ids=["unseen", "empty"])
def test_a_worker_waits_for_the_working_folder_but_not_for_ever(lag, monkeypatch, scratch, meanwhile, arrival):
    (folder := scratch / "parts").mkdir()
    with remote.assigned(Plan(Sweep.of(None, {"eta": 0.3, "eps": 1})), folder, 1) as assignment:
        file, data = assignment.plan_file, assignment.plan_file.read_bytes()
        meanwhile(file)

        def sleep(seconds):
            lag.now += seconds
            if lag.now > arrival:
                file.write_bytes(data)

        monkeypatch.setattr(lag, "sleep", sleep)
        with nullcontext() if arrival == 60 else pytest.raises(RuntimeError, match="shared file system"):
            pickle.loads(remote.packed_task(assignment, 0))
    assert os.listdir(folder) == ["part-000000.parquet"] * (arrival == 60)
