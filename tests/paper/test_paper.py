import pytest

from purcell_fast.asymptotics import closed_forms
from purcell_fast.paper import drawings, report
from purcell_fast.paper.misprints import _connection_as_printed


def test_the_paper(cli, scratch):
    (verdict,) = cli.records("paper --out p")
    text = (scratch / "p" / "report.md").read_text()
    assert (verdict["disagreements"], text.count("DISAGREES")) == (0, 0)
    assert text.count("| agrees |") + text.count("| misprint: sign |") == verdict["checked"] > 100
    assert len(list(scratch.glob("p/*.png"))) == len(list(scratch.glob("p/*.pdf"))) == len(drawings.FIGURES) == 7


def test_the_paper_exits_with_1_when_a_number_disagrees(cli, scratch, monkeypatch):
    monkeypatch.setattr(report, "FIGURES", {})
    monkeypatch.setitem(closed_forms._C4, "square", 1 / 190)
    assert "square: f4" in cli("paper --out p", code=1).stderr
    assert "| 1.568 | 1.560" in (scratch / "p" / "report.md").read_text()


def test_the_printed_matrices_give_the_known_wrong_value():
    assert _connection_as_printed(1 / 3, 0.4, 0.7)[0, 0] == pytest.approx(0.0337, abs=1e-4)
