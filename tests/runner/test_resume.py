"""Real processes, killed at chosen moments."""

import errno
import signal
import subprocess
import sys

import pandas as pd
import pytest
from support import python, wait_until

import purcell_fast as pf
from purcell_fast.store import parts, plan

LINE = "grid --eta 0:1:40 --eps 0:3:30 --out r.parquet"
PARTS = 10

# Runs the command in small chunks, and signals itself just before or after its nth rename onto a matching name.
VICTIM = """
import os, re, signal, sys
from purcell_fast.cli import main
from purcell_fast.store import plan

plan.CHUNK_ROWS = int(sys.argv.pop(1))
pattern, nth, when, name = (sys.argv.pop(1) for _ in range(4))
replace, seen = os.replace, []

def replace_and_die(source, target):
    fatal = re.search(pattern, str(target)) and (seen.append(target) or len(seen) == int(nth))
    if fatal and when == "before":
        os.kill(os.getpid(), getattr(signal, name))
    replace(source, target)
    if fatal and when == "after":
        os.kill(os.getpid(), getattr(signal, name))

os.replace = replace_and_die
main()
"""


def killed(pattern, nth, when, *more, chunk_rows=256):
    done = python(VICTIM, chunk_rows, pattern, nth, when, "SIGKILL", *LINE.split(), *more)
    assert done.returncode == -signal.SIGKILL, done.stderr


def assert_undisturbed(scratch):
    pd.testing.assert_frame_equal(pd.read_parquet("r.parquet"), pf.sweep("0:1:40", "0:3:30"), check_exact=True)
    assert [path.name for path in scratch.iterdir()] == ["r.parquet"]


def finished_parts(scratch):
    return sorted(scratch.glob("r.parquet.partial/*/parts/*"))


@pytest.mark.parametrize(
    ("pattern", "nth", "when"),
    [
        ("sweep.json$", 1, "before"),
        ("part-", 1, "before"),
        ("part-", 4, "after"),
        ("part-", PARTS, "before"),
        ("r.parquet$", 1, "before"),
        ("r.parquet$", 1, "after"),
    ],
)
def test_a_killed_sweep_resumes(cli, small_chunks, scratch, pattern, nth, when):
    killed(pattern, nth, when)
    assert (scratch / "r.parquet").exists() == ((pattern, when) == ("r.parquet$", "after"))
    kept = {part.name: part.stat().st_ino for part in finished_parts(scratch)}
    assert ("resumed" in cli(LINE).stdout) == bool(kept)
    assert_undisturbed(scratch)
    assert kept == {name: (scratch / "r.parquet" / name).stat().st_ino for name in kept}


def test_a_single_file_survives_a_kill_at_its_rename(cli, scratch):
    killed("r.parquet$", 1, "before", chunk_rows=2**19)
    assert "resumed" in cli(LINE).stdout
    assert_undisturbed(scratch)


@pytest.mark.parametrize(("pattern", "when"), [("part-", "after"), ("r.parquet$", "before"), ("r.parquet$", "after")])
def test_overwrite_keeps_the_old_result_until_the_new_one_is_whole(cli, small_chunks, scratch, pattern, when):
    old = pf.load(pf.write_sweep("r.parquet", "0:1:300", 1))
    killed(pattern, 1, when, "--overwrite")
    if (pattern, when) != ("r.parquet$", "after"):
        assert "--overwrite" in cli(LINE, code=2).stderr
        pd.testing.assert_frame_equal(pf.load("r.parquet"), old)
    cli(LINE, "--overwrite")
    assert_undisturbed(scratch)


def test_an_unfinished_sweep_is_reported_and_never_read(cli, small_chunks, scratch):
    killed("part-", 4, "after")
    done = len(finished_parts(scratch))
    assert f"unfinished: {done} of {PARTS} parts" in cli("info r.parquet").stdout
    assert 'eta = "0:1:40"' in cli("info r.parquet --toml").stdout
    assert "unfinished" in cli.refusal("optima r.parquet")


def test_damaged_and_foreign_parts_are_computed_again(cli, small_chunks, scratch, tmp_path_factory):
    killed("r.parquet$", 1, "before")
    cut, rotten, swapped, foreign, empty, *rest = finished_parts(scratch)
    cut.write_bytes(cut.read_bytes()[:3000])
    rotten.write_bytes(rotten.read_bytes()[:2000] + b"rot!" + rotten.read_bytes()[2004:])
    swapped.write_bytes(rest[0].read_bytes())
    other = pf.write_sweep(tmp_path_factory.mktemp("other") / "r.parquet", "0:1:40", "0:2:30")
    foreign.write_bytes((other / foreign.name).read_bytes())
    empty.write_bytes(b"")
    assert "resumed: 1,120 were" in cli(LINE).stdout
    assert_undisturbed(scratch)


def test_parts_of_other_numerics_are_kept_apart(cli, small_chunks, scratch, monkeypatch):
    killed("part-", 4, "after")
    monkeypatch.setattr(plan, "numerics", lambda: "later")
    with pytest.warns(UserWarning, match="another version"):
        pf.write_sweep("r.parquet", "0:1:40", "0:3:30")
    assert finished_parts(scratch)
    assert "resumed" not in cli(LINE, "--overwrite").stdout
    assert_undisturbed(scratch)


def test_a_full_disk_loses_nothing(cli, small_chunks, scratch, monkeypatch):
    write, written = parts.encode, []

    def write_until_full(sweep, table, header):
        data, footer = write(sweep, table, header)
        yield data
        if len(written) >= 4:
            raise OSError(errno.ENOSPC, "full")
        written.append(header)
        yield footer

    with monkeypatch.context() as patch:
        patch.setattr(parts, "encode", write_until_full)
        assert "No space left on device" in cli(LINE, code=1).stderr
    assert not list(scratch.rglob("*.tmp"))
    assert "resumed" in cli(LINE).stdout
    assert_undisturbed(scratch)


def test_parts_removed_during_the_run_are_missed(cli, small_chunks, scratch, monkeypatch):
    write = parts.write_part

    def write_and_lose_one(sweep, number, table, folder):
        write(sweep, number, table, folder)
        if number == 3:
            (folder / "part-000003.parquet").unlink()

    with monkeypatch.context() as patch:
        patch.setattr(parts, "write_part", write_and_lose_one)
        assert "Parts were removed" in cli(LINE, code=1).stderr
    assert not (scratch / "r.parquet").exists()
    cli(LINE)
    assert_undisturbed(scratch)


def test_a_write_that_the_system_refuses_ends_cleanly(cli, scratch):
    pf.sweep("0:1:40", "0:3:30")
    limited = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)); import purcell_fast.cli as c"
    done = python(f"{limited}; c.main()", *LINE.split(), "--quiet")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "File too large" in done.stderr
    cli(LINE)
    assert_undisturbed(scratch)


def test_a_second_run_is_told(cli, small_chunks, scratch):
    arguments = [sys.executable, "-c", VICTIM, "256", "part-", "3", "after", "SIGSTOP", *LINE.split()]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as first:
        try:
            wait_until(lambda: len(finished_parts(scratch)) >= 3)
            assert "Another run is writing" in cli(LINE, "--overwrite", code=1).stderr
            wait_until(lambda: first.send_signal(signal.SIGCONT) or first.poll() is not None)
        finally:
            first.kill()
    assert first.returncode == 0
    assert_undisturbed(scratch)
