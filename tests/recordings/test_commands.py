from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import recording_files as files
from matplotlib.figure import Figure
from PIL import Image
from recorded import robot_log

import purcell_fast as pf


@pytest.fixture
def drawn(monkeypatch):
    """The figures that would be saved, laid out but not rendered finely."""
    figures = []

    def save(figure, path, **options):
        figure.draw_without_rendering()
        figures.append(figure)
        Path(path).touch()

    monkeypatch.setattr(Figure, "savefig", save)
    return figures


@pytest.fixture(autouse=True)
def recordings(scratch):
    Path("$w$.wcon").write_text(files.wcon(files.wcon_record(head="L")))
    time, angles = robot_log("circle", 0)
    pd.DataFrame({"time": time, "phi1": angles[:, 0], "phi2": angles[:, 1]}).to_csv("log.csv", index=False)


def test_replay_prints_its_records(cli):
    (fitted,) = cli.records("replay $w$.wcon")
    assert " ".join(fitted) == (
        "drag_ratio drag_ratio_low drag_ratio_high error measured_speed predicted_speed frames frames_used"
    )
    assert fitted == pf.replay(pf.Recording.read("$w$.wcon")).iloc[0].to_dict()
    still, right = cli.records("replay $w$.wcon --drag-ratio 1,3")
    # With the same drag in every direction, the centroid cannot move.
    assert (still["predicted_speed"], still["error"], still["drag_ratio_low"]) == (
        pytest.approx(0),
        pytest.approx(1),
        None,
    )
    assert right["predicted_speed"] == pytest.approx(right["measured_speed"], rel=1e-3)
    assert "1000 um" in cli("replay $w$.wcon").stdout
    assert "1000 um" in cli("replay $w$.wcon --format csv").stderr
    assert "the drag ratio is the paper's" in cli("replay log.csv --eta 0.25").stdout


def test_a_saved_path_is_a_recording_itself(cli):
    cli("replay $w$.wcon --drag-ratio 1.5 --out path.csv")
    assert cli.records("replay path.csv --links 8 --length 1")[0]["drag_ratio"] == pytest.approx(1.5, rel=1e-3)
    cli("replay $w$.wcon --out path.csv")
    before = Path("log.csv").read_bytes()
    assert "no replayed path is there" in cli.refusal("replay $w$.wcon --out log.csv")
    assert "a file of yours" in cli.refusal("cycle $w$.wcon --out log.csv")
    for command in ("replay", "cycle"):
        assert "the recording itself" in cli.refusal(f"{command} log.csv --out log.csv --overwrite")
    assert Path("log.csv").read_bytes() == before


def test_the_mean_cycle_works_as_a_gait_file(cli):
    Path("steady.csv").write_text(files.robot().iloc[:, :3].to_csv(index=False))
    for name in ("steady.csv", "log.csv"):
        with pytest.warns(UserWarning) as caught:
            pf.Gait.read(name)
        assert any("`purcell-fast cycle`" in str(each.message) for each in caught)
    (record,) = cli.records("cycle log.csv --out gait.csv")
    assert record == {
        "frequency_Hz": pytest.approx(1, rel=1e-3),
        "cycles": 9,
        "links": 3,
        "scatter": pytest.approx(0.012, rel=0.1),
    }
    assert pd.read_csv("gait.csv", comment="#")["time_s"].iloc[-1] == pytest.approx(1 / record["frequency_Hz"])
    (stroke,) = cli.records("stroke --eta 1/3 --eps 1 --gait gait.csv")
    assert stroke["displacement"] == pytest.approx(pf.evaluate(1 / 3, 1, "circle")["displacement"][0], rel=5e-3)
    cli("grid --eta 0.2,0.3 --eps 1 --gait gait.csv")
    cli("cycle $w$.wcon --out gait.csv --links 5")
    assert cli.records("stroke --links 5 --eps 1 --gait gait.csv")[0]["direction"] == "forward"


def test_the_figure_of_a_replay(cli, drawn):
    (record,) = cli.records("replay $w$.wcon --plot fit.png")
    paths, speeds, errors = drawn[0].axes
    assert drawn[0].get_suptitle().startswith(r"\$w\$, 8 links, drag ratio = 3")
    measured, predicted = (line.get_xydata() for line in paths.lines if len(line.get_xdata()) == 81)
    np.testing.assert_allclose(predicted, measured, atol=1e-3)
    np.testing.assert_allclose([line.get_ydata() for line in speeds.lines], record["measured_speed"], rtol=0.03)
    ratios, curve = errors.lines[0].get_data()
    assert ratios[curve.argmin()] == pytest.approx(files.RATIO, rel=0.02)
    cli("replay log.csv --plot speed.png")
    assert drawn[1].axes[2].get_title() == "predicted speed"


def test_the_figure_of_cycles(cli, drawn):
    cli("cycle log.csv --plot cycles.png")
    samples, mean = drawn[0].axes[0].lines[:2]
    assert len(samples.get_xdata()) > 440
    assert np.abs(samples.get_ydata() - np.interp(samples.get_xdata(), *mean.get_data())).max() < 0.05
    cli("cycle $w$.wcon --plot cycles.png")
    assert drawn[1].axes[1].images[0].get_array().shape[0] == 7


def test_the_animation(cli):
    cli("replay $w$.wcon --end 1 --drag-ratio 2 --animate swim.gif")
    with Image.open("swim.gif") as animation:
        assert animation.n_frames == 21
