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


@routine
def integrate_pack(pack: Floats, samples: Floats, run: Run, span: int, table: Floats | None, worker: int) -> None:
    """Fill the outputs in `pack`, shape (12, LANES), from its inputs. Without `table`, eps may differ by lane."""
    eps, aspect = load(pack, EPS, 0), load(pack, ASPECT, 0)
    links = link_terms(load(pack, ETA, 0), load(pack, DRAG_RATIO, 0))
    halvings = run.halvings
    zero = splat(0.0)
    # `rough` takes one step for every two, through the same nodes. Its distance from `pose` is the error estimate.
    pose = rough = Pose(zero, zero, zero, zero + 1.0, zero)
    # The periods do not feed back into the motion, so for them RK4 is Simpson's rule: sums over three kinds of node.
    ends = middles = quarters = torque = zero

    n = run.begin
    while n < run.end:
        last = n + int(samples[PIECE_NODES, n]) - 1
        per_rate = samples[PER_RATE, n]
        a = _visit(links, eps, aspect, samples, n, table, worker, run)
        while n < last:
            b = _visit(links, eps, aspect, samples, n + 1, table, worker, run)
            c = _visit(links, eps, aspect, samples, n + 2, table, worker, run)
            d = _visit(links, eps, aspect, samples, n + 3, table, worker, run)
            e = _visit(links, eps, aspect, samples, n + 4, table, worker, run)
            # The usual case gets its own copy, in which the constant 0 removes the doubling loops.
            if halvings == 0:
                pose = rk4_step(rk4_step(pose, a, b, c, 1.0, 0), c, d, e, 1.0, 0)
                rough = rk4_step(rough, a, c, e, 2.0, 0)
            else:
                pose = rk4_step(rk4_step(pose, a, b, c, 1.0, halvings), c, d, e, 1.0, halvings)
                rough = rk4_step(rough, a, c, e, 2.0, halvings)
            ends = ends + (a[4] + e[4])
            middles = middles + c[4]
            quarters = quarters + (b[4] + d[4])
            torque = torque + per_rate * (a[3] + e[3] + 2.0 * c[3] + 4.0 * (b[3] + d[3]))
            a = e
            n += 4
        n += 1

    x, y, theta = whole_cycle(pose, 1.0, span)
    rough_x, rough_y, _ = whole_cycle(rough, 2.0, span)
    weight = (1.0 if span == FULL_CYCLE else 4.0) / 6
    time_scale = weight * sqrt(links.swing)
    period = time_scale * (ends + 2.0 * middles + 4.0 * quarters)
    store(pack, DISPLACEMENT, 0, x)
    store(pack, DRIFT, 0, y)
    store(pack, ROTATION, 0, theta)
    store(pack, PERIOD, 0, period)
    store(pack, EFFICIENCY, 0, (x * x + y * y) / at_least(period * period, _TINY))
    store(pack, TORQUE_PERIOD, 0, weight * links.swing * abs(torque) / at_least(eps, _TINY))
    gap = sqrt((x - rough_x) * (x - rough_x) + (y - rough_y) * (y - rough_y))
    # A gap along one line passes through zero by chance. The sideways one, which symmetry cancels, covers there.
    store(pack, DISPLACEMENT_ERROR, 0, at_least(gap, abs(pose.y - 2.0 * rough.y) / 96))
    store(pack, PERIOD_ERROR, 0, abs(period - time_scale * (2.0 * ends + 8.0 * middles)))
