import sys
from types import SimpleNamespace

import pytest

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
        assert ("10/40" if terminal else "10 of 40 climbs (25%)\n") in capsys.readouterr().err
        clock.monotonic = lambda: 3
        advance(10)
        assert terminal or "about 6.00 s left" in capsys.readouterr().err
