"""A stroke is forward if its net motion points along its mean heading, whatever the model and wherever it is stated."""

import csv

import numpy as np
import pytest
import slow_solver
import slow_springs
from support import SQUARE_POINTS, TRIANGLE, random_gait

import purcell_fast as pf
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.query.sections import Section
from purcell_fast.query.sources import as_source
from purcell_fast.swimmers.rows import compute_points

ROBOT = pf.Robot(length=2e-3, radius=2e-5, viscosity=1, frequency=2)
TORQUES = "--gait circle --drive torque"
FROM_A_Z = pf.Gait.polygon(np.roll(SQUARE_POINTS, -1, axis=0))


def heading_of(trace):
    return slow_solver.mean_heading(trace.attrs["eta"], trace[["phi1", "phi2"]], trace["theta"])


def along_heading(trace):
    return (complex(*trace[["x", "y"]].iloc[-1]) * np.exp(-1j * heading_of(trace))).real


@pytest.mark.parametrize("model", [{}, {"slenderness": 100}, {"stiffness": 0.05}, {"stiffness": 1, "springs": 1}])
@pytest.mark.parametrize("gait", ["circle", FROM_A_Z, random_gait(0)[0], random_gait(1)[0]])
def test_each_kernel_gives_the_heading_of_its_trace(gait, model):
    values = {"eta": 0.3, "eps": 1.1, "aspect": 0.8, **model}
    found = compute_points(Stroke.of(gait, values), {}, with_heading=True).heading
    assert found == pytest.approx([heading_of(pf.trace(gait=gait, **values))], abs=2e-4)


def test_the_circle_of_torques_swims_backward_though_its_displacement_is_positive(cli):
    first = pf.trace(0.25, 0.09, "circle", drive="torque").loc[0, ["phi1", "phi2"]].to_numpy()
    twin = slow_springs.Swimmer(slow_springs.CIRCLE, 0.25, 0.09, 0, drive="torque", tolerance=1e-7)
    slow = twin.cycle(first, mirrored=True)
    along = (complex(slow["displacement"], slow["drift"]) * np.exp(-1j * slow["heading"])).real
    assert along == pytest.approx(-0.0735, abs=5e-5)
    (record,) = cli.records(f"stroke {TORQUES} --eta 0.25 --eps 0.09")
    assert (record["direction"], record["displacement"] > 0) == ("reverse", True)
    assert pf.trace(0.25, 0.09, "circle", drive="torque", robot=ROBOT).attrs["direction"] == "reverse"


def test_a_stored_result_of_torques_has_one_reversal_and_no_islands(cli):
    best = cli.records(f"grid {TORQUES} --eta 0.25 --eps 0.01:0.1:10 --out r.parquet")
    table = pf.load("r.parquet")
    wanted = np.array([along_heading(pf.trace(0.25, eps, "circle", drive="torque")) for eps in table["eps"]])
    assert "heading" not in table and (table["displacement"] * wanted < 0).any()
    drawn = Section(as_source("r.parquet"), None, None, {}).cells("circle", [])["ahead"]
    assert drawn == pytest.approx(wanted, abs=1e-6)

    for found in (best, *(query("r.parquet").to_dict("records") for query in (pf.optima, pf.pareto))):
        assert "reverse" in {row["direction"] for row in found}
        assert all((row["direction"] == "reverse") == (row["eps"] > 0.06) for row in found)
    assert set(pf.ridge(table, direction="reverse")["eps"]) == {0.1}
    assert pf.pareto(table, direction="forward")["eps"].max() < 0.06
    (turn,) = pf.reversal(table).itertuples()
    assert turn.turns == "reverse"
    assert along_heading(pf.trace(0.25, turn.eps, "circle", drive="torque")) == pytest.approx(0, abs=1e-7)


def test_a_prescribed_gait_whose_middle_link_lies_against_its_course():
    """Far off centre the middle link points back, even where the loop is nearest to a U."""
    gait = pf.Gait.polygon(0.3 * np.array(SQUARE_POINTS) + (2.6, -2.6))
    trace = pf.trace(0.4, 1, gait, robot=ROBOT)
    assert along_heading(trace) < 0 < trace["x"].iloc[-1]
    assert trace.attrs["direction"] == "reverse"


@pytest.mark.parametrize(
    "still",
    [{"gait": "flap"}, {"gait": "flap", "steps": 16}, {"eta": 0}, {"eps": 0}, {"gait": "circle", "drag_ratio": 1}],
)
def test_a_robot_that_does_not_move_has_no_direction(still):
    assert pf.trace(**{"eta": 0.3, "eps": 1, **still}, robot=ROBOT).attrs["direction"] is None


def test_a_robots_trace_says_that_it_goes_round_in_circles():
    with pytest.warns(UserWarning, match="goes round in circles"):
        found = pf.trace(0.3, 1, TRIANGLE, robot=ROBOT).attrs
    # The centre's distance from the start, by the model's check values. The middle link strays a little from that.
    assert found["turn_radius"] == pytest.approx(0.0102865 / 0.0139464, rel=0.1)
    assert found["turn_radius_m"] == pytest.approx(2e-3 * found["turn_radius"])


@pytest.mark.filterwarnings("always::UserWarning")
def test_the_gait_that_turns_a_robot_most_comes_with_its_radius(cli):
    robot = "--length 2mm --radius 20um --viscosity 1 --frequency 2"
    line = f"optimize --objective rotation --eta 0.3 --harmonics 2 --max-angle 0.5 --out g.csv {robot} --format csv"
    done = cli(line)
    found = next(csv.DictReader(done.stdout.splitlines()))
    assert done.stderr.count("goes round in circles") == 1
    (stroke,) = cli.records(f"stroke --gait g.csv --eta 0.3 --eps 1 {robot}")
    assert float(found["turn_radius_m"]) == pytest.approx(stroke["turn_radius_m"], rel=1e-6)


@pytest.mark.filterwarnings("always::UserWarning")
@pytest.mark.parametrize(("eps", "is_unstable"), [(0.04, False), (0.08, True)])
def test_stroke_marks_an_unstable_cycle(cli, eps, is_unstable):
    done = cli(f"stroke {TORQUES} --eta 0.5 --eps {eps} --format json")
    assert ("unstable" in done.stderr) == ('"unstable": true' in done.stdout) == is_unstable
