"""Integrate one pack of strokes along a sampled gait. This is the inner loop."""

from collections.abc import Callable

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import by_presence, formula, routine
from purcell_fast.kernels.layout import (
    ASPECT,
    DISPLACEMENT,
    DISPLACEMENT_ERROR,
    DRAG_RATIO,
    DRIFT,
    DU,
    DW,
    EFFICIENCY,
    EPS,
    ETA,
    LANES,
    PER_RATE,
    PERIOD,
    PERIOD_ERROR,
    PIECE_NODES,
    ROTATION,
    TORQUE_PERIOD,
    Blend,
    Run,
    U,
    W,
)
from purcell_fast.kernels.numbers import Real
from purcell_fast.kernels.resistance import Joints, Links, body_motion, joint_pair, joint_terms, link_terms
from purcell_fast.kernels.rk4 import Pose, rk4_step, whole_cycle
from purcell_fast.kernels.simd import Pack, at_least, load, peek, splat, sqrt, store
from purcell_fast.kernels.trig import cos_sin
from purcell_fast.spans import FULL_CYCLE

# Where nothing moves, quotients are 0/0. Dividing by at least this makes them 0 without a branch.
_TINY = 1e-300
_ASIDE = 0.3
# Where W is singular the effort may be all rounding, and its root is then this share of the usual.
_ROOT_OF_ROUNDING = 5e-8
_TERMS = len(Joints._fields)


@formula
def _joints(u: Pack, w: Pack, du: Pack, dw: Pack, eps: Real, aspect: Real) -> Joints[Pack]:
    phi1, phi2 = joint_pair(u, w, eps, aspect)
    rate1, rate2 = joint_pair(du, dw, eps, aspect)
    cos1, sin1 = cos_sin(phi1)
    cos2, sin2 = cos_sin(phi2)
    return joint_terms(cos1, sin1, cos2, sin2, rate1, rate2)


@formula
def _place(run: Run, n: int) -> int:
    """Where node n's first term stands in a table. Terms lie LANES apart, so that one register addresses all."""
    return ((n - run.begin) // LANES) * _TERMS * LANES + (n - run.begin) % LANES


@routine
def tabulate_joints(table: Floats, worker: int, samples: Floats, run: Run, eps: float, aspect: float) -> None:
    """Put in the worker's row of `table` the joint terms, which all strokes of one eps and aspect share."""
    for n in range(run.begin, run.end, LANES):
        u, w = load(samples, U, n), load(samples, W, n)
        joints = _joints(u, w, load(samples, DU, n), load(samples, DW, n), eps, aspect)
        for term in range(_TERMS):
            store(table, worker, _place(run, n) + term * LANES, joints[term])


def _computed_joints(
    table: None, worker: int, run: Run, samples: Floats, n: int, eps: Pack, aspect: Pack
) -> Joints[Pack]:
    u, w = splat(peek(samples, U, n)), splat(peek(samples, W, n))
    return _joints(u, w, splat(peek(samples, DU, n)), splat(peek(samples, DW, n)), eps, aspect)


def _tabulated_joints(
    table: Floats, worker: int, run: Run, samples: Floats, n: int, eps: Pack, aspect: Pack
) -> Joints[float]:
    at = _place(run, n)
    return Joints(
        peek(table, worker, at + 0 * LANES),
        peek(table, worker, at + 1 * LANES),
        peek(table, worker, at + 2 * LANES),
        peek(table, worker, at + 3 * LANES),
        peek(table, worker, at + 4 * LANES),
        peek(table, worker, at + 5 * LANES),
        peek(table, worker, at + 6 * LANES),
        peek(table, worker, at + 7 * LANES),
        peek(table, worker, at + 8 * LANES),
        peek(table, worker, at + 9 * LANES),
        peek(table, worker, at + 10 * LANES),
        peek(table, worker, at + 11 * LANES),
    )


# A float serves wherever a pack does.
_joints_at: Callable[..., Joints[Pack]] = by_presence(_computed_joints, _tabulated_joints)


@formula
def _visit(
    links: Links[Pack], eps: Pack, aspect: Pack, samples: Floats, n: int, table: Floats | None, worker: int, run: Run
) -> tuple[Pack, ...]:
    """Return vx, vy, ω, the effort and its square root at node n."""
    joints = _joints_at(table, worker, run, samples, n, eps, aspect)
    vx, vy, omega, effort = body_motion(links, joints)
    # W is singular at eta = 0, where rounding can leave the effort just below zero.
    return vx, vy, omega, effort, sqrt(abs(effort))


@formula
def _wiggle(a: Pack, b: Pack, c: Pack, d: Pack, e: Pack) -> Pack:
    """The fourth difference: the part of a pair of steps in the gap between Simpson's rule at h and at 2h."""
    return abs((a + e) + 6.0 * c - 4.0 * (b + d))


def _never_halved(marker: None, run: Run) -> int:
    return 0


def _as_run_says(marker: int, run: Run) -> int:
    return run.halvings


# The usual case is compiled apart, so that the constant 0 removes the doubling loops.
_halvings: Callable[..., int] = by_presence(_never_halved, _as_run_says)


@routine
def integrate_pack(
    pack: Floats,
    samples: Floats,
    run: Run,
    span: int,
    blend: Blend,
    table: Floats | None,
    worker: int,
    halved: int | None,
) -> None:
    """Fill the outputs in `pack`, shape (12, LANES), from its inputs. Without `table`, eps may differ by lane."""
    eps, aspect, eta = load(pack, EPS, 0), load(pack, ASPECT, 0), load(pack, ETA, 0)
    links = link_terms(eta, load(pack, DRAG_RATIO, 0))
    halvings, zero = _halvings(halved, run), splat(0.0)
    # `rough` takes one step for every two, through the same nodes.
    pose = rough = Pose(zero, zero, zero, zero + 1.0, zero)
    # The periods do not feed back into the motion, so for them RK4 is Simpson's rule, and they are sums over nodes.
    period = period_gap = torque = wiggles = worst_wiggle = zero
    beyond = blend.period_extrapolation
    of_ends, of_quarters, of_middle = 1 - beyond, 4 + 4 * beyond, 2 - 6 * beyond

    n = run.begin
    while n < run.end:
        last = n + int(peek(samples, PIECE_NODES, n)) - 1
        per_rate = peek(samples, PER_RATE, n)
        a = _visit(links, eps, aspect, samples, n, table, worker, run)
        while n < last:
            b = _visit(links, eps, aspect, samples, n + 1, table, worker, run)
            c = _visit(links, eps, aspect, samples, n + 2, table, worker, run)
            d = _visit(links, eps, aspect, samples, n + 3, table, worker, run)
            e = _visit(links, eps, aspect, samples, n + 4, table, worker, run)
            pose = rk4_step(rk4_step(pose, a, b, c, 1.0, halvings), c, d, e, 1.0, halvings)
            rough = rk4_step(rough, a, c, e, 2.0, halvings)
            ends, quarters = a[4] + e[4], b[4] + d[4]
            period = period + (ends + 2.0 * c[4] + 4.0 * quarters)
            gap = 4.0 * quarters - ends - 6.0 * c[4]
            period_gap, worst_wiggle = period_gap + gap, at_least(worst_wiggle, abs(gap))
            wiggles = wiggles + _wiggle(a[2], b[2], c[2], d[2], e[2])
            torque = torque + per_rate * (of_ends * (a[3] + e[3]) + of_quarters * (b[3] + d[3]) + of_middle * c[3])
            a = e
            n += 4
        n += 1

    x, y, theta = whole_cycle(pose, 1.0, span)
    rough_x, rough_y, rough_theta = whole_cycle(rough, 2.0, span)
    gap_x, gap_y = x - rough_x, y - rough_y
    # With no middle link the swimmer is a scallop. It returns exactly, and all that RK4 finds is its own error.
    still = at_least(1.0 - eta * (1 / _TINY), 0.0)
    x, y = x + blend.motion_extrapolation * gap_x, y + blend.motion_extrapolation * gap_y
    theta = theta + blend.motion_extrapolation * (theta - rough_theta)
    x, y, theta = x - still * x, y - still * y, theta - still * theta
    weight = (1.0 if span == FULL_CYCLE else 4.0) / 6
    time_scale = weight * sqrt(links.swing)
    period = time_scale * (period + beyond * period_gap)
    # The gap passes through zero by chance, at some strokes of a map. The sideways one, which symmetry cancels in the
    # result, and the wiggles cover there.
    aside = _ASIDE * weight * (pose.y - 2.0 * rough.y)
    gap = sqrt(gap_x * gap_x + gap_y * gap_y + aside * aside)
    error = blend.motion_gap * gap + weight * blend.motion_wiggle * wiggles
    store(pack, DISPLACEMENT, 0, x)
    store(pack, DRIFT, 0, y)
    store(pack, ROTATION, 0, theta)
    store(pack, PERIOD, 0, period)
    store(pack, EFFICIENCY, 0, (x * x + y * y) / at_least(period * period, _TINY))
    store(pack, TORQUE_PERIOD, 0, weight * links.swing * abs(torque) / at_least(eps, _TINY))
    store(pack, DISPLACEMENT_ERROR, 0, error - still * error)
    error = time_scale * (blend.period_gap * abs(period_gap) + blend.period_wiggle * worst_wiggle)
    store(pack, PERIOD_ERROR, 0, at_least(error, _ROOT_OF_ROUNDING * still * period))
