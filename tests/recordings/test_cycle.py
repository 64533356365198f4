import warnings

import numpy as np
import pytest
from recorded import circle, of_points, robot_log, square, swim, tracked
from scipy.ndimage import gaussian_filter1d

import purcell_fast as pf


def mean_cycle(time, angles):
    return pf.mean_cycle(pf.Recording.from_angles(angles, time))


def efficiency(gait):
    # What noise is left makes the gait turn a little.
    with warnings.catch_warnings(action="ignore"):
        return pf.evaluate(1 / 3, 1, gait)["efficiency"][0]


@pytest.mark.parametrize(("gait", "tolerance"), [("circle", 0.02), ("square", 0.02)])
@pytest.mark.parametrize(("frequency", "drift"), [(1, 0), (0.47, 0), (1.3, 0), (0.8, 0.3)])
def test_a_noisy_log_gives_the_gaits_efficiency(gait, tolerance, frequency, drift):
    for seed in range(3):
        found = mean_cycle(*robot_log(gait, seed, frequency, drift))
        assert efficiency(found) == pytest.approx(efficiency(gait), rel=tolerance)
        assert found.frequency == pytest.approx(frequency, rel=1e-3 + drift / 10)
        # All but the start-up. The scatter is that of the noise.
        assert (found.cycles, found.scatter) == (9, pytest.approx(0.012, rel=0.2))
        # It starts where the built-in gait does.
        np.testing.assert_allclose(found.points(1), [[1, 1]] if gait == "square" else [[0.5**0.5] * 2], atol=0.04)


def test_a_log_of_corners_alone_gets_a_warning():
    with pytest.warns(UserWarning, match="too far apart"):
        mean_cycle(np.arange(41) / 4, np.array([square(step / 4 % 1)[0] for step in range(41)]))


@pytest.mark.parametrize("moving", [0.1, 0.3, 0.7])
def test_servos_that_move_and_then_rest(moving):
    time = np.arange(2000) / 50
    edges = time // 1 + (time % 1 / moving).clip(0, 1)
    angles = np.array([square(each / 4 % 1)[0] for each in edges])
    found = mean_cycle(time, angles + np.random.default_rng(0).normal(0, 0.005, angles.shape))
    assert efficiency(found) == pytest.approx(efficiency("square"), rel=0.01)


def test_one_pause_does_not_double_the_cycle():
    time = np.arange(1000) / 50
    for seed in range(25):
        random = np.random.default_rng(seed)
        phase = time - (time - random.uniform(4, 15)).clip(0, 0.5)
        found = mean_cycle(time, circle(phase[:, None])[0] + random.normal(0, 0.005, (1000, 2)))
        assert (found.frequency, found.cycles >= 16) == (pytest.approx(1, rel=1e-3), True)


def test_rounded_times_are_evened_out():
    time = np.arange(300) / 30
    assert mean_cycle(time.round(2), circle(time[:, None])[0]).scatter < 1e-3


def test_pauses_and_a_slow_start_are_left_out():
    time = np.arange(3000) / 50
    # It rests at first, for a moment in its ninth cycle, for long in its thirteenth, and at the end.
    phase = np.interp(time, [5, 13.3, 13.8, 18.1, 40, 46], [0, 8.3, 8.3, 12.6, 12.6, 18.6])
    angles = np.array([circle(each)[0] for each in phase]) * (phase / 4).clip(0, 1)[:, None]
    found = mean_cycle(time, angles + np.random.default_rng(0).normal(0, 0.01, angles.shape))
    assert efficiency(found) == pytest.approx(efficiency("circle"), rel=0.005)
    assert found.frequency == pytest.approx(1, rel=0.005)
    assert 11 <= found.cycles <= 13


def test_the_strongest_beat_may_be_a_harmonic():
    time = np.arange(500) / 47
    angles = np.column_stack([0.25 * np.sin(2 * np.pi * time), np.sin(4 * np.pi * time)])
    found = mean_cycle(time, angles)
    assert found.frequency == pytest.approx(1, rel=1e-3)
    np.testing.assert_allclose(found.points().max(axis=0), [0.25, 1], rtol=5e-3)


def test_a_tracked_wave_gives_the_wave():
    time = np.arange(361) / 30
    found = pf.mean_cycle(of_points(tracked(swim(time, phase=time + time**2 / 80).points, seed=0), time))
    exact = pf.evaluate(eps=0.7, links=12, waves=1.25)
    with warnings.catch_warnings(action="ignore"):
        assert pf.evaluate(eps=1, gait=found, links=12)["efficiency"][0] == pytest.approx(
            exact["efficiency"][0], rel=0.01
        )
    assert pf.mean_cycle(of_points(swim(time).points, time), links=6).points(1).shape == (1, 5)


@pytest.mark.parametrize("memory", [0.1, 3, 10, np.inf])
def test_random_motion_has_no_steady_beat(memory):
    for seed in range(12):
        noise = np.random.default_rng(seed).normal(size=(600, 2 + seed % 3))
        angles = noise.cumsum(axis=0) if memory == np.inf else gaussian_filter1d(noise, memory, axis=0)
        with pytest.raises(ValueError, match="no steady beat"):
            mean_cycle(np.arange(600) / 50, 0.3 * angles / angles.std())


def test_too_few_cycles_or_none_are_refused():
    time, angles = robot_log("circle", 0, cycles=2)[0], robot_log("circle", 0)[1][100:226]
    for shapes in (angles, 0 * angles, np.outer(time, [0.1, 0.2])):
        with pytest.raises(ValueError, match="no steady beat"):
            mean_cycle(time, shapes)
