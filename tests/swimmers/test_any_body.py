"""The general physics of any body, at one shape and through time. The values come from drag integrated along links."""

import numpy as np
import pytest
import slow_chain
from numpy.testing import assert_allclose
from support import TRIANGLE

import purcell_fast as pf
from purcell_fast.swimmers import collisions
from purcell_fast.swimmers.body import Body


def random_lengths(random, links):
    lengths = random.uniform(0.2, 1, links)
    return lengths / lengths.sum()


def test_known_connections_and_metric():
    known = [
        [-0.0167841540, -0.0507919891, -0.0339774729, -0.0016100161],
        [-0.0126351117, -0.0643712616, -0.0664841421, -0.0178199668],
        [0.0932736792, 0.3371331882, -0.3720218592, -0.1058628560],
    ]
    assert_allclose(pf.connection(angles=[0.4, 0.7, -0.3, 0.5]), known, rtol=0, atol=1e-10)
    connection, metric = (each(angles=[0.4, 0.7, -0.3], links=4) for each in (pf.connection, pf.metric))
    assert_allclose(connection[0], [-0.0116199388, -0.0212770614, -0.0203953957], rtol=0, atol=1e-10)
    assert_allclose(metric[0], [0.0049810824, 0.0060821733, 0.0021207353], rtol=0, atol=1e-10)


@pytest.mark.parametrize("links", [3, 4, 9])
def test_many_shapes_and_payloads_broadcast(links):
    random = np.random.default_rng(links)
    lengths, (shapes, rates) = random_lengths(random, links), random.uniform(-2, 2, (2, 700, links - 1))
    body = {"angles": shapes, "link_lengths": lengths, "payload": [[0], [2]], "drag_ratio": 3}
    connection, metric = pf.connection(**body), pf.metric(**body)
    assert connection.shape == (2, 700, 3, links - 1)
    for row, payload, n in ((0, 0, 0), (1, 2, 350), (1, 2, 699)):
        velocity, power = slow_chain.motion(lengths, payload, 3, shapes[n], rates[n])
        assert_allclose(connection[row, n] @ rates[n], velocity, rtol=0, atol=1e-12)
        assert rates[n] @ metric[row, n] @ rates[n] == pytest.approx(power, abs=1e-12)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"eta": 0.3, "phi1": 1}, "either as phi1 and phi2"),
        ({"eta": 0.3, "phi1": 1, "phi2": 1, "angles": [1, 1]}, "either as phi1 and phi2"),
        ({"angles": [1]}, "two joints or more"),
        ({"angles": [1, 1]}, "eta is missing"),
        ({"angles": [1, 1, 1], "links": 5}, "those of 4 links"),
        ({"angles": [1, 1, 1], "link_lengths": [1, 1, 1]}, "those of 4 links"),
        ({"angles": [1, np.nan, 1]}, "finite"),
    ],
)
def test_a_shape_must_fit_the_body(inputs, cause):
    with pytest.raises(ValueError, match=cause):
        pf.connection(**inputs)


@pytest.mark.parametrize("gait", ["square", "circle", TRIANGLE])
def test_the_tuned_kernel_equals_the_general_physics(gait):
    for eta, eps, drag_ratio in np.random.default_rng(0).uniform([0.1, 0, 1], [0.9, 3, 4], (4, 3)):
        general = pf.trace(eta, eps, gait, "power", drag_ratio).iloc[-1][["x", "y", "theta", "time"]]
        tuned = pf.evaluate(eta, eps, gait, drag_ratio, steps=8192).iloc[0]
        assert_allclose(general, tuned[["displacement", "drift", "rotation", "period"]].astype(float), atol=1e-9)


def test_a_known_trace():
    trace = pf.trace(0.5, 0.9, pace="power", drag_ratio=1.6, links=7, skew=0.2, payload=0.3, waves=1.25)
    assert_allclose(trace.iloc[-1][["x", "y", "time"]], [0.0449965071, -0.0005011013, 0.4721266897], rtol=0, atol=1e-9)
    rates, torques = trace.filter(regex=r"^phi\d_rate$").to_numpy(), trace.filter(regex=r"^torque\d$").to_numpy()
    assert rates.shape[1] == torques.shape[1] == 6
    assert_allclose((rates * torques).sum(axis=1), 1, atol=1e-12)


@pytest.mark.filterwarnings("error")
def test_a_robot_of_fifty_links_is_traced_without_a_word():
    trace = pf.trace(eps=0.9, links=50, steps=16, robot=pf.Robot("1mm", "5um", 1, max_rate=2))
    assert trace["phi49_rate_rad_s"].abs().max() <= 2 + 1e-12


def test_a_robot_of_many_links_keeps_its_limits():
    lengths, robot = [1, 2, 2, 1, 3], pf.Robot("5cm", "0.5mm", 10, max_torque="20uN*m", max_rate="2rad/s")
    trace = pf.trace(eps=0.9, link_lengths=lengths, payload=0.4, robot=robot)
    angles, rates = (trace.filter(regex=rf"^phi\d{end}$").to_numpy() for end in ("", "_rate_rad_s"))
    torques = trace.filter(regex=r"^torque\d_N_m$").to_numpy()
    assert_allclose(np.maximum(np.abs(torques) / 2e-5, np.abs(rates) / 2).max(axis=1), 1, rtol=1e-12)
    unit = 2 * np.pi * 10 / np.log(100) * 0.05**3
    power = slow_chain.motion(np.array(lengths) / 9, 0.4, 2, angles[100], rates[100])[1]
    assert trace["power_W"][100] == pytest.approx(unit * power, rel=1e-10)
    slow = slow_chain.stroke(slow_chain.wave(5, 1), lengths, 0.9, 0.4)
    distance = 0.05 * np.hypot(slow["displacement"], slow["drift"])
    assert trace.attrs["speed_m_s"] == pytest.approx(distance / trace["time_s"].iloc[-1], rel=1e-7)


@pytest.mark.parametrize("links", [3, 4, 7, 8])
def test_the_points_and_their_velocities(links):
    random = np.random.default_rng(links)
    body, (angles, rates) = Body(random_lengths(random, links)), random.uniform(-2, 2, (2, links - 1))
    points, velocities = slow_chain.ends(body.lengths, angles, rates)
    assert_allclose(body.points(angles), points, atol=1e-15)
    vx, vy = body.jacobian(angles) @ [0.3, 0.5, 0.7, *rates]
    assert_allclose(vx + 1j * vy, 0.3 + 0.5j + 0.7j * points + velocities, atol=1e-14)


@pytest.mark.parametrize(("links", "widest"), [(4, 3.1), (7, 2.4)])
def test_collisions_against_each_pair_of_links(links, widest):
    random = np.random.default_rng(0)
    body, shapes = Body(random_lengths(random, links)), random.uniform(-widest, widest, (400, links - 1))
    expected = [slow_chain.shape_collides(body.lengths, angles) for angles in shapes]
    assert 50 < sum(expected) < 350
    assert list(collisions.collides(body, shapes)) == expected
    assert not collisions.collides(body, np.zeros(links - 1))
