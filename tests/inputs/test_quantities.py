"""A quantity is converted wherever a number is taken, or refused by name."""

from collections import deque
from math import pi, radians

import numpy as np
import pandas as pd
import pint
import pytest
from numpy.testing import assert_allclose
from support import python

import purcell_fast as pf
from purcell_fast.gaits.gait import data_of
from purcell_fast.inputs.values import as_value

PINT = pint.UnitRegistry(system="cgs")
CORNERS = np.array([(0, 0), (0, 60), (45, 0)])


@pytest.fixture(params=["pint", pytest.param("astropy", marks=pytest.mark.newest)])
def u(request):
    return PINT if request.param == "pint" else pytest.importorskip("astropy.units")


class Foreign(np.ndarray):
    """As unyt and others have it: an array that NumPy takes without its unit."""

    units = "degree"


def objects(*items):
    array = np.empty(len(items), object)
    for number, item in enumerate(items):
        array[number] = item
    return array


def numbers(result):
    if isinstance(result, pf.Gait):
        return np.concatenate([array.ravel() for array in data_of(result).values()])
    return result.select_dtypes("number") if isinstance(result, pd.DataFrame) else result


OF_AN_ANGLE = {
    "sweep": lambda angle: pf.sweep(1 / 3, angle),
    "write_sweep": lambda angle: pf.load(pf.write_sweep("r.parquet", 1 / 3, angle, overwrite=True)),
    "evaluate": lambda angle: pf.evaluate(1 / 3, angle),
    "trace": lambda angle: pf.trace(1 / 3, angle, steps=16),
    "connection": lambda angle: pf.connection(1 / 3, angle, 0.7),
    "metric": lambda angle: pf.metric(1 / 3, 0.4, angle),
    "curvature": lambda angle: pf.curvature(1 / 3, [angle, angle], angle),
    "approx": lambda angle: pf.approx.efficiency(1 / 3, angle),
    "flap": lambda angle: pf.approx.flap_displacement(1 / 3, angle, 0.03),
    "polygon": lambda angle: pf.Gait.polygon([(0, 0), (0, angle), (angle, 0)]),
    "fourier": lambda angle: pf.Gait.fourier([(angle, 0)], [(0, angle)], mean=(angle, 0)),
}
NAMED = "^(eps|phi[12]|A polygon's points|The cos coefficients): "


@pytest.mark.parametrize("name", OF_AN_ANGLE)
def test_an_angle_is_converted_and_anything_else_refused(name, u):
    call = OF_AN_ANGLE[name]
    assert_allclose(numbers(call(10 * u.deg)), numbers(call(radians(10))), rtol=1e-9, atol=1e-14)
    for wrong in (0.1 * u.m, 10 * u.deg / u.s, 10 * u.deg**2, np.array(10.0).view(Foreign)):
        with pytest.raises(ValueError, match=NAMED):
            call(wrong)


def test_any_container(u):
    pair = 10 * u.deg, 1200 * u.arcmin
    listed = [[10, 20] * u.deg, pair, list(pair), deque(pair), objects(*pair), pd.Series(objects(*pair))]
    for axis in (*listed, ["10deg", pair[1]], [radians(10), pair[1]]):
        assert_allclose(pf.sweep(0.3, axis, "square")["eps"], np.radians([10, 20]), rtol=1e-14)
    frame = pd.DataFrame({"a": objects(*CORNERS[:, 0] * u.deg), "b": np.radians(CORNERS[:, 1])})
    for points in (CORNERS * u.deg, list(CORNERS * u.deg), frame):
        assert_allclose(data_of(pf.Gait.polygon(points))["points"], np.radians(CORNERS), rtol=1e-14)
    with pytest.raises(ValueError, match=r"^eps: is 5 in the unit"):
        pf.sweep(0.3, [5, 10 * u.deg])


@pytest.mark.newest
def test_astropys_own_containers():
    u, table = pytest.importorskip("astropy.units"), pytest.importorskip("astropy.table")
    for axis in (table.Column([10, 20], unit="deg"), pd.Series([10, 20] * u.deg, copy=False)):
        assert_allclose(pf.sweep(0.3, axis, "square")["eps"], np.radians([10, 20]))
    assert pf.sweep(0.3, table.Column([1, 2]), "square")["eps"].tolist() == [1, 2]
    with pytest.raises(ValueError, match=r"^eps: "):
        pf.sweep(0.3, table.MaskedColumn([10, 20], unit="deg", mask=[False, True]))
    with u.set_enabled_equivalencies(u.dimensionless_angles()), pytest.raises(ValueError, match=r"^eta: "):
        pf.sweep(10 * u.deg, 1)


def test_a_gait_is_converted_once(u):
    for points in (CORNERS * u.deg, np.radians(CORNERS) * u.rad):
        assert_allclose(data_of(pf.Gait.polygon(points, degrees=True))["points"], np.radians(CORNERS))
    gait = pf.Gait.fourier([(1, 0)], [(0, 1)], mean=[10, 20] * u.deg)
    assert_allclose(data_of(gait)["cos"][0], np.radians([10, 20]))


def test_times_are_seconds(u):
    waits = pd.to_timedelta([0, 200, 1000], "ms")
    dates = pd.Timestamp("2020-01-01", tz="UTC") + waits
    for times in ([0, 200, 1000] * u.ms, [0, 200 * u.ms, 1 * u.s], waits, pd.Series(waits), dates):
        assert_allclose(data_of(pf.Gait.polygon(CORNERS / 60, times=times))["times"], [0, 0.2, 1])
    with pytest.raises(ValueError, match="times: this must be a time"):
        pf.Gait.polygon(CORNERS / 60, times=[0, 1, 2] * u.m)


def test_a_ratio_is_a_pure_number(u):
    row = pf.sweep(30 * u.percent, 1, "square", drag_ratio=3 * u.cm / (20 * u.mm)).iloc[0]
    assert (row.eta, row.drag_ratio) == pytest.approx((0.3, 1.5))
    assert_allclose(pf.series("square", 30 * u.percent), pf.series("square", 0.3), atol=1e-14)
    assert pf.approx.f2(30 * u.percent) == pytest.approx(pf.approx.f2(0.3))


def test_a_conversions_rounding_passes_no_limit():
    assert as_value("slenderness", PINT.Quantity(np.nextafter(2000, 0), "percent")) == 20


def test_a_unit_of_the_wrong_kind_is_refused_by_name(u):
    for name, call in [
        ("eta", lambda: pf.sweep(10 * u.deg, 1)),
        ("eta", lambda: pf.plot_curvature(0.3 * u.mm)),
        ("aspect", lambda: pf.exact_series(aspect=1 * u.rad)),
        ("slenderness", lambda: pf.trace(0.3, 1, slenderness=100 * u.m)),
        ("stiffness", lambda: pf.sweep(0.3, 1, stiffness=5 * u.mN * u.m / u.rad)),
        ("eps", lambda: pf.sweep(0.3, 1 * u.deg, drive="torque")),
        ("eps", lambda: pf.sweep(0.3, ["1deg"], drive="torque")),
        ("eps", lambda: pf.trace(0.3, 2 * u.mN * u.m, drive="torque")),
        ("eps", lambda: pf.approx.torque_displacement(0.3, 1 * u.deg)),
        ("steps", lambda: pf.sweep(0.3, 1, steps=64 * u.s)),
        ("count", lambda: pf.Gait.polygon(CORNERS / 60).points(64 * u.deg)),
        ("max_angle", lambda: pf.optimize_gait("efficiency", max_angle=1 * u.m)),
        ("max_rate", lambda: pf.Robot(1, 0.01, 1, max_rate=5 * u.Hz)),
        ("length", lambda: pf.Robot(np.array(2.0).view(Foreign), 0.01, 1)),
    ]:
        with pytest.raises(ValueError, match=rf"^{name}\b"):
            call()


def test_a_robot(u):
    robot = pf.Robot(2 * u.mm, 20 * u.um, 50 * u.mPa * u.s, max_power=3 * u.pW, max_rate=90 * u.deg / u.s)
    assert list(robot.record.values()) == pytest.approx([2e-3, 2e-5, 0.05, 1000, 3e-12, pi / 2], rel=1e-12, abs=0)
    assert pf.Robot(1, 0.01, 1, frequency=300 * u.cycle / u.min).frequency == pytest.approx(5)
    assert pf.Robot(1, 0.01, 1, max_power="3 picowatt").max_power == pytest.approx(3e-12, abs=0)


def test_filters_and_tables(u):
    path = pf.write_sweep("r.parquet", 0.3, "10deg:90deg:9", "square")
    table = pf.load(path)
    for condition, expected in [
        (("eps", "==", 30 * u.deg), [30]),
        (("eps", "in", [10, 20] * u.deg), [10, 20]),
        (("efficiency", ">", 0.7 * u.percent), np.degrees(table["eps"][table["efficiency"] > 0.007])),
    ]:
        assert_allclose(np.degrees(pf.load(path, filters=[condition])["eps"]), expected)
    with pytest.raises(ValueError, match=r"^filters: displacement: this must be a pure number"):
        pf.load(path, filters=[("displacement", "in", [1, 2] * u.mm)])
    in_degrees = table.assign(eps=objects(*np.arange(10, 91, 10) * u.deg))
    assert_allclose(pf.optima(in_degrees)["eps"], pf.optima(table)["eps"], atol=1e-6)


def test_plain_numbers_import_no_library_of_units():
    code = "import sys, purcell_fast as pf; pf.approx.f2([0.3]); print({'pint', 'astropy'} & {*sys.modules})"
    assert python(code).stdout == "set()\n"
