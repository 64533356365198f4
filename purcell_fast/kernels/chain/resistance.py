"""Resistive force theory for a chain of any links, in one pass from its back tip to its front tip.

Everything is seen from the back tip, with x along the middle link. If that frame moves at v = (vx, vy, ω) while the
joints bend the chain, the fluid dissipates

    vᵀ R v + 2 vᵀ push + held,          R = | xx  xy  xw |
                                             | xy  yy  yw |
                                             | xw  yw  ww |

and a free swimmer moves so that R v + push = 0. A link of length l adds three squares to that sum: l times its centre's
speed along it, k l times that across it, and k l³/12 times its rate of turning, with k the drag ratio (Wiezel & Or,
arXiv:1603.02268, section 2.1). So a shape costs a few operations for each link, and one 3×3 solve.
"""

from typing import NamedTuple

from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.numbers import Pack


class Point(NamedTuple):
    """A point of the chain, and the velocity that the joints alone give it."""

    x: Pack
    y: Pack
    vx: Pack
    vy: Pack


class Resistance(NamedTuple):
    xx: Pack
    xy: Pack
    yy: Pack
    xw: Pack
    yw: Pack
    ww: Pack
    push_x: Pack  # the force and the moment that it takes to hold the back tip still
    push_y: Pack
    push_w: Pack
    held: Pack  # the power that the joints would then spend


@formula
def further(point: Point, distance: Pack, cos: Pack, sin: Pack, rate: Pack) -> Point:
    """The point that lies so far along a link, which has this direction and turns at this rate."""
    dx, dy = distance * cos, distance * sin
    return Point(point.x + dx, point.y + dy, point.vx - rate * dy, point.vy + rate * dx)


@formula
def with_drag(r: Resistance, drag: Pack, point: Point, ex: Pack, ey: Pack) -> Resistance:
    """Add a drag on the point's speed in the direction (ex, ey). That speed is ex vx + ey vy + arm ω + slip."""
    arm = point.x * ey - point.y * ex
    slip = point.vx * ex + point.vy * ey
    force_x, force_y, moment = drag * ex, drag * ey, drag * arm
    return Resistance(
        r.xx + force_x * ex,
        r.xy + force_x * ey,
        r.yy + force_y * ey,
        r.xw + force_x * arm,
        r.yw + force_y * arm,
        r.ww + moment * arm,
        r.push_x + force_x * slip,
        r.push_y + force_y * slip,
        r.push_w + moment * slip,
        r.held + drag * slip * slip,
    )


@formula
def with_even_drag(r: Resistance, drag: Pack, point: Point) -> Resistance:
    """Add a drag that is the same in every direction, as a payload's is."""
    x, y, vx, vy = drag * point.x, drag * point.y, drag * point.vx, drag * point.vy
    return Resistance(
        r.xx + drag,
        r.xy,
        r.yy + drag,
        r.xw - y,
        r.yw + x,
        r.ww + x * point.x + y * point.y,
        r.push_x + vx,
        r.push_y + vy,
        r.push_w + x * point.vy - y * point.vx,
        r.held + vx * point.vx + vy * point.vy,
    )


@formula
def with_link(
    r: Resistance, length: Pack, drag_ratio: Pack, centre: Point, cos: Pack, sin: Pack, rate: Pack
) -> Resistance:
    # An even drag, and the excess across the link, take fewer operations than a drag along it and one across.
    r = with_drag(with_even_drag(r, length, centre), (drag_ratio - 1.0) * length, centre, -sin, cos)
    # The link turns at ω + rate.
    spin = drag_ratio * (1 / 12) * length * length * length
    ww, push_w, held = r.ww + spin, r.push_w + spin * rate, r.held + spin * rate * rate
    return Resistance(r.xx, r.xy, r.yy, r.xw, r.yw, ww, r.push_x, r.push_y, push_w, held)


@formula
def with_share(mean: Point, share: Pack, point: Point) -> Point:
    """The centroid is the sum of the links' centres times their lengths, which add up to 1."""
    return Point(
        mean.x + share * point.x, mean.y + share * point.y, mean.vx + share * point.vx, mean.vy + share * point.vy
    )


@formula
def carried(point: Point, vx: Pack, vy: Pack, omega: Pack) -> tuple[Pack, Pack]:
    """The point's velocity through the fluid, when the frame moves so."""
    return vx - omega * point.y + point.vx, vy + omega * point.x + point.vy


@formula
def free_motion(r: Resistance) -> tuple[Pack, Pack, Pack, Pack]:
    """Return vx, vy, ω and the power."""
    # Cramer's rule gives ω from the cofactors of the last column. R is positive definite, so no divisor is 0.
    c_xw = r.xy * r.yw - r.yy * r.xw
    c_yw = r.xy * r.xw - r.xx * r.yw
    c_ww = r.xx * r.yy - r.xy * r.xy
    omega = -(c_xw * r.push_x + c_yw * r.push_y + c_ww * r.push_w) / (c_xw * r.xw + c_yw * r.yw + c_ww * r.ww)
    # What is left of the push moves the body: a 2×2 solve, whose determinant is c_ww.
    left_x = r.push_x + r.xw * omega
    left_y = r.push_y + r.yw * omega
    vx = (r.xy * left_y - r.yy * left_x) / c_ww
    vy = (r.xy * left_x - r.xx * left_y) / c_ww
    return vx, vy, omega, r.held + r.push_x * vx + r.push_y * vy + r.push_w * omega
