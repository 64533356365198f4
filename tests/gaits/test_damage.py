"""Damage to a clean gait leaves its results right, or is named. A clean gait gets no warning."""

import re

import numpy as np
import pytest
from gait_files import circle, log_of, told

import purcell_fast as pf

COUNTS = [12, 16, 24, 48, 100, 300, 1000]


def results(gait):
    return pf.evaluate(1 / 3, 1, gait)[["displacement", "period"]].to_numpy()[0]


def clean_motion(random):
    """Return the angles in degrees as a function of the phase, and how many points can follow them."""
    if random.random() < 0.3:
        turns = np.pi / 2 * (np.arange(5) % 4) + random.uniform(0, 2 * np.pi)
        corners = random.uniform(40, 70, 4)[np.arange(5) % 4, None] * np.column_stack([np.cos(turns), np.sin(turns)])
        return lambda t: np.column_stack([np.interp(t % 1, np.linspace(0, 1, 5), each) for each in corners.T]), 24
    orders = np.arange(1, random.integers(2, 6))
    waves = (
        (random.normal(size=(len(orders), 2)) + 1j * random.normal(size=(len(orders), 2))) * 8 / orders[:, None] ** 2
    )
    waves[0] += random.uniform(35, 60) * np.exp(1j * random.uniform(0, 7)) * np.array([1, 1j])
    mean = random.uniform(-15, 15, 2)
    return lambda t: mean + (np.exp(2j * np.pi * np.outer(t, orders)) @ waves).real, 8 * len(orders)


def noise(random, motion, t):
    return t, motion(t) + random.normal(0, 10 ** random.uniform(-2, 0.2), (len(t), 2))


def rounding(random, motion, t):
    step = random.choice([0.1, 0.29, 1, 2])
    return t, step * np.rint(motion(t) / step)


def spikes(random, motion, t):
    points = motion(t)
    for row in random.integers(len(t), size=1 + len(t) // 40 % 4):
        points[row : row + random.integers(1, 3), random.integers(2) :] = random.choice([0, 100, -120])
    return t, points


def gap(random, motion, t):
    start = random.uniform(0, 0.9)
    kept = t[(t < start) | (t > start + random.uniform(0.02, 0.3))]
    return kept, motion(kept)


def wrap(random, motion, t):
    return t, motion(t) % 360


def repeats(random, motion, t):
    longer = np.arange(int(len(t) * random.choice([2, 3, 2.5, 10]))) / len(t)
    return longer, motion(longer * (1 + random.uniform(0, 0.002))) + random.normal(0, 0.01, (len(longer), 2))


def centre(random, motion, t):
    return t, motion(t) + random.choice([90, 150, 180, -90])


CAUSES = {
    noise: "noise",
    rounding: "rounding",
    spikes: "spike|noise",
    gap: "gap|far from the first",
    wrap: "wrap",
    repeats: "repeated cycles",
    centre: "far from straight",
}


def trial(seed, damage):
    random = np.random.default_rng(seed)
    motion, fewest = clean_motion(random)
    count = random.choice([count for count in COUNTS if count >= fewest])
    t = np.arange(count) / count
    times, points = damage(random, motion, t) if damage else (t, motion(t))
    return pf.Gait.polygon(motion(t), degrees=True), *told(log_of(points, times if seed % 3 else None))


@pytest.mark.parametrize("damage", CAUSES)
def test_the_answer_is_right_or_the_cause_is_named(damage):
    named = 0
    for seed in range(60):
        clean, gait, said = trial(seed, damage)
        if re.search(CAUSES[damage], said):
            named += 1
        else:
            assert results(gait) == pytest.approx(results(clean), rel=0.03), (seed, said)
    assert named > 10


def test_a_clean_gait_gets_no_warning():
    assert [seed for seed in range(200) if trial(seed, None)[2]] == []
    random = np.random.default_rng(0)
    corners = [random.uniform(-75, 75, (count, 2)) for count in range(3, 13) for _ in range(10)]
    assert [said for each in corners if (said := told(log_of(each))[1]) and "sorted" not in said] == []


SQUARE = np.array([(40.0, 40), (40, -40), (-40, -40), (-40, 40)])
TURN = np.linspace(0, 2 * np.pi, 60, endpoint=False)
ROUNDED = np.outer(1j ** np.arange(4), 30 + 30j + 15 * np.exp(0.5j * np.pi * np.linspace(0, 1, 8))).ravel()
EIGHT = 40 * np.column_stack([np.sin(TURN), np.sin(2 * TURN)])


@pytest.mark.parametrize(
    "points",
    [
        SQUARE * 4,
        np.repeat(SQUARE, 20, axis=0),
        (SQUARE + 40) * 1.625 - 20,
        EIGHT,
        circle(6),
        np.column_stack([ROUNDED.real, ROUNDED.imag]),
        40 * np.column_stack([np.cos(TURN), np.cos(TURN) / 2]),
        np.vstack([circle(48), circle(48)[:1]]),
        circle(5)[[0, 2, 4, 1, 3]],
        np.clip(circle(100, 80), -60, 60),
        np.rint(circle(48)),
        50 * np.column_stack([np.cos(TURN + 0.8 * np.sin(TURN)), np.sin(TURN + 0.8 * np.sin(TURN))]),
    ],
)
@pytest.mark.parametrize("is_timed", [False, True])
def test_unusual_gaits_that_are_meant(points, is_timed):
    assert told(log_of(points, np.arange(len(points)) if is_timed else None))[1] == ""


def with_zeros(points, *rows):
    return np.where(np.isin(np.arange(len(points)), rows)[:, None], 0, points)


@pytest.mark.parametrize(
    ("points", "said"),
    [
        (circle(1000) + np.random.default_rng(0).normal(0, 0.3, (1000, 2)), "noise.*efficiency.*Smooth"),
        (np.rint(circle(1000)), "rounding.*efficiency.*more digits"),
        (with_zeros(circle(48), 7, 20, 33), "line 9: a spike.*3 in all.*efficiency.*Remove"),
        (with_zeros(np.repeat(SQUARE, 20, axis=0), 7), "spike"),
        (np.delete(circle(48), range(14, 26), axis=0), "line 15: .*gap.*displacement.*whole cycle"),
        (circle(24) % 360, "line 6: .*wrap.*every result.*Unwrap"),
        (SQUARE % 360, "wrap"),
        ((circle(24) + 330) % 360 - 180, "wrap"),
        (np.tile(SQUARE, (3, 1)), "round 3 times.*displacement.*one cycle"),
        (np.vstack([SQUARE, SQUARE * 0.9, SQUARE * 0.8]), "round 3 times"),
        (np.vstack([circle(24), circle(24, 40)]), "round 2 times"),
        (with_zeros(circle(24), 8, 9, 10), "spike"),
        (with_zeros(circle(200), *range(50, 120)), "(spike|gap)"),
        (np.vstack([circle(24), circle(24)[:2]]), "turns back.*period.*one cycle"),
        (np.vstack([np.linspace(0, circle(1)[0], 5)[:-1], circle(24), np.linspace(circle(1)[0], 0, 5)]), "lead-in"),
        (np.tile(EIGHT, (2, 1)), "round 2 times"),
        (circle(48, 20) + 90, "90 and 90 deg, is far from straight.*every result.*zero="),
        (SQUARE + np.array([0, 90]), "far from straight"),
    ],
)
def test_a_warning_gives_the_cause_what_it_spoils_and_the_remedy(points, said):
    assert re.fullmatch(f".*{said}.*", told(log_of(points))[1])


@pytest.mark.parametrize("joint", [1, 2])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("count", [6, 200])
def test_a_sorted_loop(read, joint, sense, count):
    turn = np.linspace(0.1, 0.1 + 2 * np.pi, count, endpoint=False)
    loop = np.column_stack([np.cos(turn), np.sin(turn)])
    for start in range(0, count, count // 6):
        read("\n".join(f"{a},{b}" for a, b in np.roll(loop, start, axis=0)))
    with pytest.warns(UserWarning, match=f"sorted by phi{joint}"):
        read("\n".join(f"{a},{b}" for a, b in loop[np.argsort(sense * loop[:, joint - 1])]))
