"""A pack of strokes at one node: its links, and the motion of its mean frame.

The *mean frame* stands at the body's centroid, along the mean of its links' angles, both weighted by length. Any one
link rocks and sways during a stroke, and this frame hardly does, so RK4 follows it in far fewer steps.
"""

from purcell_fast.arrays import Floats
from purcell_fast.kernels.chain.layout import DRAG_RATIO, FIRST_LINK, FIRST_PROFILE, PAYLOAD, Chain
from purcell_fast.kernels.chain.resistance import (
    Point,
    Resistance,
    carried,
    free_motion,
    further,
    with_even_drag,
    with_link,
    with_share,
)
from purcell_fast.kernels.jit import formula, routine
from purcell_fast.kernels.numbers import Pack
from purcell_fast.kernels.simd import load, peek, splat, sqrt
from purcell_fast.kernels.trig import cos_sin


@formula
def link_at(pack: Floats, samples: Floats, chain: Chain, node: int, link: int) -> tuple[Pack, Pack, Pack]:
    """Return the link's length, its angle against the middle one, and that angle's rate."""
    row, column = FIRST_LINK + link * (1 + chain.terms), FIRST_PROFILE + link * chain.stride
    angle = rate = splat(0.0)
    for term in range(chain.terms):
        amplitude = load(pack, row + 1 + term, 0)
        angle = angle + amplitude * peek(samples, node, column + 2 * term)
        rate = rate + amplitude * peek(samples, node, column + 2 * term + 1)
    return load(pack, row, 0), angle, rate


@routine
def motion_at(pack: Floats, samples: Floats, chain: Chain, node: int) -> tuple[Pack, ...]:
    """Return the mean frame's vx, vy and ω, the power, its square root, and the joints' speed along their path."""
    drag_ratio = load(pack, DRAG_RATIO, 0)
    bend = bend_rate = squared = zero = splat(0.0)
    tip = centroid = Point(zero, zero, zero, zero)
    last_rate = link_at(pack, samples, chain, node, 0)[2]
    resistance = Resistance(zero, zero, zero, zero, zero, zero, zero, zero, zero, zero)
    for link in range(chain.links):
        length, angle, rate = link_at(pack, samples, chain, node, link)
        cos, sin = cos_sin(angle)
        centre = further(tip, 0.5 * length, cos, sin, rate)
        tip = further(centre, 0.5 * length, cos, sin, rate)
        resistance = with_link(resistance, length, drag_ratio, centre, cos, sin, rate)
        centroid = with_share(centroid, length, centre)
        bend, bend_rate = bend + length * angle, bend_rate + length * rate
        squared, last_rate = squared + (rate - last_rate) * (rate - last_rate), rate
    vx, vy, omega, power = free_motion(with_even_drag(resistance, load(pack, PAYLOAD, 0), tip))
    if chain.solved_from:
        row = chain.solved_from + 4 * node
        vx, vy, omega, power = (
            load(pack, row, 0),
            load(pack, row + 1, 0),
            load(pack, row + 2, 0),
            load(pack, row + 3, 0),
        )
    vx, vy = carried(centroid, vx, vy, omega)
    cos, sin = cos_sin(bend)
    # Where a motion meets no drag, rounding can leave the power just below zero.
    return cos * vx + sin * vy, cos * vy - sin * vx, omega + bend_rate, power, sqrt(abs(power)), sqrt(squared)


@routine
def mean_frame_at(pack: Floats, samples: Floats, chain: Chain, node: int) -> tuple[Pack, Pack, Pack]:
    """Return its x, y and θ, as the body's own frame sees them."""
    x = y = bend = behind = splat(0.0)
    for link in range(chain.links):
        length, angle, _ = link_at(pack, samples, chain, node, link)
        cos, sin = cos_sin(angle)
        # The share of the body that lies ahead of a link's centre moves with it, and so may the body's own frame.
        to_middle = min(max(0.5 * chain.links - link, 0.0), 1.0)
        reach = length * (1.0 - behind - 0.5 * length - to_middle)
        x, y, bend, behind = x + reach * cos, y + reach * sin, bend + length * angle, behind + length
    return x, y, bend
