"""Bodies of any number of links, in the general physics. The values come from drag integrated along each link."""

import itertools

import numpy as np
import pytest
from matplotlib import pyplot as plt
from numpy.testing import assert_allclose
from support import TRIANGLE

import purcell_fast as pf
from purcell_fast.gaits.gait import CIRCLE, SQUARE, curve_of
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.spans import FULL_CYCLE
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.local import LocalDrag
from purcell_fast.swimmers.rows import compute_points
from purcell_fast.swimmers.traces.tracing import trace_of


def wave(links, waves):
    phases = 2 * np.pi * waves * (np.arange(links) - (links - 1) / 2) / links
    return pf.Gait.fourier([np.diff(np.sin(phases))], [np.diff(np.cos(phases))], name="wave")


def values_of(links=3, **more):
    return {"eta": (links - 2) / links, "eps": 1, "aspect": 1, "drag_ratio": 2, "links": links} | more


def traced(gait, pace="power", **values):
    return trace_of(Stroke(gait, values_of(**values)), pace).table


def slow_points(lengths, angles):
    """The tips and joints in the body's frame, link by link."""
    headings = np.append(0, np.cumsum(angles))
    headings -= (headings[len(angles) // 2] + headings[len(lengths) // 2]) / 2
    points = np.append(0, np.cumsum(lengths * np.exp(1j * headings)))
    return points - (points[len(lengths) // 2] + points[len(points) // 2]) / 2


def test_known_connections_and_metric():
    five = LocalDrag().connection_and_metric(values_of(5), np.array([0.4, 0.7, -0.3, 0.5]))[0]
    known = [
        [-0.0167841540, -0.0507919891, -0.0339774729, -0.0016100161],
        [-0.0126351117, -0.0643712616, -0.0664841421, -0.0178199668],
        [0.0932736792, 0.3371331882, -0.3720218592, -0.1058628560],
    ]
    assert_allclose(five, known, rtol=0, atol=1e-10)
    connection, metric = LocalDrag().connection_and_metric(values_of(4), np.array([0.4, 0.7, -0.3]))
    assert_allclose(connection[0], [-0.0116199388, -0.0212770614, -0.0203953957], rtol=0, atol=1e-10)
    assert_allclose(metric[0], [0.0049810824, 0.0060821733, 0.0021207353], rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("gait", "values", "expected"),
    [
        (SQUARE, {"skew": 0.3}, [0.0505475925, 0.0155305855, 0.6596125822]),
        (SQUARE, {"payload": 0.5}, [0.0499468108, 0.0090631920, 0.8715083416]),
        (wave(4, 1), {"links": 4}, [0.1028070522, 0, 0.6599756487]),
        (wave(5, 1), {"links": 5}, [0.1288040881, 0, 0.6552009525]),
        (wave(10, 1.5), {"links": 10, "eps": 0.8}, [0.1039144143, 0, 0.4176189774]),
        (
            wave(7, 1.25),
            {"links": 7, "eta": 0.5, "skew": 0.2, "payload": 0.3, "drag_ratio": 1.6, "eps": 0.9},
            [0.0449965071, -0.0005011013, 0.4721266897],
        ),
    ],
)
def test_known_strokes(gait, values, expected):
    assert_allclose(traced(gait, **values).iloc[-1][["x", "y", "time"]], expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("gait", [SQUARE, CIRCLE, TRIANGLE])
def test_the_tuned_kernel_equals_the_general_physics(gait):
    for eta, eps, drag_ratio in np.random.default_rng(0).uniform([0.1, 0, 1], [0.9, 3, 4], (4, 3)):
        general = traced(gait, eta=eta, eps=eps, drag_ratio=drag_ratio).iloc[-1][["x", "y", "theta", "time"]]
        tuned = pf.evaluate(eta, eps, gait, drag_ratio, steps=8192).iloc[0]
        assert_allclose(general, tuned[["displacement", "drift", "rotation", "period"]].astype(float), atol=1e-9)


@pytest.mark.parametrize("links", [3, 4, 7, 8])
def test_the_jacobian_is_the_slope_of_the_points(links):
    body, angles = Body.of(values_of(links, eta=0.4, skew=-0.3)), np.random.default_rng(links).uniform(-2, 2, links - 1)
    points = slow_points(body.lengths, angles)
    slopes = [
        (slow_points(body.lengths, angles + step) - slow_points(body.lengths, angles - step)) / 2e-6
        for step in 1e-6 * np.eye(links - 1)
    ]
    assert_allclose(body.points(angles), points, atol=1e-15)
    vx, vy = body.jacobian(angles)
    assert_allclose((vx + 1j * vy).T, [1 + 0 * points, 1j + 0 * points, 1j * points, *slopes], atol=1e-9)


def test_collisions_against_each_pair_of_links():
    def side(a, b, point):
        return ((point - a) * np.conj(b - a)).imag

    def cross(one, other):
        return side(*one, other[0]) * side(*one, other[1]) < 0 and side(*other, one[0]) * side(*other, one[1]) < 0

    body, shapes = Body.of(values_of(7, eta=0.6, skew=0.3)), np.random.default_rng(0).uniform(-2.4, 2.4, (400, 6))
    expected = []
    for angles in shapes:
        links = list(itertools.pairwise(slow_points(body.lengths, angles)))
        expected.append(any(cross(links[i], links[j]) for i in range(7) for j in range(i + 2, 7)))
    assert 50 < sum(expected) < 350
    assert list(body.collides(shapes)) == expected
    assert not body.collides(np.zeros(6))


@pytest.mark.parametrize("uneven", [{"skew": 0.3}, {"payload": 0.5}])
def test_a_symmetric_gait_has_no_quarter_cycle_on_an_uneven_body(uneven):
    assert Body.of(values_of()).span(curve_of(SQUARE)) != FULL_CYCLE
    assert Body.of(values_of(**uneven)).span(curve_of(SQUARE)) == FULL_CYCLE


@pytest.mark.parametrize("settings", [Settings(), Settings(springs="both", drive="angle")])
@pytest.mark.parametrize(
    ("body", "name"),
    [({"skew": 0.3}, "3 links with unequal ends"), ({"payload": 1}, "a payload"), ({"links": 5}, "5 links")],
)
def test_a_body_without_a_kernel_is_refused_by_name(body, name, settings):
    with pytest.raises(ValueError, match=f"No kernel computes .* {name}"):
        compute_points(Stroke(SQUARE, values_of(**body), settings), {})


def test_real_rods_refuse_another_body():
    with pytest.raises(ValueError, match=r"real rods .* not for a body of 3 links with unequal ends"):
        traced(SQUARE, skew=0.3, slenderness=100)


@pytest.mark.parametrize(
    "use",
    [
        lambda gait: pf.sweep(0.3, 1, gait),
        lambda gait: pf.sweep(0.3, 1, gait, stiffness=0.1),
        lambda gait: pf.write_sweep("r.parquet", 0.3, 1, gait),
        lambda gait: pf.evaluate(0.3, 1, gait, slenderness=100),
        lambda gait: pf.trace(0.3, 1, gait),
        lambda gait: pf.series(gait, 0.3),
        lambda gait: pf.series(gait, 0.3, stiffness=0.1),
        lambda gait: pf.optimize_gait("efficiency", start=gait),
        lambda gait: pf.plot_curvature(0.3, gait),
    ],
)
@pytest.mark.parametrize("gait", [wave(5, 1), pf.Gait.polygon(np.eye(4))], ids=["Fourier", "polygon"])
def test_a_gait_must_fit_the_body(gait, use):
    with pytest.raises(ValueError, match="moves 4 joints, and the body has 2"):
        use(gait)


def test_a_gait_and_its_trace_hold_every_joint():
    corners = np.random.default_rng(0).uniform(-1, 1, (5, 4))
    gait = pf.Gait.polygon(corners)
    assert_allclose(gait.points(7)[0], corners[0])
    assert_allclose(np.loadtxt(gait.write("four.csv"), delimiter=",", skiprows=1), corners, rtol=0, atol=0)
    trace = traced(gait, links=5)
    rates, torques = trace.filter(regex=r"^phi\d_rate$").to_numpy(), trace.filter(regex=r"^torque\d$").to_numpy()
    assert rates.shape[1] == torques.shape[1] == 4
    assert_allclose((rates * torques).sum(axis=1), 1, atol=1e-12)


def test_drawings_hold_every_joint():
    trace = traced(wave(6, 1), "gait", links=6)
    angles, _, torques = pf.plot_stroke(trace)
    for ax, name in ((angles, "phi"), (torques, "torque")):
        assert_allclose([line.get_ydata() for line in ax.lines], trace.filter(regex=rf"^{name}\d$").T)
    plt.close("all")
