import sys
import time
from types import SimpleNamespace

import pytest
from support import wait_until

from purcell_fast.runner import progress


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_shows_after_a_second_and_not_for_quick_work(capsys, monkeypatch, terminal):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(progress, "time", clock)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with progress.progress_meter("Seeking", 40, 10, True, "climbs") as advance:
        advance(0)
        assert capsys.readouterr().err == ""
        clock.monotonic = lambda: 1
        advance(0)
        assert ("10/40" if terminal else "10 of 40 climbs (25%), after 1 s\n") in capsys.readouterr().err
        clock.monotonic = lambda: 3
        advance(10)
        assert terminal or "about 6 s left" in capsys.readouterr().err


def test_a_notice_wipes_the_bar_first(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress._Bar, "due", 0)
    monkeypatch.setattr(progress.notices, "disabled", False)
    with progress.progress_meter("Sweeping", 10, 0, True) as advance:
        advance(1)
        assert not capsys.readouterr().err.endswith("\r")
        progress.notices.warning("Compiling")
        assert capsys.readouterr().err.endswith("  \r")


@pytest.fixture
def told(monkeypatch):
    lines = []
    monkeypatch.setattr(progress, "_SILENCE_SECONDS", 0.02)
    monkeypatch.setattr(progress, "_LOOK_SECONDS", 0.01)
    monkeypatch.setattr(progress.notices, "warning", lines.append)
    return lines


def work_until(condition):
    wait_until(lambda: sum(range(10**5)) and condition())


def test_work_without_a_meter_shows_signs_of_life_and_waiting_does_not(told, monkeypatch):
    with progress.signs_of_life("plot"):
        work_until(lambda: told)
    assert told[0].startswith("plot: still working, after ")
    told.clear()
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=time.monotonic, process_time=lambda: 0))
    with progress.signs_of_life("curve"):
        time.sleep(0.2)
    assert not told


def test_a_meter_shows_while_its_work_is_in_one_long_call(told, capsys, monkeypatch):
    monkeypatch.setattr(progress._PlainLines, "due", 0.02)
    with progress.progress_meter("Sweeping", 10, 0, True), progress.signs_of_life("grid"):
        work_until(lambda: "Sweeping: 0 of 10 rows" in capsys.readouterr().err)
    assert not told


@pytest.mark.parametrize("quiet", ["", "--quiet"])
def test_commands_show_progress_unless_they_are_quiet(cli, told, monkeypatch, quiet):
    monkeypatch.setattr(progress._PlainLines, "due", 0)
    cli("grid --eta 0:1:9 --eps 0:2:9 --out map.parquet --quiet")
    assert ("of 4 panels" in cli(f"plot map.parquet --out map.png {quiet}").stderr) == (not quiet)
    assert any(line.startswith("plot: still working") for line in told) == (not quiet)
