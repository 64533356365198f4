"""Integrate one pack of strokes along a sampled gait. This is the inner loop."""

from collections.abc import Callable

from purcell_fast.arrays import Floats
from purcell_fast.kernels.jit import by_presence, formula, routine
from purcell_fast.kernels.layout import DU, DW, LANES, PER_RATE, PIECE_NODES, U, W
from purcell_fast.kernels.numbers import Pack, Real
from purcell_fast.kernels.purcell.layout import ASPECT, DRAG_RATIO, EPS, ETA, INPUT_ROWS, Run, Weights
from purcell_fast.kernels.resistance import Joints, Links, body_motion, joint_pair, joint_terms, link_terms
from purcell_fast.kernels.rk4 import Pose, rk4_step, whole_cycle
from purcell_fast.kernels.simd import at_least, load, peek, splat, sqrt, store
from purcell_fast.kernels.trig import cos_sin
from purcell_fast.spans import FULL_CYCLE

# Where nothing moves, quotients are 0/0. Dividing by at least this makes them 0 without a branch.
_TINY = 1e-300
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
def _offset(run: Run, n: int) -> int:
    """Where node n's first term stands in a table. Terms lie LANES apart, so that one register addresses all."""
    return ((n - run.begin) // LANES) * _TERMS * LANES + (n - run.begin) % LANES


@formula
def tabulate_joints(table: Floats, worker: int, samples: Floats, run: Run, eps: float, aspect: float) -> None:
    """Put in the worker's row of `table` the joint terms, which all strokes of one eps and aspect share."""
    for n in range(run.begin, run.end, LANES):
        u, w = load(samples, U, n), load(samples, W, n)
        joints = _joints(u, w, load(samples, DU, n), load(samples, DW, n), eps, aspect)
        for term in range(_TERMS):
            store(table, worker, _offset(run, n) + term * LANES, joints[term])


def _computed_joints(
    table: None, worker: int, run: Run, samples: Floats, n: int, eps: Pack, aspect: Pack
) -> Joints[Pack]:
    u, w = splat(peek(samples, U, n)), splat(peek(samples, W, n))
    return _joints(u, w, splat(peek(samples, DU, n)), splat(peek(samples, DW, n)), eps, aspect)


def _tabulated_joints(
    table: Floats, worker: int, run: Run, samples: Floats, n: int, eps: Pack, aspect: Pack
) -> Joints[float]:
    at = _offset(run, n)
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
def motion_at(
    links: Links[Pack], eps: Pack, aspect: Pack, samples: Floats, n: int, table: Floats | None, worker: int, run: Run
) -> tuple[Pack, ...]:
    """Return vx, vy, ω, the effort and its square root at node n."""
    joints = _joints_at(table, worker, run, samples, n, eps, aspect)
    vx, vy, omega, effort = body_motion(links, joints)
    # W is singular at eta = 0, where rounding can leave the effort just below zero.
    return vx, vy, omega, effort, sqrt(abs(effort))


@formula
def _fourth_difference(a: Pack, b: Pack, c: Pack, d: Pack, e: Pack) -> Pack:
    """The part of a pair of steps in the gap between Simpson's rule at h and at 2h."""
    return abs((a + e) + 6.0 * c - 4.0 * (b + d))


@routine
def integrate_pack(
    pack: Floats,
    samples: Floats,
    run: Run,
    span: int,
    weights: Weights,
    table: Floats | None,
    worker: int,
    halved: int | None,
) -> None:
    """Fill the OUTPUTS in `pack`, shape (13, LANES), from its INPUTS. Without `table`, eps may differ by lane."""
    eps, aspect, eta = load(pack, EPS, 0), load(pack, ASPECT, 0), load(pack, ETA, 0)
    links = link_terms(eta, load(pack, DRAG_RATIO, 0))
    # The usual case is compiled apart, so that the constant 0 removes the doubling loops.
    halvings, zero = 0 if halved is None else run.halvings, splat(0.0)
    # `coarse` takes one step for every two, through the same nodes.
    pose = coarse = Pose(zero, zero, zero, zero + 1.0, zero)
    # The periods do not feed back into the motion, so for them RK4 is Simpson's rule, and they are sums over nodes.
    period = period_gap = torque = differences = worst_difference = zero
    extrapolation = weights.period_extrapolation
    of_ends, of_quarters, of_middle = 1 - extrapolation, 4 + 4 * extrapolation, 2 - 6 * extrapolation

    n = run.begin
    while n < run.end:
        last = n + int(peek(samples, PIECE_NODES, n)) - 1
        per_rate = peek(samples, PER_RATE, n)
        a = motion_at(links, eps, aspect, samples, n, table, worker, run)
        while n < last:
            b = motion_at(links, eps, aspect, samples, n + 1, table, worker, run)
            c = motion_at(links, eps, aspect, samples, n + 2, table, worker, run)
            d = motion_at(links, eps, aspect, samples, n + 3, table, worker, run)
            e = motion_at(links, eps, aspect, samples, n + 4, table, worker, run)
            pose = rk4_step(rk4_step(pose, a, b, c, 1.0, halvings), c, d, e, 1.0, halvings)
            coarse = rk4_step(coarse, a, c, e, 2.0, halvings)
            ends, quarters = a[4] + e[4], b[4] + d[4]
            period = period + (ends + 2.0 * c[4] + 4.0 * quarters)
            gap = 4.0 * quarters - ends - 6.0 * c[4]
            period_gap, worst_difference = period_gap + gap, at_least(worst_difference, abs(gap))
            differences = differences + _fourth_difference(a[2], b[2], c[2], d[2], e[2])
            torque = torque + per_rate * (of_ends * (a[3] + e[3]) + of_quarters * (b[3] + d[3]) + of_middle * c[3])
            a = e
            n += 4
        n += 1

    x, y, theta = whole_cycle(pose, 1.0, span)
    coarse_x, coarse_y, coarse_theta = whole_cycle(coarse, 2.0, span)
    gap_x, gap_y = x - coarse_x, y - coarse_y
    # With no middle link the swimmer is a scallop. It returns exactly, and all that RK4 finds is its own error.
    is_scallop = at_least(1.0 - eta * (1 / _TINY), 0.0)
    x, y = x + weights.motion_extrapolation * gap_x, y + weights.motion_extrapolation * gap_y
    theta = theta + weights.motion_extrapolation * (theta - coarse_theta)
    x, y, theta = x - is_scallop * x, y - is_scallop * y, theta - is_scallop * theta
    scale = (1.0 if span == FULL_CYCLE else 4.0) / 6
    time_scale = scale * sqrt(links.swing)
    period = time_scale * (period + extrapolation * period_gap)
    sideways = weights.motion_sideways * scale * (pose.y - 2.0 * coarse.y)
    gap = sqrt(gap_x * gap_x + gap_y * gap_y + sideways * sideways)
    error = weights.motion_gap * gap + scale * weights.motion_difference * differences
    period_error = time_scale * (weights.period_gap * abs(period_gap) + weights.period_difference * worst_difference)
    error, period_error = error - is_scallop * error, at_least(period_error, _ROOT_OF_ROUNDING * is_scallop * period)
    efficiency = (x * x + y * y) / at_least(period * period, _TINY)
    torque_period = scale * links.swing * abs(torque) / at_least(eps, _TINY)
    results = (x, y, theta, period, efficiency, torque_period, error, period_error)
    for row in range(len(results)):
        store(pack, INPUT_ROWS + row, 0, results[row])
