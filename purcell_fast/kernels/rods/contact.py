"""Whether rods with thickness collide.

Rods touch where their centrelines come within two radii, but neighbours always do so at their joint. So they collide

- when a joint reaches ±π, or the side links cross;
- when a joint is bent past a right angle, and its side link's tip touches the middle link;
- when an end of one side link touches the other, at a point more than four radii away along the body.

Two segments that do not cross are nearest at an end, so no other point can touch first.
"""

import math

from purcell_fast.arrays import Bools, Floats
from purcell_fast.kernels.jit import entry, formula, routine
from purcell_fast.kernels.layout import LANES, U, W
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.overlap import FOLDED, TOUCH_TOLERANCE
from purcell_fast.kernels.resistance import joint_pair
from purcell_fast.kernels.simd import at_least, at_most, clip, largest, load, sqrt
from purcell_fast.kernels.trig import cos_sin

# Points four radii apart along the body come within two only if it turns by 120° between them.
_LEAST_ANGLE_TO_TOUCH = math.pi / 3 - 1e-6


@formula
def _depth(x: Pack, y: Pack, length: Pack, path: Pack | float, radius: Pack) -> Pack:
    """Of the point (x, y) in a link from the origin along +x, whose start is `path` from it along the body."""
    foot = clip(x, 0.0, length)
    return at_most(2.0 * radius - sqrt((x - foot) * (x - foot) + y * y), path + foot - 4.0 * radius)


@formula
def _one_sided(
    side: Pack, middle: Pack, other: Pack, radius: Pack, near: tuple[Pack, Pack], far: tuple[Pack, Pack]
) -> tuple[Pack, Pack]:
    """Return the deepest contact of one link's tip and joint, and how far that link straddles the other's line."""
    (cos, sin), (other_cos, other_sin) = near, far
    depth = at_most(_depth(-side * cos, side * sin, middle, 1.0, radius), -side * cos - TOUCH_TOLERANCE)
    # The same joint and tip as the other side link sees them.
    joint_x, joint_y = -middle * other_cos, middle * other_sin
    tip_x = joint_x + side * (sin * other_sin - cos * other_cos)
    tip_y = joint_y + side * (sin * other_cos + cos * other_sin)
    depth = at_least(depth, _depth(joint_x, joint_y, other, middle, radius))
    depth = at_least(depth, _depth(tip_x, tip_y, other, middle + side, radius))
    return depth, at_least(at_most(joint_y, -tip_y), at_most(-joint_y, tip_y))


@formula
def depth_between(back: Pack, middle: Pack, front: Pack, radius: Pack, phi1: Pack, phi2: Pack) -> Pack:
    """Positive where the rods collide, else about minus the gap between them. It leaves out the joints' limit of ±π.

    The lengths are those of the centreline, which stops one radius short of each tip.
    """
    first, second = cos_sin(phi1), cos_sin(phi2)
    depth1, across1 = _one_sided(back, middle, front, radius, first, second)
    depth2, across2 = _one_sided(front, middle, back, radius, second, first)
    # Side links that share a joint, at eta = 0, only touch each other's lines. They cross when their turn reaches π.
    crossing = at_most(at_most(across1, across2) + TOUCH_TOLERANCE, abs(phi1 + phi2) - FOLDED)
    return at_least(at_least(depth1, depth2), crossing)


@formula
def depth_of_contact(eta: Pack | float, slenderness: Pack | float, phi1: Pack, phi2: Pack) -> Pack:
    """`depth_between` the rods of Purcell's body."""
    radius = 1.0 / slenderness + (phi1 - phi1)
    middle = at_most(1.0 - 2.0 * radius, eta)
    side = 0.5 * (1.0 - middle) - radius
    return depth_between(side, middle, side, radius, phi1, phi2)


@formula
def _touching(eta: Pack | float, slenderness: Pack | float, phi1: Pack, phi2: Pack) -> Pack:
    """Positive where the shape collides."""
    folded = at_least(abs(phi1), abs(phi2)) - FOLDED
    return at_least(depth_of_contact(eta, slenderness, phi1, phi2), folded)


@routine
def stroke_collides(outline: Floats, eta: float, slenderness: float, eps: float, aspect: float) -> bool:
    """`outline`, shape (2, points), holds |u| and |w| along the gait."""
    for n in range(0, outline.shape[1], LANES):
        larger, smaller = joint_pair(load(outline, U, n), load(outline, W, n), eps, aspect)
        if largest(larger) > _LEAST_ANGLE_TO_TOUCH and largest(_touching(eta, slenderness, larger, smaller)) > 0:
            return True
    return False


@entry()
def mark_collisions(bodies: Floats, outline: Floats, collides: Bools) -> None:
    """The rows of `bodies` are eta, slenderness, eps and aspect."""
    for i in range(len(collides)):
        collides[i] = stroke_collides(outline, bodies[0, i], bodies[1, i], bodies[2, i], bodies[3, i])
