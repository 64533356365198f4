"""The periodic rules that sum a wave, against closed forms and against RK4."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import i0

import purcell_fast as pf
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.spans import HALF_CYCLE, QUARTER_FROM_U
from purcell_fast.swimmers.chain.periodic import rule_of
from purcell_fast.swimmers.chain.rods import ChainRodsSolver
from purcell_fast.swimmers.rows import compute_points

RESULTS = ["displacement", "drift", "rotation", "period"]


@pytest.mark.parametrize(("span", "shift"), [(QUARTER_FROM_U, 0), (HALF_CYCLE, 0.7)])
def test_a_rule_integrates_known_functions(span, shift):
    rule = rule_of(8, span)
    t = rule.phases + shift
    assert rule.sums[0] @ np.exp(np.cos(2 * t)) == pytest.approx(2 * np.pi * i0(1), rel=1e-14)
    assert_allclose(rule.rocking @ (np.cos(t) + np.cos(5 * t)), np.sin(t) + np.sin(5 * t) / 5, atol=1e-14)
    assert_allclose(rule.sums[1:] @ (1 + np.cos(12 * t)), 0, atol=1e-14)
    assert np.linalg.norm(rule.sums[1:] @ np.cos(14 * t)) == pytest.approx(np.pi)
    assert_allclose(rule_of(32, span).phases[: len(t)], rule.phases)


@pytest.mark.parametrize("links", [3, 6, 25])
@pytest.mark.parametrize("uneven", [{}, {"skew": -0.4, "payload": 2}])
def test_random_waves_against_rk4(links, uneven):
    random = np.random.default_rng(links)
    eta, eps, waves, aspect, log_ratio = random.uniform([0, 0, 0, 0.3, -2.3], [1, 3, 2 * links, 2, 3.4], (200, 5)).T
    varied = {"eta": eta, "eps": eps, "waves": np.minimum(waves, 20), "drag_ratio": np.exp(log_ratio)}
    varied |= {"aspect": aspect} if links == 3 else {}
    stroke = Stroke.of("wave", {"links": links, "eps": 1, "waves": 1, **uneven})
    found, exact = (compute_points(stroke.with_steps(steps), varied, True) for steps in (None, 8192))
    moved = np.hypot(found["displacement"] - exact["displacement"], found["drift"] - exact["drift"])
    for error, name in ((moved, "displacement_error"), (np.abs(found["period"] - exact["period"]), "period_error")):
        assert found[name].max() <= 1e-7 and np.all(error <= found[name] + exact[name] + 1e-12)
    assert_allclose(found.heading, exact.heading, rtol=0, atol=1e-5)
    assert not found["rotation"].any() and found["drift"].any() == bool(uneven)


def test_a_standing_wave_has_a_kink_and_goes_on_to_rk4():
    found, exact = (pf.sweep(eps=[0.3, 1], links=4, waves=[1, 1.99, 2], steps=steps) for steps in (None, 16384))
    assert found["period_error"].max() <= 1e-7
    assert_allclose(found[RESULTS], exact[RESULTS], rtol=0, atol=1e-7)


def test_a_tiny_wave_keeps_its_relative_accuracy():
    tiny, small = (pf.sweep(eps=eps, links=10, waves=[0.25, 1], steps=n) for eps, n in ((1e-8, None), (1e-4, 2048)))
    assert_allclose(tiny[RESULTS], small[RESULTS] * [1e-8, 1e-8, 1e-8, 1e-4], rtol=1e-6)


@pytest.mark.parametrize("uneven", [{}, {"payload": 0.5}])
def test_waves_of_real_rods_against_rk4(uneven):
    inputs = {"eps": [0.3, 1.2], "links": 5, "waves": [0.6, 1.4], "slenderness": 50, **uneven}
    assert_allclose(pf.sweep(**inputs)[RESULTS], pf.sweep(**inputs, steps=128)[RESULTS], rtol=2e-4, atol=2e-6)


def test_a_wave_of_rods_that_needs_very_many_steps_goes_on_to_rk4(monkeypatch):
    inputs = {"eps": 1, "links": 4, "waves": 1, "slenderness": 50}
    usual = pf.evaluate(**inputs)
    monkeypatch.setattr(ChainRodsSolver, "first_steps", 320)
    monkeypatch.setattr("purcell_fast.swimmers.chain.direct.rule_of", None)
    assert_allclose(pf.evaluate(**inputs)[RESULTS], usual[RESULTS], rtol=2e-4)
