"""Resistive force theory for three links with equal sides, in closed form.

The middle link has length eta and the side links a = (1 − eta)/2. Drag per unit length is 1 along a link
and k across it. With body velocity v = (vx, vy, ω), the fluid dissipates

    vᵀ R_bb v + 2 vᵀ R_bu φ̇ + φ̇ᵀ R_uu φ̇,        R_bb = | r_xx  r_xy  r_xw |
                                                          | r_xy  r_yy  r_yw |
                                                          | r_xw  r_yw  r_ww |

and a free swimmer moves so that R_bb v + R_bu φ̇ = 0 (Wiezel & Or, arXiv:1603.02268, section 2.1).

Each entry is a sum of (a term of the links) × (a term of the joints). The two are computed apart because a
sweep reuses the first along a stroke and the second across eta. Only + − × ÷ and whole numbers appear, so
the same lines serve SIMD packs, arrays, power series and exact polynomials.
"""

from typing import Generic, NamedTuple

from purcell_fast.kernels.jit import formula
from purcell_fast.kernels.numbers import Number


class Links(NamedTuple, Generic[Number]):
    """The terms that depend on eta and the drag ratio alone. h = eta/2 is the distance to a joint."""

    excess: Number  # (k − 1) a: a side link's extra drag when it moves broadside
    excess_h: Number
    excess_hh: Number
    swing: Number  # k a²/2: the force on a side link that turns about its joint at unit rate
    swing_2h: Number
    h: Number
    arm: Number  # 2a/3: where along the link that force acts
    drag_ratio: Number
    ww_fixed: Number


class Joints(NamedTuple, Generic[Number]):
    """The terms that depend on the joints alone, with s1 = sin φ1, c1 = cos φ1, and so on."""

    ss_sum: Number  # s1² + s2²
    ss_gap: Number  # s1² − s2²
    sc_sum: Number  # s1 c1 + s2 c2
    sc_gap: Number  # s1 c1 − s2 c2
    s_sum: Number  # s1 + s2
    c_sum: Number  # c1 + c2
    c_gap: Number  # c2 − c1
    push_x: Number  # s1 φ̇1 − s2 φ̇2
    push_y: Number  # c1 φ̇1 + c2 φ̇2
    push_gap: Number  # c2 φ̇2 − c1 φ̇1
    rate_gap: Number  # φ̇2 − φ̇1
    rate_squared: Number  # φ̇1² + φ̇2²


@formula
def link_terms(eta: Number, drag_ratio: Number) -> Links[Number]:
    h = eta / 2
    side = (1 - eta) / 2
    excess = (drag_ratio - 1) * side
    swing = drag_ratio * side * side / 2
    arm = 2 * side / 3
    ww_fixed = drag_ratio * (eta * eta * eta / 12 + 2 * side * h * h) + 2 * swing * arm
    return Links(excess, excess * h, excess * h * h, swing, swing * eta, h, arm, drag_ratio, ww_fixed)


@formula
def joint_terms(c1: Number, s1: Number, c2: Number, s2: Number, rate1: Number, rate2: Number) -> Joints[Number]:
    return Joints(
        s1 * s1 + s2 * s2,
        s1 * s1 - s2 * s2,
        s1 * c1 + s2 * c2,
        s1 * c1 - s2 * c2,
        s1 + s2,
        c1 + c2,
        c2 - c1,
        s1 * rate1 - s2 * rate2,
        c1 * rate1 + c2 * rate2,
        c2 * rate2 - c1 * rate1,
        rate2 - rate1,
        rate1 * rate1 + rate2 * rate2,
    )


@formula
def body_motion(links: Links[Number], joints: Joints[Number]) -> tuple[Number, Number, Number, Number]:
    """Return vx, vy, ω and the effort, which is the power divided by `links.swing`."""
    r_xx = 1 + links.excess * joints.ss_sum
    r_yy = links.drag_ratio - links.excess * joints.ss_sum
    r_xy = links.excess * joints.sc_gap
    r_xw = -links.excess_h * joints.sc_sum - links.swing * joints.s_sum
    r_yw = links.excess_h * joints.ss_gap + links.swing * joints.c_gap
    r_ww = links.ww_fixed - links.excess_hh * joints.ss_sum + links.swing_2h * joints.c_sum

    # R_bu φ̇ = swing · (b_x, b_y, b_w). The common factor rides on the divisions for free.
    b_x = joints.push_x
    b_y = joints.push_y
    b_w = links.h * joints.push_gap + links.arm * joints.rate_gap

    # Cramer's rule gives ω from the cofactors of the last column. R_bb is positive definite, so no divisor is 0.
    c_xw = r_xy * r_yw - r_yy * r_xw
    c_yw = r_xy * r_xw - r_xx * r_yw
    c_ww = r_xx * r_yy - r_xy * r_xy
    turn = (c_xw * b_x + c_yw * b_y + c_ww * b_w) / (c_xw * r_xw + c_yw * r_yw + c_ww * r_ww)
    # What is left of the push moves the body: a 2×2 solve, whose determinant is c_ww.
    left_x = r_xw * turn - b_x
    left_y = r_yw * turn - b_y
    scale = links.swing / c_ww
    vx = (r_yy * left_x - r_xy * left_y) * scale
    vy = (r_xx * left_y - r_xy * left_x) * scale
    omega = -links.swing * turn

    effort = links.arm * joints.rate_squared + b_x * vx + b_y * vy + b_w * omega
    return vx, vy, omega, effort


@formula
def joint_pair(u: Number, w: Number, eps: Number | float, aspect: Number | float) -> tuple[Number, Number]:
    """Turn a gait's u = (s1 + s2)/2 and w = (s1 − s2)/2 into joint angles, or their rates into joint rates."""
    return eps * (u + aspect * w), eps * (u - aspect * w)
