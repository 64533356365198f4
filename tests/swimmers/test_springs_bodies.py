"""Springs and torques on bodies of three links other than Purcell's, and with the gait wave."""

import numpy as np
import pytest
import slow_springs
from numpy.testing import assert_allclose
from springs_support import RESULTS, assert_honest, one, timed_gait
from support import MOTION, TRIANGLE

import purcell_fast as pf
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.kernels.layout import LANES
from purcell_fast.kernels.springs import fluid, layout
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.rods import Rods
from purcell_fast.swimmers.rows import compute_points

pytestmark = pytest.mark.filterwarnings("ignore:.*goes round in circles")


@pytest.mark.parametrize("seed", range(6))
def test_against_the_slow_twin(seed):
    random = np.random.default_rng(seed)
    springs, drive = ("both", "1", "2")[seed % 3], ("angle", "torque")[seed // 3]
    eta, stiffness = random.uniform(0.1, 0.5), 10 ** random.uniform(-2, -1.3)
    eps, (gait, path) = 1.2 if drive == "angle" else stiffness, timed_gait(seed)
    inputs = {"skew": (-1) ** seed * random.uniform(0.1, 0.4), "payload": (0, 0.5, 1000, 3, 0.1, 0)[seed]}
    inputs |= {"springs": springs, "drive": drive, "drag_ratio": 1.5 + seed / 5, "aspect": 0.7 + seed / 10}
    exact = slow_springs.Swimmer(path, eta, eps, stiffness, **inputs).cycle(multiplier=True)
    stroke = Stroke.of(gait, {"eta": eta, "eps": eps, "stiffness": stiffness, **inputs})
    block = compute_points(stroke, {}, with_heading=True)
    assert_honest({name: values[0] for name, values in block.items()}, exact)
    assert block["multiplier"][0] == pytest.approx(exact["multiplier"], abs=1e-4)
    assert block.heading[0] == pytest.approx(exact["heading"], abs=1e-3)


def test_a_mirrored_torque_with_no_spring_and_listed_lengths():
    twin = slow_springs.Swimmer(slow_springs.CIRCLE, 0.3, 0.02, 0, drive="torque", skew=1 / 7, payload=0.4)
    inputs = {"eps": 0.02, "gait": "circle", "drive": "torque", "link_lengths": "3,3,4", "payload": 0.4}
    row = pf.evaluate(**inputs).iloc[0]
    with pytest.warns(UserWarning, match="unstable"):
        trace = pf.trace(**inputs)
    assert_honest(row, twin.cycle(mirrored=True))
    assert_allclose(trace.iloc[-1][["x", "y", "theta"]], row[MOTION[:3]].astype(float), atol=1e-6)
    assert_allclose(trace[["torque1", "torque2"]], trace[["command1", "command2"]], atol=1e-7)


@pytest.mark.parametrize(("springs", "swapped"), [("both", "both"), (1, 2)])
def test_turning_the_body_back_to_front_mirrors_the_motion(springs, swapped):
    points, inputs = np.array([(0.2, 1), (1, -0.5), (-1, 0)]), {"stiffness": np.logspace(-3, 3, 13)}
    ahead = pf.evaluate(0.3, 1, pf.Gait.polygon(points), skew=0.6, springs=springs, **inputs)
    back = pf.evaluate(0.3, 1, pf.Gait.polygon(points[:, ::-1]), skew=-0.6, springs=swapped, **inputs)
    # Even the steps are the same, since they follow from the same drags.
    assert_allclose(ahead[MOTION], back[MOTION] * [-1, 1, -1, 1], rtol=0, atol=1e-11, equal_nan=False)


@pytest.mark.parametrize("gait", ["square", "wave", TRIANGLE])
def test_stiff_springs_give_the_prescribed_stroke(gait):
    eta, skew, payload, eps = np.ix_([0, 0.1, 0.5, 1], [-1, -0.3, 0, 0.7, 1], [0, 2], [0, 1.1, 1.7, 2.4, 3])
    sprung, prescribed = (pf.evaluate(eta, eps, gait, skew=skew, payload=payload, stiffness=k) for k in (1e6, None))
    assert_allclose(sprung[MOTION[:3]], prescribed[MOTION[:3]], rtol=0, atol=1e-6)
    assert (sprung["collides"] == prescribed["collides"]).all()
    assert (sprung.loc[sprung["skew"].abs() == 1, MOTION[:3]] == 0).all(axis=None)


@pytest.mark.parametrize("slenderness", [np.inf, 20, 60])
def test_contact_is_that_of_the_body(slenderness):
    random, count = np.random.default_rng(0), 600 * LANES
    lengths, angles = random.dirichlet([0.6] * 3, count), random.uniform(-np.pi, np.pi, (count, 2))
    lengths = 2 / slenderness + lengths * (1 - 6 / slenderness)
    rows = np.full((layout.INPUT_ROWS, count), float(slenderness))
    rows[[layout.BACK, layout.ETA, layout.FRONT]] = lengths.T
    expected, found = collisions.collides(Body(lengths, radius=1 / slenderness), angles), []
    for some in np.split(np.arange(count), count // LANES):
        data = fluid.FluidData(None if np.isinf(slenderness) else rows, rows[:, some], rows, True)
        found += list(fluid.contact_at(data, *angles[some].T) >= 0)
    assert np.array_equal(found, expected) and 0.05 < expected.mean() < 0.6


def test_the_tips_of_uneven_links_are_seen_to_meet_between_two_points():
    # The links form a triangle of sides 3, 4 and 5, and the path cuts just within or just outside that shape.
    meeting = np.pi - np.arctan2([4, 4], [0, 3])
    gait = pf.Gait.polygon([meeting + np.array([0.1, -0.08]), meeting - np.array([0.07, -0.056]), (0, 0)])
    table = pf.evaluate(eps=[1 - 2e-5, 1 + 2e-5], gait=gait, link_lengths=[4, 3, 5], stiffness=1e6)
    assert list(table["collides"]) == [False, True]


def test_a_row_does_not_depend_on_its_neighbours():
    random = np.random.default_rng(0)
    inputs = {name: random.choice([0, 0.4, 0.7], 60) for name in ("skew", "payload", "waves")}
    inputs |= {"eta": random.choice([0.2, 0.4], 60), "eps": random.uniform(0, 2, 60)}
    together = pf.evaluate(stiffness=0.05, **inputs)[[*RESULTS, "collides"]]
    for rows in (random.permutation(60)[:37], *np.arange(12)[:, None]):
        apart = pf.evaluate(stiffness=0.05, **{name: values[rows] for name, values in inputs.items()})
        assert np.array_equal(apart[together.columns], together.loc[rows])


def test_the_wave():
    with pytest.warns(UserWarning, match="at most 1.5 wavelengths"):
        table = pf.sweep(links=3, eps=0.9, waves=[0, 0.7, 3], stiffness=0.05, payload=0.5)
    tilts = 2 * np.pi * 0.7 * np.array([-1, 0, 1]) / 3
    path = slow_springs.fourier([np.diff(np.sin(tilts))], [np.diff(np.cos(tilts))])
    assert_honest(table.iloc[1], slow_springs.Swimmer(path, 1 / 3, 0.9, 0.05, payload=0.5).cycle(mirrored=True))
    assert (table.loc[0, [*MOTION, "efficiency", "peak_angle"]] == 0).all() and table["period"][2] < 1e-14
    assert one("wave", 0.3, 0.02, drive="torque", waves=0)["period"] == 0
    assert (pf.trace(0.3, 1, waves=0, stiffness=0.05)[["x", "phi1", "power"]] == 0).all(axis=None)


@pytest.mark.parametrize(
    ("springs", "settled"), [("both", [0, 0, 0, 0, 1, 0]), (1, [0, 1, 0, 1, 1, 0]), (2, [0, 1, 0, 0, 1, 1])]
)
def test_a_joint_that_meets_no_drag_needs_a_spring(cli, springs, settled):
    line = f"grid --waves 0.5,1 --drive torque --springs {springs} --eps 1e-3 --eta 0,0.3 --skew=-1,0.2,1 --payload 1"
    printed = cli(line, "--out", "r.parquet").stdout
    table = pf.load("r.parquet").sort_values(["waves", "eta", "skew"])
    assert list(table["settled"]) == 2 * settled
    assert f"{2 * settled.count(0)} rows have no result: a link of no length" in printed


def test_the_best_skew_is_a_maximum():
    fixed = {"eta": 0.2, "eps": 1, "gait": "flap", "springs": 1, "stiffness": 0.06}
    best = pf.optima(pf.sweep(skew="-0.8:0.8:9", **fixed), "displacement", over="skew").iloc[0]
    table = pf.evaluate(skew=best["skew"] + np.array([-0.003, 0, 0.003]), **fixed)
    around = np.hypot(table["displacement"], table["drift"])
    assert around.argmax() == 1 and around[1] == pytest.approx(best["value"], abs=1e-6)


def test_real_rods():
    values = {"eta": 0.3, "skew": -0.3, "payload": 0.5, "slenderness": 50}
    body = Body.of(values, Settings())

    def direct(angles):
        return Rods().connection_and_metric(body, values, angles)

    twin = slow_springs.Swimmer(slow_springs.FLAP, 0.3, 1.2, 0.05, "1", fluid=direct, tolerance=1e-6)
    exact, inputs = twin.cycle(mirrored=True), {"gait": "flap", "stiffness": 0.05, "springs": 1, "eps": 1.2}
    table = pf.evaluate(**inputs, **values | {"skew": [-0.3, 0], "payload": [0.5, 0]})
    row = table.iloc[0]
    assert np.hypot(*(row[name] - exact[name] for name in MOTION[:2])) <= row["displacement_error"] < 1e-4
    assert abs(row["period"] - exact["period"]) <= row["period_error"] < 1e-3
    assert np.array_equal(table.loc[[1], RESULTS], pf.evaluate(0.3, slenderness=50, **inputs)[RESULTS])


@pytest.mark.parametrize("body", [{"link_lengths": [60, 35, 5]}, {"eta": 0.9}])
def test_a_short_rod_collides_once_it_folds_past_a_right_angle(body):
    table = pf.evaluate(eps=[1.55, 1.6], gait="flap", springs=1, stiffness=1e3, slenderness=50, **body)
    assert list(table["collides"]) == [False, True]


def test_rods_that_are_too_short_are_refused_before_anything_is_written(cli, scratch):
    line = "grid --eta 0.3 --eps 1 --skew 0:0.99:9 --stiffness 0.1 --slenderness 50 --out r.parquet"
    assert "Link 1 of 3 is 0.17 radii long" in cli.refusal(line) and not list(scratch.iterdir())
