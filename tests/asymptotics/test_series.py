import numpy as np
import pandas as pd
import pytest
import sympy
from numpy.polynomial.polynomial import polyval
from numpy.testing import assert_allclose
from support import TRIANGLE, random_gait

import purcell_fast as pf
from purcell_fast import approx

ETA = sympy.Symbol("eta")
ETAS = np.array([0, 1e-6, 1e-3, 0.02, 0.3, 0.7, 0.99, 1])


@pytest.mark.parametrize(
    ("gait", "displacement", "period"),
    [
        ("square", [0.0823045267, -0.0236564360, 0.0025155429], [0.6842669857, 0.0237592703]),
        ("circle", [0.0646418241, -0.0139347910, 0.0007077715], [0.5192840173, -0.0082382094]),
    ],
)
def test_check_values(gait, displacement, period):
    series = pf.series(gait, "1/3", 6)
    assert_allclose(series.loc[[2, 4, 6], "displacement"], displacement, rtol=0, atol=1e-10)
    assert_allclose(series.loc[[1, 3], "period"], period, rtol=0, atol=1e-10)
    assert series.index.tolist() == list(range(7))


@pytest.mark.parametrize("gait", ["square", "circle", TRIANGLE, random_gait(1)[0]])
@pytest.mark.parametrize("order", [2, 4, 6])
def test_truncation_error_falls_at_the_predicted_order(gait, order):
    eps = np.array([0.06, 0.12])
    series, kernel = pf.series(gait, 0.4, order, drag_ratio=1.7), pf.evaluate(0.4, eps, gait, 1.7, steps=8192)
    # Displacement and efficiency are even in eps, and the periods odd.
    for name, predicted in {"displacement": 2, "efficiency": 2, "period": 1, "torque_period": 1}.items():
        if kernel[name].notna().all():
            small, large = np.abs(kernel[name] - polyval(eps, series[name]))
            assert np.log2(large / small) == pytest.approx(order + predicted, abs=0.25), name


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("eta", "aspect"), [(0, 1), (0.004, 1), (0.35, 0.1), (0.8, 2)])
def test_the_series_sums_to_the_kernels_value(seed, eta, aspect):
    gait = "circle" if seed == 5 else random_gait(seed)[0]
    series = pf.series(gait, eta, 20, drag_ratio=3, aspect=aspect).drop(columns="torque_period")
    kernel = pf.evaluate(eta, 0.12, gait, 3, aspect, steps=2**17)
    assert_allclose(polyval(0.12, series.to_numpy()), kernel[list(series)].iloc[0], rtol=0, atol=1e-11)


def test_a_finely_sampled_polygon_equals_its_corners():
    shares = np.linspace(0, 1, 400, endpoint=False)[:, None]
    corners = np.array([(0, 0), (0, 1), (1, 0), (0, 0)])
    fine = pf.Gait.polygon(np.vstack([corners[n] + shares * (corners[n + 1] - corners[n]) for n in range(3)]))
    pd.testing.assert_frame_equal(pf.series(fine, 0.3, 12), pf.series(TRIANGLE, 0.3, 12), rtol=0, atol=1e-13)


@pytest.mark.parametrize("seed", range(8))
def test_theorem_3_1_any_gait_moves_by_its_area_times_one_function_of_eta(seed):
    gait, path = random_gait(seed)
    t = (np.arange(64) + 0.5) / 64
    clockwise_area = sum(np.mean([piece(at)[0][1] * piece(at)[1][0] for at in t]) for piece in path)
    for eta in (0.1, 0.3, 0.8):
        expected = eta * (1 - eta) ** 3 * (eta + 3) / 16 * clockwise_area
        assert pf.series(gait, eta, 2).loc[2, "displacement"] == pytest.approx(expected, abs=1e-13)


def test_the_ellipses_f4_is_no_multiple_of_the_squares():
    def ratios(aspect):
        return [pf.series("circle", e, aspect=aspect).loc[4, "displacement"] / approx.f4(e) for e in (0.1, 0.4, 0.8)]

    assert np.ptp(ratios(1)) < 1e-12
    assert np.ptp(ratios(0.5)) > 0.01
    assert sympy.cancel(pf.exact_series("circle", aspect=0.5)[4] / pf.exact_series("square")[4]).has(ETA)


@pytest.mark.parametrize(("gait", "c2", "c4"), [("square", "1/4", "1/192"), ("circle", "pi/16", "pi/1024")])
def test_exact_series_reproduce_f2_and_f4(gait, c2, c4):
    exact, shared = pf.exact_series(gait), ETA * (1 - ETA) ** 3
    f4 = sympy.Poly([1, 3, -10, -22, 29, 95, 44, 20], ETA).as_expr()
    assert sympy.expand(exact[2] - sympy.sympify(c2) * shared * (ETA + 3)) == 0
    assert sympy.expand(exact[4] + sympy.sympify(c4) * shared * f4) == 0


@pytest.mark.parametrize("gait", ["square", "circle"])
@pytest.mark.parametrize(("order", "options"), [(12, {}), (6, {"drag_ratio": 1.7, "aspect": "2/3"})])
def test_exact_and_numerical_series_agree(gait, order, options):
    exact = pf.exact_series(gait, order, **options)
    for eta in ("1/10", "3/5"):
        values = [float(term.subs(ETA, sympy.Rational(eta))) for term in exact]
        assert_allclose(values, pf.series(gait, eta, order, **options).loc[exact.index, "displacement"], rtol=1e-9)


def test_closed_forms_match_the_derived_series():
    for gait in ("square", "circle"):
        table = pf.add_approximations(pf.sweep(ETAS, [0, 0.7], gait))
        at = table["eta"], table["eps"]
        pairs = {
            "displacement_o2": approx.displacement(*at, gait, 2),
            "displacement_o4": approx.displacement(*at, gait),
            "period_o1": approx.period(*at, gait),
            "efficiency_o2": approx.efficiency(*at, gait),
            "efficiency_o41": approx.efficiency(*at, gait, "4/1"),
        }
        if gait == "square":
            pairs["period_o3"] = approx.period(*at, order=3)
            pairs["torque_period_o1"] = approx.torque_period(*at)
            pairs["efficiency_o4"] = approx.efficiency(*at, order=4)
            pairs["efficiency_o43"] = approx.efficiency(*at, order="4/3")
            assert_allclose(approx.torque_speed(*at) * approx.torque_period(*at), table["displacement_o2"], atol=1e-14)
        for column, values in pairs.items():
            assert_allclose(table[column], values, rtol=0, atol=1e-11, equal_nan=False, err_msg=column)


def test_best_eps_and_beckers_ratio():
    for gait in ("square", "circle"):
        series = pf.series(gait, 0.3)["displacement"]
        assert approx.best_eps(0.3, gait) == pytest.approx(np.sqrt(-series[2] / (2 * series[4])))
        assert approx.best_displacement(0.3, gait) == pytest.approx(-(series[2] ** 2) / (4 * series[4]))
    assert approx.becker_ratio([0, 1 / 3, 1]).tolist() == pytest.approx([0, 1, np.inf])
    assert_allclose(approx.eta_from_becker_ratio(approx.becker_ratio(ETAS)), ETAS, atol=1e-15)
    assert approx.optimum("displacement").eta == pytest.approx(0.4 * np.sqrt(10) - 1, abs=1e-7)
    with pytest.raises(ValueError, match="series derives it"):
        approx.period(0.3, 1, "circle", 3)


def test_approximations_for_any_table():
    table = pf.sweep([0.2, 0.5], 0.05, [TRIANGLE, "circle"], [1.5, 3], [1, 0.5]).sample(frac=1, random_state=0)
    added = pf.add_approximations(table)
    pd.testing.assert_frame_equal(added[list(table)], table)
    assert_allclose(added["displacement_o4"], table["displacement"], rtol=1e-4)
    assert_allclose(added["efficiency_o43"], table["efficiency"], rtol=1e-3)


def test_the_series_command(cli):
    assert cli.records("series --gait circle --eta 1/3")[3]["period"] == pytest.approx(-0.0082382094, abs=1e-10)
    assert sympy.sympify(cli.records("series --exact --order 8")[3]["displacement"]) == pf.exact_series(order=8)[8]
    assert r"X^{(2)} = - \frac{\eta" in cli("series --exact --latex").stdout
    for line in ("series", "series --exact --eta 0.3", "series --eta 0.3 --order 99", "series --eta 0:1:5"):
        assert "--" in cli.refusal(line)
    assert "square and the circle" in cli.refusal("series --exact --gait", TRIANGLE.write("t.csv"))
