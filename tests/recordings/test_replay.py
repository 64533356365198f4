"""Replays against recordings that the slow twin made."""

import numpy as np
import pytest
import slow_chain
from recorded import of_points, swim, tracked

import purcell_fast as pf
from purcell_fast.kernels.chain import launch
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.chain.recorded import Shapes, in_any_fluid, in_local_drag
from purcell_fast.swimmers.fluids.local import LocalDrag

TIME = np.arange(361) / 30
UNEVEN = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, 360)) / 30


@pytest.fixture(scope="module")
def wave():
    return swim(TIME)


def fitted(recording, **options):
    return pf.replay(recording, **options).iloc[0]


@pytest.mark.parametrize(
    ("gait", "lengths", "ratio", "payload"),
    [("wave", (1,) * 12, 2, 0), ("wave", (1,) * 24, 40, 0), ("wave", (1,) * 7, 1.6, 0.3), ("square", (3, 2, 4), 2, 0)],
)
def test_the_fit_gives_back_the_drag_ratio(gait, lengths, ratio, payload):
    found, body = swim(UNEVEN, gait, lengths, ratio, payload), {"link_lengths": lengths, "payload": payload}
    for recording in (
        pf.Recording.from_angles(found.angles, UNEVEN, found.pose),
        of_points(found.points, UNEVEN, head="last"),
    ):
        row = fitted(recording, **body)
        assert row["drag_ratio"] == pytest.approx(ratio, rel=0.02 if gait == "square" else 1e-3)
        assert row["error"] < 0.02
    spoilt = of_points(tracked(found.points, seed=1), UNEVEN, head="last")
    assert "swapped" in str(spoilt)
    assert fitted(spoilt, **body)["drag_ratio"] == pytest.approx(ratio, rel=0.06)


def test_the_interval_covers_the_truth_in_nine_of_ten(wave):
    rows = [fitted(of_points(tracked(wave.points, seed, noise=0.004), TIME)) for seed in range(120)]
    assert max(abs(row["drag_ratio"] / 2 - 1) for row in rows) < 0.06
    assert 0.83 <= np.mean([row["drag_ratio_low"] < 2 < row["drag_ratio_high"] for row in rows]) <= 0.96


def test_noise_does_not_raise_a_large_ratio():
    """Left in the angles, this noise would give 45."""
    points = tracked(swim(TIME, "wave", (1,) * 24, 40).points, seed=2)
    assert fitted(of_points(points, TIME))["drag_ratio"] == pytest.approx(40, rel=0.02)


def test_points_that_are_too_close_for_their_noise_get_fewer_links():
    points = swim(TIME, "wave", (1,) * 24, 40).points
    dense = np.array([np.interp(np.linspace(0, 24, 97), np.arange(25), frame) for frame in points])
    recording = of_points(tracked(dense, seed=0, noise=0.006), TIME)
    assert "phi40" not in pf.replay(recording, 40, each_frame=True)
    with pytest.warns(UserWarning, match="too noisy for 96 links|A beat has only") as caught:
        pf.replay(recording, 40, links=96)
    assert "too noisy" in str(caught[0].message)


@pytest.mark.parametrize(
    "change", [lambda z: z + 300 - 70j, lambda z: z * np.exp(2.5j), np.conj, lambda z: 1e-6 * z, lambda z: z[:, ::-1]]
)
def test_moving_turning_mirroring_or_scaling_changes_nothing(wave, change):
    points = tracked(wave.points, seed=3)
    np.testing.assert_allclose(fitted(of_points(change(points), TIME)), fitted(of_points(points, TIME)), rtol=1e-7)


def test_no_measured_place_enters_a_predicted_step(wave):
    def steps(recording):
        path = pf.replay(recording, 2, each_frame=True)
        place, theta = (path["x"] + 1j * path["y"]).to_numpy(), path["theta"].to_numpy()
        return np.diff(place) * np.exp(-1j * theta[:-1]), np.diff(theta)

    random = np.random.default_rng(4)
    points = wave.points + 0.002 * random.normal(size=wave.points.shape)
    turns, shifts = random.uniform(-np.pi, np.pi, (len(TIME), 1)), random.normal(size=(len(TIME), 2)) @ [[1], [1j]]
    with pytest.warns(UserWarning, match="swapped ends cannot be found"):
        shaken = of_points(points * np.exp(1j * turns) + shifts, TIME)
    np.testing.assert_allclose(steps(shaken), steps(of_points(points, TIME)), atol=1e-10)
    with pytest.warns(UserWarning, match="No drag ratio explains|do not bound"):
        pf.replay(shaken)


def test_the_printed_error_comes_from_windows_left_out():
    """With two halves in different fluids, each block is predicted by a ratio that leans to the other half."""
    time = TIME[:121]
    first, second = (swim(time, drag_ratio=ratio).points for ratio in (2, 2.5))
    recording = of_points(np.vstack([first, second]), np.append(time, time + 6))
    row = fitted(recording)
    at_best, below, above = pf.replay(recording, row["drag_ratio"] * np.array([1, 0.999, 1.001]))["error"]
    assert at_best < min(below, above)
    # Leaving one of n values out of their mean raises its residual by n / (n − 1). Here there are six windows.
    assert row["error"] / at_best == pytest.approx(6 / 5, rel=0.02)


def test_a_ratio_that_the_data_do_not_bound_is_said_to_be_so():
    points = swim(TIME, "wave", (1,) * 24, 40).points
    # It goes a little faster than any ratio would let it.
    points = points + 0.2 * points.mean(axis=1, keepdims=True).real
    with pytest.warns(UserWarning, match="do not bound the drag ratio from above"):
        row = fitted(of_points(points, TIME))
    assert np.isnan(row["drag_ratio_high"])
    assert row["drag_ratio_low"] > 40


def test_no_motion_is_invented_in_a_gap(wave):
    points = wave.points.copy()
    points[100:140] = np.nan
    # The stage was moved meanwhile.
    points[140:] += 3j
    row = fitted(of_points(points, TIME))
    assert (row["frames"], row["frames_used"]) == (361, 321)
    assert row["error"] < 1e-3
    path = pf.replay(of_points(points, TIME), each_frame=True)
    assert path.groupby("stretch").size().to_dict() == {1: 100, 2: 221}
    np.testing.assert_allclose(path[["x", "y", "theta"]], path.filter(like="measured"), atol=2e-4)


def test_a_length_that_varies_and_missing_points_are_ordinary(wave):
    random, centres = np.random.default_rng(5), wave.points.mean(axis=1, keepdims=True)
    points = centres + (wave.points - centres) * random.normal(1, 0.04, (len(TIME), 1))
    points[random.random(points.shape) < 0.02] = np.nan
    points[50], points[70, 5] = (points[50] + centres[50]) / 2, points[70, 5] + 0.3j
    recording = of_points(points, TIME)
    assert "filled in" in str(recording)
    assert "2 of an odd length" in str(recording)
    assert fitted(recording)["drag_ratio"] == pytest.approx(2, rel=0.02)


def test_the_path_its_torques_and_its_power(wave):
    path = pf.replay(pf.Recording.from_angles(wave.angles, TIME), payload=0, each_frame=True)
    assert (path.attrs["drag_ratio"], np.isnan(path.attrs["error"])) == (2, True)
    np.testing.assert_allclose(path[["x", "y", "theta"]], wave.pose, atol=2e-4)
    angles, rates = (0.7 * each for each in slow_chain.wave(12, 1.25)[0](TIME[100]))
    assert path["power"][100] == pytest.approx(slow_chain.motion(np.full(12, 1 / 12), 0, 2, angles, rates)[1], rel=3e-3)
    assert path.attrs["predicted_speed"] == pytest.approx(np.hypot(*wave.pose[30, :2]), rel=2e-3)


def test_the_error_falls_with_the_fourth_power_of_the_step():
    def error(frames):
        time = np.arange(3 * frames + 1) / frames
        tilts = 0.8 * np.sin(2 * np.pi * (time[:, None] + 1.5 * (np.arange(10) - 4.5) / 10))
        path = pf.replay(pf.Recording.from_angles(np.diff(tilts), time), each_frame=True)
        return abs(abs(complex(*path.loc[2 * frames, ["x", "y"]] - path.loc[frames, ["x", "y"]])) - 0.1039144143)

    assert error(16) / error(32) == pytest.approx(16, rel=0.05)
    assert error(32) < 3e-6


def test_the_kernel_equals_the_general_physics(monkeypatch):
    # So that windows and tiles straddle several tasks.
    monkeypatch.setattr(launch, "_TASK_WORK", 2000)
    random = np.random.default_rng(6)
    paces = random.uniform(0.2, 3, 199) * (random.random(199) > 0.1)
    shapes, body = (
        Shapes(np.cumsum(random.normal(0, 0.1, (200, 4)), axis=0), paces),
        Body(random.dirichlet([3] * 5), 0.4),
    )
    is_inside = (paces > 0) & (np.arange(199) % 45 > 0)
    window_of = np.where(is_inside, np.cumsum(is_inside & ~np.append(False, is_inside[:-1])) - 1, -1)
    done, job = [], (LocalDrag(), body, np.geomspace(0.1, 1000, 11), shapes, window_of)
    np.testing.assert_allclose(in_local_drag(*job, done.append), in_any_fluid(*job, lambda _: None), atol=1e-11)
    assert (len(done) > 2, sum(done)) == (True, is_inside.sum())


def test_real_rods():
    """The displacement is that of dense beads, for five links in one wave at eps 1 and slenderness 100."""
    time = np.arange(49) / 24
    recording = pf.Recording.from_angles(np.diff(np.sin(2 * np.pi * (time[:, None] + (np.arange(5) - 2) / 5))), time)
    path = pf.replay(recording, slenderness=100, each_frame=True)
    assert abs(complex(*path.loc[24, ["x", "y"]])) == pytest.approx(0.09512, rel=3e-3)
    table = pf.replay(recording, slenderness=[30, 100])
    assert table["predicted_speed"][1] == path.attrs["predicted_speed"] > table["predicted_speed"][0]
    assert 1 < table["drag_ratio"][0] < table["drag_ratio"][1] < 2


def test_a_long_exact_recording_is_not_taken_for_a_still_one(wave):
    frames = np.arange(29_500)
    recording = pf.Recording.from_angles(wave.angles[frames % 30], frames / 30)
    assert pf.replay(recording)["predicted_speed"][0] == pytest.approx(np.hypot(*wave.pose[30, :2]), rel=2e-3)


def test_the_head(wave):
    assert "the last point, since the waves" in str(of_points(wave.points, TIME))
    with pytest.warns(UserWarning, match="payload sits at the head"):
        pf.replay(of_points(wave.points, TIME), payload=0.3)
    loaded = swim(TIME, "wave", (1,) * 7, 1.6, 0.3).points
    right, wrong = (fitted(of_points(loaded, TIME, head=end), payload=0.3)["error"] for end in ("last", "first"))
    assert wrong > 30 * right


def test_a_mirrored_pose_is_questioned():
    found = swim(TIME, "circle", (3, 2, 3), 3)
    with pytest.warns(UserWarning, match="y may point down"):
        pf.replay(pf.Recording.from_angles(found.angles, TIME, found.pose * (1, -1, -1)), 3, eta=0.25)


def test_markers_on_uneven_links_are_questioned():
    with pytest.warns(UserWarning, match=r"link_lengths='0.375,0.25,0.375'"):
        pf.replay(of_points(swim(TIME, "circle", (3, 2, 3), 3).points, TIME), links=3)


def test_what_would_bias_the_ratio_is_questioned(wave):
    robot = swim(TIME, "circle", (3, 2, 3), 1.5)
    backward = pf.Recording.from_angles(robot.angles, TIME, robot.pose + np.array([0, 0, np.pi]))
    for doubt, attempt in {
        "7 points show a smooth body poorly": lambda: pf.replay(of_points(wave.points[:, ::2], TIME)),
        "A beat has only 5 frames": lambda: pf.replay(of_points(wave.points[::6], TIME[::6])),
        "heading that points backward": lambda: pf.replay(backward, link_lengths=(3, 2, 3)),
        "far from straight": lambda: pf.Recording.from_angles(robot.angles + np.pi / 2, TIME),
        "If it counts frames": lambda: of_points(wave.points, 1000 * TIME),
    }.items():
        with pytest.warns(UserWarning, match=doubt):
            attempt()


def test_a_jump_of_the_whole_body_is_a_gap(wave):
    assert fitted(of_points(wave.points + 0.5 * (TIME > 5.4)[:, None], TIME))["error"] < 1e-3


def test_bad_input_is_refused_by_its_cause(wave):
    points, log = wave.points, pf.Recording.from_angles(wave.angles, TIME)
    outline = np.hstack([points + 0.03j, points[:, -1:] + 0.1, points[:, ::-1] - 0.03j])
    cases = {
        "turns back at point [56]": lambda: of_points(points[:, [0, 1, 2, 3, 5, 4, 6, 7, 8]], TIME),
        "do not lie in order": lambda: of_points(outline, TIME),
        "closes on itself": lambda: of_points(points[:, :1] + np.exp(1j * np.linspace(0, 6, 20)), TIME),
        "needs 4 or more": lambda: of_points(points[:, :3], TIME),
        "Only 0 of 361 frames": lambda: of_points(points * np.nan, TIME),
        "backward at frame 2": lambda: of_points(points, -TIME),
        "Give the shapes": lambda: of_points(points, TIME[1:]),
        "beyond the limits": lambda: pf.Recording.from_angles(np.zeros((10**6 + 1, 2)), np.arange(10**6 + 1) / 9),
        "degrees=True": lambda: pf.Recording.from_angles(np.degrees(wave.angles), TIME),
        "has 12 links, and not 5": lambda: pf.replay(log, links=5),
        "slenderness excludes drag_ratio": lambda: pf.replay(log, 2, slenderness=100),
        "real rods need 2 or more": lambda: pf.replay(log, slenderness=20),
        "a path needs one value": lambda: pf.replay(log, [1, 2], each_frame=True),
        "does not change its shape": lambda: pf.replay(pf.Recording.from_angles(0 * wave.angles, TIME)),
        "Expected a Recording": lambda: pf.replay("worm.wcon"),
    }
    for cause, attempt in cases.items():
        with pytest.raises(ValueError, match=cause):
            attempt()
