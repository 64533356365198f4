"""Cut centrelines into links, and take the tracker's noise out of their angles.

That noise makes a body rough, and a rough body slides less easily along itself. Left in, it would raise a fitted drag
ratio: that of 48 links from 40 to 66, at a noise of 0.2% of the length.
"""

from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Column, Floats
from purcell_fast.swimmers.body import Body

# A pattern of bending is noise if its correlations over one frame and over two are, together, below this.
_LEAST_CORRELATION = 0.4
# With more noise in a link's angle, in radians, some links seem to fold back, and that cannot be taken out.
MOST_NOISE = 0.3
# More links than this would add only time, and so few stand even the noise of a poor tracker.
_USUAL_LINKS, _FEW_LINKS = 50, 12


class Cut(NamedTuple):
    angles: Floats  # of the joints, shape (frames, joints)
    centroid: Column
    heading: Floats  # the mean of the links' angles, to within whole turns
    size: float  # the body's usual length, without what noise adds to it
    patterns: int  # of bending, that were kept
    noise: float  # the root mean square of what was taken out of the links' angles


def interpolated(values: Column, places: Floats, wanted: Floats) -> Column:
    """In every frame at once. A row of `places` rises from 0 to 1, and the frames are laid end to end."""
    frames = 2.0 * np.arange(len(values))[:, None]
    return np.asarray(np.interp(frames + wanted, (frames + places).ravel(), values.ravel()))


def _unit(vectors: Column) -> Column:
    return np.asarray(vectors * (1 / (np.abs(vectors) + 1e-300)))


def _points_at(points: Column, shares: Floats) -> Column:
    """At these shares of each line's length, on cubic arcs through its points. Chords would flatten every bend."""
    chords = np.diff(points)
    spans, ways = np.abs(chords), _unit(chords)
    tangents = np.hstack([ways[:, :1], _unit(ways[:, 1:] + ways[:, :-1]), ways[:, -1:]])
    reach = np.cumsum(np.pad(spans, [(0, 0), (1, 0)]), axis=1)
    number = interpolated(np.broadcast_to(np.arange(points.shape[1]), points.shape), reach / reach[:, -1:], shares)
    before = np.minimum(number.astype(int), chords.shape[1] - 1)
    frame, s = np.arange(len(points))[:, None], number - before
    span, chord = spans[frame, before], chords[frame, before]
    bow = (1 - s) * (span * tangents[frame, before] - chord) - s * (span * tangents[frame, before + 1] - chord)
    return np.asarray(points[frame, before] + s * (chord + (1 - s) * bow))


def _without_noise(tilts: Floats) -> tuple[Floats, int]:
    """Keep the principal components that last from frame to frame, and count them. A tracker's errors do not last."""
    swings = tilts - (mean := tilts.mean(axis=0))
    variances, patterns = np.linalg.eigh(swings.T @ swings)
    scores = swings @ patterns
    memory = np.hypot(*(np.einsum("fp,fp->p", scores[lag:], scores[:-lag]) for lag in (1, 2)))
    is_kept = (memory >= _LEAST_CORRELATION * variances) & (variances > 1e-14 * variances[-1])
    # A stroke needs two, however coarsely it is sampled.
    is_kept[-2:] = True
    return mean + scores[:, is_kept] @ patterns[:, is_kept].T, int(is_kept.sum())


def cut(points: Column, lengths: Floats) -> Cut:
    """Into links with these shares of each frame's length."""
    shares, pieces = np.append(0, np.cumsum(lengths)).clip(0, 1), []
    # Pieces that fit the cache.
    for some in np.array_split(points, min(points.size // 2**14 + 1, len(points))):
        links = np.diff(ends := _points_at(some, shares))
        turns = np.angle(np.hstack([links[:, :1], links[:, 1:] * links[:, :-1].conj()]))
        pieces.append((np.cumsum(turns, axis=1), np.abs(links), Body(lengths).centroid(ends)))
    directions, spans, centroid = map(np.concatenate, zip(*pieces, strict=True))
    heading = directions @ lengths
    tilts, patterns = _without_noise(rough := directions - heading[:, None])
    size = float(np.median(np.vecdot(spans, np.cos(rough - tilts))))
    return Cut(np.diff(tilts), centroid, heading, size, patterns, float(np.sqrt(np.mean((rough - tilts) ** 2))))


def equal_links(count: int) -> Floats:
    return np.full(count, 1 / count)


def fitting_links(points: Column) -> int:
    """One between each two points, unless those are very many, or too close for their noise."""
    links = min(points.shape[1] - 1, _USUAL_LINKS)
    while links > _FEW_LINKS and cut(points[:1000], equal_links(links)).noise > MOST_NOISE:
        links = max(2 * links // 3, _FEW_LINKS)
    return links
