import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from numpy.testing import assert_allclose
from support import random_gait

import purcell_fast as pf
from purcell_fast import approx

# A gait, its inputs, and an eps at which the joints move by about a tenth of a radian.
CASES = [
    ("flap", {"stiffness": 0.03, "springs": 1}, 0.1),
    ("circle", {"stiffness": 0.04}, 0.1),
    ("circle", {"drive": "torque"}, 0.001),
    (random_gait(1)[0], {"stiffness": 0.05, "springs": 2, "aspect": 0.8, "drag_ratio": 1.7}, 0.08),
    (random_gait(3)[0], {"stiffness": 0.04, "drive": "torque"}, 0.003),
]


@pytest.mark.parametrize(("gait", "inputs", "eps"), CASES)
@pytest.mark.parametrize("order", [2, 4])
def test_the_remainder_falls_at_the_predicted_order(gait, inputs, eps, order):
    eps = eps * np.array([1, 2])
    series, kernel = pf.series(gait, 0.35, order, **inputs), pf.evaluate(0.35, eps, gait, steps=2048, **inputs)
    kernel["mean_power"] = kernel["period"] ** 2
    for name, beyond in {"displacement": 2, "mean_power": 2, "efficiency": 2, "period": 1, "drift": 1}.items():
        small, large = np.abs(kernel[name] - polyval(eps, series[name]))
        assert np.log2(large / small) == pytest.approx(order + beyond, abs=0.25), name


@pytest.mark.parametrize(("gait", "inputs", "eps"), CASES)
def test_the_harmonics_add_up_to_the_joints_angles(gait, inputs, eps):
    series, misses = pf.series(gait, 0.35, 4, **inputs), []
    for size in (eps, 2 * eps):
        trace = pf.trace(0.35, size, gait, **inputs)
        for name in series.filter(like="amplitude"):
            joint, _, harmonic = name.split("_")
            waves = np.cos(
                2 * np.pi * int(harmonic) * trace[["time"]].to_numpy() + series[f"{joint}_phase_{harmonic}"].to_numpy()
            )
            trace[joint] -= waves @ (series[name] * size**series.index)
        misses.append(trace[["phi1", "phi2"]].abs().max(axis=None))
    assert np.log2(misses[1] / misses[0]) == pytest.approx(5, abs=0.25)


def test_high_orders_reach_the_stroke_and_stiff_springs_the_prescribed_series():
    series = pf.series("flap", 1 / 3, 24, stiffness=0.03, springs=1)
    stroke = pf.evaluate(1 / 3, 0.7, "flap", steps=2048, stiffness=0.03, springs=1)
    assert polyval(0.7, series["displacement"]) == pytest.approx(stroke["displacement"][0], abs=1e-9)
    stiff, prescribed = pf.series("circle", 1 / 3, 8, stiffness=1e6), pf.series("circle", 1 / 3, 8)
    assert_allclose(stiff["displacement"], prescribed["displacement"], atol=1e-8)


def test_leading_orders():
    assert approx.flap_displacement(1 / 3, 1, approx.best_stiffness(1 / 3)) == pytest.approx(0.0222206, abs=5e-8)
    assert approx.torque_displacement(1 / 3, 1) == pytest.approx(58.01198, abs=5e-6)
    for eta in (0, 0.02, 0.3, 0.9, 1):
        for stiffness in (1e-3, 0.04, 5):
            flap = pf.series("flap", eta, 2, stiffness=stiffness, springs=1)["displacement"][2]
            torque = pf.series("circle", eta, 2, stiffness=stiffness, drive="torque")["displacement"][2]
            assert approx.flap_displacement(eta, 0.5, stiffness) == pytest.approx(flap / 4, abs=1e-14)
            assert approx.torque_displacement(eta, 0.5, stiffness) == pytest.approx(torque / 4, abs=1e-10)
    eta = np.array([0.1, 0.5, 0.8])
    lower, best, higher = (approx.flap_displacement(eta, 1, approx.best_stiffness(eta) * by) for by in (0.99, 1, 1.01))
    assert (lower < best).all() and (higher < best).all()
    assert np.isnan(approx.torque_displacement([0, 1], 1)).all()


def test_the_command(cli):
    line = "series --gait flap --springs 1 --stiffness 0.03 --eta 1/3"
    records = cli.records(line)
    assert records[2]["displacement"] == pytest.approx(approx.flap_displacement(1 / 3, 1, 0.03))
    assert (records[1]["phi2_amplitude_1"], records[1]["phi2_phase_1"]) == pytest.approx((1, -np.pi / 2))
    assert f"3      1      3         {records[3]['phi1_amplitude_3']:.10g}" in cli(line).stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--gait square --eta 0.3 --stiffness 1", "is a polygon"),
        ("--gait circle --eta 0 --drive torque", "link of no length"),
        ("--gait circle --eta 0.3 --stiffness 0", "--drive torque"),
        ("--gait circle --eta 0.3 --springs 1", "--stiffness"),
        ("--gait circle --exact --drive torque", "--eta"),
        ("--gait circle --eta 0.3 --slenderness 100", "only for local drag"),
    ],
)
def test_refusals(cli, options, message):
    assert message in cli.refusal(f"series {options}")


@pytest.mark.parametrize("axis", ["stiffness", "slenderness"])
def test_the_approximations_refuse_a_table_of_another_model(axis):
    with pytest.raises(ValueError, match=f"only for local drag.*without {axis}"):
        pf.add_approximations(pf.evaluate(0.3, 0.5, **{axis: 100}))
