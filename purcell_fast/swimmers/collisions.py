"""Whether a body collides with itself, and how far it is from that. docs/rods.md explains the rule for thick links."""

import numpy as np

from purcell_fast.arrays import Bools, Floats
from purcell_fast.swimmers.body import Body

# More room than this is not measured, which spares most shapes the work.
AMPLE = 0.25
# Thin links that touch count as colliding, and rounding must not decide a shape that lies exactly on a boundary.
_TOUCH_TOLERANCE = 1e-12
# Bounds the memory.
_PAIRS_AT_ONCE = 2**18


def _least_room(lengths: Floats, radius: float, angles: Floats) -> Floats:
    """For rows of lengths and of angles. Gaps count in mean link lengths, and turns in radians."""
    links, link_angles = lengths.shape[1], Body.link_angles(angles)
    arcs = np.clip(np.insert(np.cumsum(lengths, axis=1), 0, 0, axis=1), radius, 1 - radius)
    lengths = np.diff(arcs)[:, None]
    points = Body(lengths[:, 0]).points(angles)
    # Element [k, l] is point k in the frame of link l, which runs from the origin along +x.
    seen = (points[..., None] - points[:, None, :-1]) * np.exp(-1j * link_angles)[:, None]
    nearest = seen.real.clip(0, lengths)
    distances = np.abs(seen - nearest)

    # Links that are apart are nearest at an end. Of links that cross, one must be cut back by its stub to free them.
    back, front = seen.imag[:, :-1], seen.imag[:, 1:]
    gaps, straddles = np.minimum(distances[:, :-1], distances[:, 1:]), back * front < 0
    behind = np.divide(back, back - front, out=np.zeros_like(back), where=straddles)
    # With one link between them, only their outer ends can be drawn back.
    stubs = lengths.mT * np.minimum(behind + np.eye(links, k=-2), 1 - behind + np.eye(links, k=2))
    gaps = links * np.where(straddles & straddles.mT, -np.minimum(stubs, stubs.mT), np.minimum(gaps, gaps.mT))
    onward = np.triu(link_angles[:, None] - link_angles[..., None])
    turned = np.maximum.accumulate(onward, axis=-1) - np.minimum.accumulate(onward, axis=-1)
    # Links also meet across a link of no length. To cross, the body between them must turn by π.
    room = np.maximum(gaps, np.pi - turned)[:, *np.triu_indices(links, 2)].min(axis=1) - _TOUCH_TOLERANCE
    if radius:
        # Points near each other along the body do not count as touching, but for a tip folded over its neighbour.
        excused = 4 - np.abs(arcs[:, None, :-1] + nearest - arcs[..., None]) / radius
        unfolded = np.where(lengths[:, 0, [0, -1]] > _TOUCH_TOLERANCE, np.cos(angles[:, [0, -1]]), 1)
        excused[:, 0, 1], excused[:, -1, -2] = unfolded.T + _TOUCH_TOLERANCE
        room = np.minimum(room, np.maximum(links * (distances - 2 * radius), excused).min(axis=(1, 2)))
    return np.asarray(room)


def clearance(body: Body, angles: Floats) -> Floats:
    """Positive where the links are apart, and at most AMPLE. For joints within ±π, and bodies of one radius."""
    radius, links = float(np.max(body.radius)), body.joints + 1
    # Thin links cannot meet before the body turns by π, nor thick ones before their tips fold past a right angle.
    room = np.asarray((np.pi / 2 if radius else np.pi - _TOUCH_TOLERANCE) - np.ptp(body.link_angles(angles), axis=-1))
    if (near := room < AMPLE).any():
        lengths, shapes = np.broadcast_to(body.lengths, (*near.shape, links))[near], angles[near]
        pieces = np.array_split(np.arange(len(shapes)), len(shapes) * links**2 // _PAIRS_AT_ONCE + 1)
        room[near] = np.maximum(room[near], np.hstack([_least_room(lengths[k], radius, shapes[k]) for k in pieces]))
    return np.asarray(np.minimum(room, AMPLE))


def collides(body: Body, angles: Floats) -> Bools:
    """Whether a joint is folded back, or links cross or touch, in each of these shapes."""
    return np.asarray((np.abs(angles) >= np.pi).any(axis=-1) | (clearance(body, angles) < 0))
