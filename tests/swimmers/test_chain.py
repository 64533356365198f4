"""The kernel for any body, against published values, a slow twin, the tuned kernel and symmetries."""

import numpy as np
import pandas as pd
import pytest
import slow_chain
import slow_solver
from numpy.testing import assert_allclose
from support import MOTION, TRIANGLE

import purcell_fast as pf
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.kernels import workers
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.rows import compute_points

pytestmark = pytest.mark.filterwarnings("ignore:.*goes round in circles")


def random_gait(random, joints, kind):
    """Return a gait, and the same path for the slow twin."""
    if kind == "polygon":
        points = random.uniform(-1, 1, (5, joints))
    elif kind == "mirrored":
        points = np.vstack([half := random.uniform(-1, 1, (3, joints)), -half])
    elif kind == "one joint at a time":
        points = np.cumsum(np.vstack([moves := np.diag(random.uniform(-1, 1, joints)), -moves]), axis=0)
    else:
        (cos, sin), mean = (
            random.uniform(-0.6, 0.6, (2, 3, joints)) / [[1], [2], [3]],
            random.uniform(-0.3, 0.3, joints),
        )
        return pf.Gait.fourier(cos, sin, mean=mean), slow_solver.fourier(cos, sin, mean)
    return pf.Gait.polygon(points), slow_solver.polygon(points)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({"eta": 1 / 3, "skew": 0.3}, [0.0505475925, 0.0155305855, 0.6596125822]),
        ({"eta": 1 / 3, "payload": 0.5}, [0.0499468108, 0.0090631920, 0.8715083416]),
        ({"links": 4}, [0.1028070522, 0, 0.6599756487]),
        ({"links": 5}, [0.1288040881, 0, 0.6552009525]),
        ({"links": 10, "waves": 1.5, "eps": 0.8}, [0.1039144143, 0, 0.4176189774]),
        ({"links": 50, "waves": 1.5, "eps": 0.8}, [0.1151601481, 0, 0.4302065782]),
        ({"links": 24, "waves": 1.5, "eps": 0.8, "drag_ratio": 40}, [0.5042218833, 0, 0.6887868824]),
        (
            {"links": 7, "eta": 0.5, "skew": 0.2, "payload": 0.3, "drag_ratio": 1.6, "waves": 1.25, "eps": 0.9},
            [0.0449965071, -0.0005011013, 0.4721266897],
        ),
    ],
)
def test_known_strokes(inputs, expected):
    found = pf.evaluate(**{"eps": 1} | inputs)
    assert_allclose(found[["displacement", "drift", "period"]].iloc[0], expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("kind", ["polygon", "mirrored", "one joint at a time", "fourier", "wave"])
@pytest.mark.parametrize("links", [3, 4, 7])
def test_random_bodies_and_gaits_against_the_slow_twin(links, kind):
    random = np.random.default_rng([links, len(kind)])
    lengths, (eps, payload, drag_ratio, waves) = random.uniform(0.1, 1, links), random.uniform(0.3, 2, 4)
    gait, path = ("wave", slow_chain.wave(links, waves)) if kind == "wave" else random_gait(random, links - 1, kind)
    inputs = {"eps": eps, "payload": payload, "drag_ratio": drag_ratio, "waves": waves if kind == "wave" else None}
    found = compute_points(Stroke.of(gait, {**inputs, "link_lengths": lengths}), {}, with_heading=True)
    slow = slow_chain.stroke(path, lengths, eps, payload, drag_ratio)
    for name in MOTION:
        estimate = found["period_error" if name == "period" else "displacement_error"][0]
        assert abs(found[name][0] - slow[name]) <= estimate + 1e-10 <= 1.01e-7
    assert found["efficiency"][0] == pytest.approx(
        (slow["displacement"] ** 2 + slow["drift"] ** 2) / slow["period"] ** 2, abs=1e-8
    )
    assert found.heading[0] == pytest.approx(slow["heading"], abs=1e-4)
    torque_period = slow["torque_period"] if kind == "one joint at a time" else np.nan
    assert found["torque_period"][0] == pytest.approx(torque_period, rel=1e-6, nan_ok=True)


FROM_S = pf.Gait.polygon([(1, -1), (-1, -1), (-1, 1), (1, 1)], name="from S")


@pytest.mark.parametrize("gait", ["square", "circle", TRIANGLE, FROM_S], ids=str)
def test_on_purcells_body_it_agrees_with_the_tuned_kernel(gait):
    axes = {"eta": "0:1:11", "eps": "0:3.3:15", "gait": gait, "aspect": [0.6, 1], "drag_ratio": [0.7, 2]}
    # One payload that is not zero takes the whole sweep to the general kernel.
    general = pf.sweep(**axes, payload=[0, 1]).query("payload == 0").reset_index(drop=True)
    tuned = pf.sweep(**axes, steps=4096)
    assert not general["displacement_error"].equals(pf.sweep(**axes)["displacement_error"])
    for name in (*MOTION, "efficiency", "torque_period"):
        assert_allclose(general[name], tuned[name], rtol=0, atol=1e-7, err_msg=name)
    assert 0 < tuned["collides"].sum() < len(tuned)
    assert general["collides"].equals(tuned["collides"])


def test_a_wave_on_three_links_is_an_ellipse():
    waves, reach = 0.7, 2 * np.sqrt(2) * np.sin(0.7 * np.pi / 3)
    wave = pf.evaluate(0.4, 1, aspect=1.5, waves=waves)
    ellipse = pf.evaluate(0.4, reach * np.cos(waves * np.pi / 3), "circle", aspect=1.5 * np.tan(waves * np.pi / 3))
    assert_allclose(wave[MOTION], ellipse[MOTION], rtol=0, atol=1e-7)


@pytest.mark.parametrize("kind", ["polygon", "fourier"])
def test_cutting_a_link_in_two_changes_nothing(kind):
    random = np.random.default_rng(1)
    (a, b, c, d, e), waves = random.uniform(0.2, 1, 5), random.uniform(-1, 1, (2, 3, 4))

    def row(lengths, waves):
        gait = pf.Gait.polygon(np.vstack(waves)) if kind == "polygon" else pf.Gait.fourier(*waves / 2)
        return pf.evaluate(eps=[0.5, 3.5], gait=gait, link_lengths=lengths, payload=0.4)[[*MOTION, "collides"]]

    # A cut on each side keeps the same link in the middle.
    cut = row([0.3 * a, 0.7 * a, b, c, d / 2, d / 2, e], np.insert(waves, [0, 3], 0, axis=-1))
    assert list(cut["collides"]) == [False, True]
    pd.testing.assert_frame_equal(cut, row([a, b, c, d, e], waves), rtol=0, atol=1e-7)


@pytest.mark.parametrize("links", [3, 6, 7])
def test_turning_the_body_back_to_front_mirrors_the_motion(links):
    random = np.random.default_rng(links)
    lengths, points = random.uniform(0.1, 1, links), random.uniform(-1, 1, (5, links - 1))
    one = pf.evaluate(eps=1.3, gait=pf.Gait.polygon(points), link_lengths=lengths)
    other = pf.evaluate(eps=1.3, gait=pf.Gait.polygon(points[:, ::-1]), link_lengths=lengths[::-1])
    assert one[MOTION].abs().min(axis=None) > 1e-4
    assert_allclose(other[MOTION], one[MOTION] * [-1, 1, -1, 1], rtol=0, atol=1e-12)


@pytest.mark.parametrize(("gait", "links"), [("circle", 3), ("square", 3), ("wave", 4), ("wave", 10)])
def test_default_steps_keep_the_promise_and_the_estimates_cover_the_errors(gait, links):
    random = np.random.default_rng(0)
    eta, eps, skew, waves, log_ratio = random.uniform([0, 0, -1, 0, -2.3], [1, 3, 1, links / 2, 3.4], (300, 5)).T
    inputs = {"eta": eta, "eps": eps, "skew": skew, "drag_ratio": np.exp(log_ratio), "gait": gait, "links": links}
    inputs |= {"payload": random.choice([0, 0.3, 5], 300), "waves": waves if gait == "wave" else None}
    found, exact = pf.evaluate(**inputs), pf.evaluate(**inputs, steps=8192)
    moved = np.hypot(found["displacement"] - exact["displacement"], found["drift"] - exact["drift"])
    for errors, name in ((moved, "displacement_error"), ((found["period"] - exact["period"]).abs(), "period_error")):
        assert errors.max() < 1e-7 and found[name].max() <= 1e-7
        assert (errors <= found[name] + exact[name] + 1e-12).mean() > 0.995


@pytest.mark.filterwarnings("ignore:steps")
def test_given_steps_are_plain_rk4():
    def distance(steps):
        return pf.evaluate(eps=1, gait=gait, links=5, payload=1, steps=steps)["displacement"][0]

    gait = pf.Gait.polygon(np.vstack([np.eye(4), -np.eye(4)]))
    assert (distance(32) - distance(4096)) / (distance(64) - distance(4096)) == pytest.approx(16, rel=0.1)
    with pytest.warns(UserWarning, match="too low"):
        pf.evaluate(eps=1.4, links=9, steps=8)


def test_bodies_that_cannot_swim_move_exactly_nothing():
    table = pf.sweep([0, 0.5, 1], [0, 1], links=[3, 4], skew=[-1, 0.3], payload=[0, 2], waves=[0, 1])
    assert np.isfinite(table[[*MOTION, "efficiency"]]).all(axis=None)
    links_with_length = np.where(table["eta"] > 0, table["links"] - 2, 0) + (table["eta"] < 1) * (
        1 + (table["skew"] > -1)
    )
    swims = (links_with_length > 2) & (table["eps"] > 0) & (table["waves"] > 0)
    assert swims.any() and (table["efficiency"] > 0).equals(swims)


def test_a_row_depends_neither_on_the_others_nor_on_the_threads(monkeypatch):
    monkeypatch.setattr(workers, "_WARM_UP_WORK", 0)
    axes = {"links": [5, 8], "payload": [0, 1], "waves": "0.3:2:12", "eps": "0:2.5:30"}
    table = pf.sweep(**axes)
    pd.testing.assert_frame_equal(pf.sweep(**axes, threads=1), table, check_exact=True)
    some = table.sample(37, random_state=0).reset_index(drop=True)
    pd.testing.assert_frame_equal(pf.evaluate(**{name: some[name] for name in axes}), some, check_exact=True)


@pytest.mark.parametrize("links", [3, 4, 7, 30])
def test_collisions_against_those_of_the_body(links):
    random = np.random.default_rng(links)
    lengths, turn = random.uniform(0.3, 1, links), 8 / links**0.7
    shape, amplitudes = random.uniform(-0.3, 1, links - 1) * turn, np.linspace(0.02, 2.5, 24)
    found = pf.evaluate(eps=amplitudes, gait=pf.Gait.polygon([0 * shape, shape]), link_lengths=lengths)["collides"]
    expected = collisions.collides(Body(lengths / lengths.sum()), np.linspace(0, 2.5, 1001)[:, None] * shape)
    assert 2 < found.sum() < 22
    assert list(found) == list(amplitudes >= 2.5 * expected.argmax() / 1000)


@pytest.mark.parametrize(("links", "waves"), [(6, 1), (24, 2)])
def test_collisions_of_a_wave(links, waves):
    amplitudes, (piece,) = np.linspace(1.4, 3, 17), slow_chain.wave(links, waves)
    shapes = np.array([piece(t)[0] for t in np.linspace(0, 0.5, 129)])
    expected = collisions.collides(Body(np.full(links, 1 / links)), amplitudes[:, None, None] * shapes).any(axis=1)
    assert 2 < expected.sum() < 15
    assert list(pf.evaluate(eps=amplitudes, links=links, waves=waves)["collides"]) == list(expected)


def test_a_tiny_stroke_is_no_more_efficient_than_a_small_one():
    table = pf.sweep("0.1:0.9:9", [0, 1e-100, 1e-17, 1e-10], ["square", "circle", TRIANGLE], skew=0.3, payload=[0, 1])
    assert table["efficiency"].max() < 1e-11
