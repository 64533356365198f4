"""Check that measured points, in their order, are one clean cycle. docs/gaits.md explains each sign.

A few corners may lie anywhere on purpose, so each check compares a point with those around it.
"""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from purcell_fast.arrays import Column, Floats, Ints
from purcell_fast.gaits.options import abridged, option, say_zero_and_unit

# A row, and what is wrong there.
_Finding = tuple[int, str]
_Findings = Iterator[_Finding]
_ALL = "That spoils every result."
_COSTS = "the period, power, torques and efficiency"
_OR_CYCLE = ". From a log of several cycles, `purcell-fast cycle` (in Python, mean_cycle) makes one smooth gait"
# The share of a path's length or area that damage may add or take in silence.
_HARMLESS = 0.004


def _lengths(steps: Floats) -> Floats:
    return np.asarray(np.linalg.norm(steps, axis=1))


def _planes(points: Floats) -> Column:
    """The points as complex numbers. Of many joints, the main principal components stand in, two to a column."""
    if points.shape[1] > 2:
        centred = points - points.mean(axis=0)
        axes = np.linalg.eigh(centred.T @ centred).eigenvectors[:, :-9:-1]
        points = centred @ np.pad(axes, [(0, 0), (0, axes.shape[1] % 2)])
    return np.asarray(points[:, ::2] + 1j * points[:, 1::2])


class _Path:
    """The closed path without its pauses, scaled to the size 1. Step i leads from point i to the next."""

    def __init__(self, points: Floats) -> None:
        steps, size = np.roll(points, -1, axis=0) - points, np.ptp(points, axis=0).max()
        moves, has_many = _lengths(steps) > 1e-9 * size, points.shape[1] > 2
        # How many joints take part in each step. Many at once make a path longer, but no coarser.
        active = ((steps[moves] / np.abs(steps[moves]).max(axis=1, keepdims=True)) ** 2).sum(axis=1)
        # Rounding, too, may move one joint at a time, but only with pauses in most rows.
        self.is_stepwise = has_many and (active < 1 + 1e-9).all() and moves.mean() > 0.4
        self.rows: Ints = np.flatnonzero(moves)
        self.points = points[moves] / (size * np.sqrt(max(1, np.median(active) / 2)))
        self.steps = np.roll(self.points, -1, axis=0) - self.points
        self.lengths = _lengths(self.steps)
        self.length = self.lengths.sum()
        # Each point in the planes, and how far along the path it lies.
        self.planes, self.distances = _planes(self.points), np.append(0, np.cumsum(self.lengths[:-1]))
        self.loop = self.planes[:, 0]
        self.turns = np.angle((flat := np.roll(self.loop, -1) - self.loop) / np.roll(flat, 1))
        if has_many:
            # The plane tells only to which side the path turns.
            ways = self.steps / self.lengths[:, np.newaxis]
            self.turns = np.copysign(np.arccos((ways * np.roll(ways, 1, axis=0)).sum(axis=1).clip(-1, 1)), self.turns)
        # Whether its points sample a motion, rather than being its corners.
        is_fine = np.median(self.lengths) < 0.1 and not self.is_stepwise
        self.is_sampled = (np.median(np.abs(self.turns)) < 0.8 or is_fine) and not (has_many and len(self.rows) < 8)


def _wrong_order(points: Floats, is_timed: bool) -> _Findings:
    steps = np.diff(points[:-1] if (points[0] == points[-1]).all() else points, axis=0)
    joints, travels = points.shape[1], np.abs(steps).sum(axis=0)
    # Four timed corners that cross are more likely a figure of eight.
    for joint in range(joints) if not is_timed or len(steps) > 3 else ():
        along, across = steps[:, joint], steps[:, np.where(np.arange(joints) == joint, -1, travels).argmax()]
        # Among many joints, one may well rise through a few corners, or while the others rest.
        is_telling = along.any() if joints == 2 else np.count_nonzero(along * across) >= 10
        reversals = np.count_nonzero(np.diff(np.sign(across[across != 0])))
        if is_telling and ((along >= 0).all() or (along <= 0).all()) and reversals > 1:
            cause = f"the points seem to be sorted by phi{joint + 1}, as a plot digitiser may leave them"
            yield 0, f"{cause}. {_ALL} List them in the order in which the stroke visits them."


def _wraps(points: Floats) -> _Findings:
    jumps = (steps := np.abs(np.roll(points, -1, axis=0) - points)).max(axis=1)
    # Of many joints, one or another may wrap in most rows.
    usual = np.quantile(steps if points.shape[1] > 2 else jumps, 0.6, axis=0).max()
    is_one_sided = np.abs(points).max() > np.pi + 1e-3 and np.ptp(points, axis=0).max() <= 2 * np.pi + 1e-3
    is_one_sided &= points.min() >= 0 or points.max() <= 0
    is_short_cut = (jumps > 3 * usual) & (np.abs(jumps - 2 * np.pi) < max(3 * usual, 0.3))
    for row in np.flatnonzero((jumps > np.pi) & (is_one_sided | is_short_cut))[:1]:
        cause = "an angle jumps by most of a whole turn, so it seems to wrap round, as from 0 to 359 deg"
        yield (row + 1) % len(points), f"{cause}. {_ALL} Unwrap it, as numpy.unwrap does, so that straight is 0."


def _repeats(path: _Path) -> _Findings:
    """Slide the path along itself, and see whether it comes to lie on itself again."""
    count = 2 ** (256 + 2 * len(path.rows)).bit_length()
    even = np.linspace(0, path.distances[-1], count)
    waves = np.array([np.interp(even, path.distances, plane) for plane in path.planes.T])
    waves -= waves.mean(axis=1, keepdims=True)
    wave, energy, overlaps = waves[0], np.cumsum((np.abs(waves) ** 2).sum(axis=0)), np.arange(count, 0, -1)
    likeness = np.fft.ifft((np.abs(np.fft.fft(waves, 2 * count)) ** 2).sum(axis=0))[:count].real
    # At each lag, the mean squared distance between the two copies, over the path's own mean square.
    misfit = (energy[::-1] + energy[-1] - np.append(0, energy[:-1]) - 2 * likeness) / overlaps / (energy[-1] / count)
    fits = ((misfit < 0.04) & (np.maximum.accumulate(misfit) > 1))[: int(0.72 * count)]
    lag = fits.argmax() + misfit[fits.argmax() : int(1.2 * fits.argmax()) + 1].argmin()
    # Cycles that grow or shrink do not fit, but they wind round the centre. A small inner loop passes close to it.
    is_ring = np.abs(wave).min() > 0.4 * np.abs(wave).max()
    windings = abs(np.angle(np.roll(wave, -1) * wave.conj()).sum()) / (2 * np.pi)
    # A single loop that leaves its plane may wind round the centre as often as it likes.
    windings *= (np.abs(waves[1:]) ** 2).sum() < 0.02 * energy[-1]
    if fits.any() or windings > (1.5 if is_ring else 2.5 if path.is_sampled else np.inf):
        cycles = f"{path.length / even[lag] if fits.any() else windings:.1f}".removesuffix(".0")
        effect = "That multiplies the displacement, rotation and period. Cut the file to exactly one cycle"
        yield 0, f"the stroke goes round {cycles} times, and these repeated cycles count as one. {effect}{_OR_CYCLE}."


def _noise(path: _Path) -> _Findings:
    """Noise bends a path left and right in quick turns. Measure the length that cutting across those would save."""
    bends = np.flatnonzero(np.abs(path.turns) > 1e-6)
    starts = np.flatnonzero(np.sign(path.turns[bends]) != np.roll(np.sign(path.turns[bends]), 1))
    # The middles of the steps at which the bend changes its side.
    steps = bends[starts] - 1
    middles, places = path.points[steps] + path.steps[steps] / 2, (np.cumsum(path.lengths) - path.lengths / 2)[steps]
    arcs, chords = (np.roll(places, -1) - places) % path.length, _lengths(np.roll(middles, -1, axis=0) - middles)
    is_brief = ((np.roll(starts, -1) - starts) % max(len(bends), 1) <= 3) | (arcs < path.length / 100)
    excess = (arcs - chords)[is_brief & (arcs**2 - chords**2 < 0.2**2)]
    # A few sharp ones are corners or spikes.
    if len(excess) >= 8 and not path.is_stepwise and np.sort(excess)[:-3].sum() > _HARMLESS * path.length:
        share = excess.sum() / (path.length - excess.sum())
        cause = f"noise or coarse rounding makes the path zigzag, and at least {share:.1%} too long"
        remedy = "Smooth the angles, or keep fewer points with more digits"
        yield 0, f"{cause}. That spoils {_COSTS}, but hardly the displacement. {remedy}{_OR_CYCLE}."


def _spikes(path: _Path) -> _Findings:
    """A few points that stand off the path: it leaves its course, and returns by the opposite way."""
    # For how many rows the joints stay at each point.
    stays = np.diff(path.rows, prepend=-1)
    for width in (1, 2, 3) if path.is_sampled or np.median(stays) > 2 else ():
        before, out, back, after = (np.roll(path.steps, shift, axis=0) for shift in (2, 1, 1 - width, -width))
        # Where the joints rest on both sides, any step at all is unusual.
        is_at_rest = np.minimum(np.roll(stays, 1), np.roll(stays, -width)) > stays
        usual = np.where(is_at_rest, 0, np.maximum(_lengths(before), _lengths(after)))
        chords = _lengths(np.roll(path.points, -width, axis=0) - np.roll(path.points, 1, axis=0))
        longer, detours = np.maximum(_lengths(out), _lengths(back)), _lengths(out) + _lengths(back) - chords
        jolts, jitter = -((out - before) * (back - after)).sum(axis=1), np.median(_lengths(out - before))
        stands_off = (jolts > np.maximum(0.5 * usual, 2.5 * jitter) ** 2) | (is_at_rest & (chords == 0))
        returns = chords < np.maximum(1.5 * (width + stays) * usual, 0.3 * longer)
        # A long step beside it makes it one corner among others.
        returns &= usual < 4 * np.median(path.lengths)
        is_spike = stands_off & returns & (longer > 1.25 * usual) & (detours > _HARMLESS * path.length)
        if is_spike.any():
            cause = f"a spike, as a failed read leaves one, stands off the path here ({is_spike.sum()} in all)"
            effect = f"That spoils the displacement, and most of all {_COSTS}"
            yield path.rows[is_spike.argmax()], f"{cause}. {effect}. Remove those points."


def _gaps(path: _Path, times: Floats | None) -> _Findings:
    """A long step that cuts a corner. One that goes straight on leaves nothing out."""
    before, after = (np.minimum(np.roll(path.lengths, way), np.roll(path.lengths, 2 * way)) for way in (1, -1))
    usual = np.maximum(before, after)
    is_long = path.lengths > 2.5 * usual
    if times is not None:
        waits = np.append(np.diff(times), 0)[path.rows] / np.median(np.diff(times)[np.diff(times) > 0])
        # Uneven times were chosen, and not kept by a clock.
        is_clocked = np.mean(np.abs(waits - 1) < 0.25) > 0.6
        is_late = is_long & (waits > 2.5) | is_clocked & (is_long | (waits > 1.6) & (path.lengths > 1.4 * usual))
        is_open = is_long & (is_clocked | (path.lengths > 3 * np.quantile(path.lengths[:-1], 0.9)))
        is_long = np.where(waits > 0, is_late, is_open)
    # The straight side of a rounded polygon meets its arcs with no sharper turn than theirs.
    turns = np.abs(path.turns)
    kinks = (turns - 0.6 * np.roll(turns, 1)).clip(0) + np.roll(turns - 0.6 * np.roll(turns, -1), -1).clip(0)
    cut = is_long * path.lengths**2 * kinks / 10
    step = int(cut.argmax())
    if path.is_sampled and not path.is_stepwise and cut.sum() > 2 * _HARMLESS:
        is_last = step == len(cut) - 1 and not (times is not None and waits[step])
        cause = "the last point is far from the first" if is_last else "the path has a gap after this point"
        effect = f"A straight line stands in there, which spoils the displacement, and {_COSTS}"
        yield path.rows[step], f"{cause}. {effect}. Give exactly one whole cycle, with points all along it."


def _turns_back(path: _Path) -> _Findings:
    """At one of its ends the path leaves along the line by which it came. A flap does too, but encloses nothing."""
    reach, area = 2 * _HARMLESS * path.length, abs((path.loop.conj() * np.roll(path.loop, -1)).imag.sum()) / 2
    for end in (0, -1) if path.is_sampled and area > 0.05 else ():
        around = path.distances[end] + np.array([-reach, reach])
        before, after = np.transpose([np.interp(around, path.distances, x, period=path.length) for x in path.points.T])
        # A smooth gait may have a cusp, but it slows down there.
        is_abrupt = min(path.lengths[end], path.lengths[end - 1]) > 0.8 * np.median(path.lengths)
        if np.linalg.norm(after - before) < (0.3 if is_abrupt else 0.02) * reach:
            cause = "the path turns back on itself here, as a log does that holds a lead-in or runs past its start"
            yield path.rows[end], f"{cause}. That spoils {_COSTS}. Cut the file to exactly one cycle."


def off_centre(points: Floats) -> _Findings:
    means = np.degrees(points.mean(axis=0))
    # Of the joints that are never straight.
    away = np.abs(means) * (points.min(axis=0) * points.max(axis=0) > 0)
    if (np.abs(means) > 80).all() or (away > 70).any() or (away > 45).all():
        cause = f"the angles' centre, {abridged([f'{mean:.0f}' for mean in means], ' and ')} deg, is far from straight"
        remedy = f"If it is meant, say so with {option('zero', 0)}"
        effect = "If a straight joint does not read 0, that spoils every result"
        yield 0, f"{cause}. {effect}. {say_zero_and_unit()} {remedy}."


def find_damage(points: Floats, times: Floats | None, is_centre_meant: bool, is_computed: bool) -> list[_Finding]:
    """A computed gait may have any shape, and no sensor has touched it. But its rows may have been copied."""
    if is_computed:
        return list(_repeats(_Path(points)))
    # Either of these makes nonsense of the path, and so of the other checks.
    for finding in (*_wraps(points), *_wrong_order(points, times is not None)):
        return [finding]
    path = _Path(points)
    # One flaw may look like all three of these, so only the first is named.
    local = islice(chain(_spikes(path), _turns_back(path), _gaps(path, times)), 1)
    findings = [*_repeats(path), *_noise(path), *local]
    return findings if is_centre_meant else [*findings, *off_centre(points)]
