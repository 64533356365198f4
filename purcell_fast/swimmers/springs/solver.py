"""Find the periodic cycles of strokes on springs or driven by torques."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from purcell_fast.arrays import Bools, Columns, Floats, Ints, Values, subset
from purcell_fast.errors import InputError
from purcell_fast.gaits.curves import stretched
from purcell_fast.gaits.gait import Gait, is_wave
from purcell_fast.gaits.timetable import timetable_of
from purcell_fast.gaits.wave import wave_on
from purcell_fast.inputs.stroke import MAX_STEPS, Stroke
from purcell_fast.kernels.springs import layout
from purcell_fast.kernels.springs.tableaus import RADAU, RK4
from purcell_fast.swimmers.block import Block
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.fluids.rods import Rods
from purcell_fast.swimmers.solver import History, Limits, Solver
from purcell_fast.swimmers.springs.accuracy import excess, unseen_errors, unseen_layers
from purcell_fast.swimmers.springs.linear import LINKS, SprungStrokes
from purcell_fast.swimmers.springs.mesh import Mesh, first_meshes, sample, usual_counts
from purcell_fast.swimmers.steps import DOUBLINGS_AFTER_FAILURE, Excess, joint_travel, refine

_MOST_DOUBLINGS, _DOUBLINGS_AT_ONCE = 7, 3
# Of a coarse mesh. A step of it takes about 5 kB.
_MOST_STEPS = 2**19
_TABLES_AT_ONCE = 32
_OF_MOTION = ("displacement", "drift", "rotation", "displacement_error")
_FOUND = (*_OF_MOTION, "period", "period_error", "peak_angle", "multiplier", "heading")
_NOT_FOUND = "the cycle that grows out of small strokes ends before this eps, or could not be resolved; lower eps"
# A circle of radius π: as far as the joints of a swimmer that does not collide usually travel.
_FULL_TRAVEL = 8 * np.pi
# With so many wavelengths on three links, neighbours tilt opposite ways, and the joints travel farthest.
_WIDEST_WAVES = 1.5


class _Cycle(NamedTuple):
    """A stroke's cycle in full, in the first lane of `scratch`."""

    mesh: Mesh
    method: layout.Tableau
    scratch: layout.Scratch


def _alike(keys: Ints) -> list[Ints]:
    """Group the places of equal keys."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def _path(gait: Gait, waves: float) -> Gait:
    return wave_on(3, waves) if is_wave(gait) else gait


class _Search:
    """With given `steps` nothing is refined, and a cycle that was found counts as settled whatever its error."""

    def __init__(self, strokes: SprungStrokes, steps: int | None) -> None:
        self._strokes, self._steps = strokes, steps
        self._block = np.zeros((layout.ALL_ROWS, len(strokes.values["eta"])))
        self.columns = dict(zip(layout.FIELDS, self._block, strict=True))
        for name, values in strokes.values.items():
            self.columns[name][:] = values
        self.settled: Bools = np.zeros(self._block.shape[1], bool)
        self.last: _Cycle | None = None
        self._meshes, self._layers = first_meshes(strokes, steps), unseen_layers(strokes)

    def run(self) -> Self:
        sought = np.flatnonzero(~np.any(list(self._strokes.unsolvable.values()), axis=0))
        for chosen, tables in self._batches(sought):
            refine(partial(self._integrate, tables), chosen, 0 if self._steps else _MOST_DOUBLINGS, _DOUBLINGS_AT_ONCE)
        return self

    def _batches(self, chosen: Ints) -> Iterator[tuple[Ints, Floats | None]]:
        """Yield some of the strokes, and the tables of G and W that they need. Local drag needs none."""
        if not isinstance(self._strokes.fluid, Rods):
            yield chosen, None
            return
        from purcell_fast.kernels.rods.lattice import POINTS
        from purcell_fast.swimmers.springs.tables import tables_of

        firsts, of_stroke = self._strokes.bodies
        sought, place = np.unique(of_stroke[chosen], return_inverse=True)
        bodies = np.column_stack([self.columns[name][firsts[sought]] for name in (*LINKS, "payload", "slenderness")])
        self.columns["table_row"][chosen] = place % _TABLES_AT_ONCE * POINTS
        for batch, members in enumerate(_alike(place // _TABLES_AT_ONCE)):
            some = bodies[batch * _TABLES_AT_ONCE :][:_TABLES_AT_ONCE]
            yield chosen[members], tables_of(tuple(map(tuple, some.tolist())), self._strokes.is_purcells)

    def _call_kernel(self, tables: Floats | None, mesh: Mesh, chosen: Ints) -> None:
        from purcell_fast.kernels.springs.launch import find_all

        timetable, sprung, method = self._strokes.timetable, self._strokes.sprung, RK4 if mesh.explicit else RADAU
        steps = mesh.steps(timetable)
        if len(steps.leg) > _MOST_STEPS:
            self.columns["status"][chosen] = np.nan
            return
        closing = -1.0 if timetable.is_mirrored else 1.0
        uneven = True if tables is None and not self._strokes.is_purcells else None
        setup = layout.Setup(sprung.start, sprung.stop, self._strokes.by_torque, closing, uneven)
        coarse, fine = sample(timetable, steps, method.c), sample(timetable, steps.split(2), method.c)
        inputs = self._block[: layout.INPUT_ROWS, chosen]
        self._block[:, chosen], scratch = find_all(inputs, tables, setup, method, coarse, fine)
        self.last = _Cycle(mesh, method, scratch)

    def _integrate(self, tables: Floats | None, chosen: Ints, doublings: Ints) -> Excess:
        explicit, even, depths, _ = meshes = np.vstack([self._meshes[:, chosen], doublings])
        for members in _alike(((even * 64 + depths) * 16 + doublings) * 2 + explicit):
            self._call_kernel(tables, Mesh(*meshes[:, members[0]].tolist()), chosen[members])
        found, tabulated = subset(self.columns, chosen), tables is not None
        with np.errstate(all="ignore"):
            for name, unseen in unseen_errors(found, self._layers[chosen], tabulated).items():
                self.columns[name][chosen] = found[name] = found[name] + unseen
            ratios = np.where(found["status"] == layout.FOUND, excess(found, tabulated), np.nan)
        self.settled[chosen] = np.isfinite(ratios) if self._steps else ratios <= 1
        # Where RK4 has failed, the implicit method takes over.
        self._meshes[0, chosen[~np.isfinite(ratios)]] = False
        # A branch may only seem to end, on a mesh that is too coarse. It must still do so on a finer one.
        ended = (found["status"] == layout.BRANCH_ENDS) & (doublings >= DOUBLINGS_AFTER_FAILURE) & (explicit == 0)
        places = np.flatnonzero(~ended & ~np.isnan(found["status"]))
        return Excess(places, ratios[places])


def _history(stroke: Stroke, strokes: SprungStrokes, cycle: _Cycle) -> History:
    """A row for the end of each step, and one for the start of each leg, where rates may jump."""
    timetable, method, sprung = strokes.timetable, cycle.method, list(strokes.sprung)
    steps = cycle.mesh.steps(timetable).split(2)
    opens = np.diff(steps.leg, prepend=-1) > 0
    step = np.repeat(np.arange(len(opens)), 1 + opens)
    at_end = np.diff(step, append=len(opens)) > 0
    leg, share = steps.leg[step], steps.start[step] + at_end * steps.width[step]
    durations, eps = np.diff(timetable.times)[leg], stroke.values["eps"]
    commands, rates = (eps * stretched(each, stroke.values["aspect"]) for each in timetable.motion(leg, share))

    first_angles, moves = np.split(cycle.scratch.cycle[:, 0], [layout.FIRST_MOVE])
    path = cycle.scratch.path[:, 0].reshape(-1, layout.PATH_ROWS)[:, : layout.PATH_ENERGY]
    states = np.vstack([[*first_angles, 0, 0, 0], path])[step + at_end]
    # The slope of each step's cubic, at its start or its end.
    weights = np.where(at_end[:, None], [1, 2, 3] @ method.cubic, method.cubic[0])
    slopes = np.einsum("ns,nsj->nj", weights, moves.reshape(len(opens), -1, 2)[step])
    angles = commands.copy()
    angles[:, sprung] = states[:, sprung]
    rates[:, sprung] = slopes[:, sprung] / (steps.width[step] * durations)[:, None]
    time, place, theta = timetable.times[leg] + share * durations, states[:, 2] + 1j * states[:, 3], states[:, 4]
    first = time, angles, rates, place, theta, commands
    if not timetable.is_mirrored:
        return History(*first)
    # The second half is the first, mirrored in the middle link. Without a corner, they share a row.
    onward = place[-1] + np.exp(1j * theta[-1]) * place.conj()
    second, skip = (time + 0.5, -angles, -rates, onward, theta[-1] - theta, -commands), bool(timetable.curve.harmonic)
    time, angles, rates, place, theta, commands = (
        np.concatenate([one, other[skip:]]) for one, other in zip(first, second, strict=True)
    )
    return History(time, angles, rates, place, theta, commands)


class SprungSolver(Solver):
    def step_cost(self, limits: Limits) -> int:
        """Real rods on another body than Purcell's also pay for a table of each body, which is solved afresh."""
        return 256 if not isinstance(self.fluid, Rods) or Body.like(limits, self.settings).is_purcells else 4096

    def _inputs(self, values: Values) -> dict[str, Floats]:
        """Those of the kernel, with one value for each stroke."""
        body = Body.of(values, self.settings)
        inputs = {name: values[name] for name in (self.fluid.axis, "aspect", "stiffness", "eps")}
        inputs |= dict(zip(LINKS, body.lengths.T, strict=True), payload=body.payload)
        return {name: np.full(np.size(values["eps"]), each, float) for name, each in inputs.items()}

    def _strokes(self, path: Gait, inputs: Columns) -> SprungStrokes:
        sprung, by_torque = self.settings.sprung_joints, self.settings.drive == "torque"
        return SprungStrokes(timetable_of(path), self.fluid, sprung, by_torque, inputs)

    def strokes(self, stroke: Stroke) -> SprungStrokes:
        return self._strokes(stroke.path, self._inputs(stroke.values))

    def _groups(self, gait: Gait, columns: Columns) -> Iterator[tuple[Ints, SprungStrokes]]:
        """Yield the places of strokes that share a path, and those strokes. Purcell's body has its own groups."""
        inputs = self._inputs(columns)
        waves, paths = np.unique(columns["waves"], return_inverse=True) if is_wave(gait) else (np.zeros(1), 0)
        kinds = 2 * paths + ((inputs["back"] != inputs["front"]) | (inputs["payload"] != 0))
        for places in _alike(kinds):
            yield places, self._strokes(_path(gait, float(waves[kinds[places[0]] // 2])), subset(inputs, places))

    def compute(self, gait: Gait, block: Block, rows: range, firsts: Ints | None = None) -> None:
        if not rows:
            return
        out = subset({**block, "heading": block.heading}, slice(rows.start, rows.stop))
        for places, strokes in self._groups(gait, out):
            cycles = _Search(strokes, self.settings.steps).run()
            found, settled = cycles.columns, cycles.settled
            # With a link of no length the swimmer is a scallop. It returns exactly, so all that the steps find is their
            # error. At eta 1 nothing moves, and they find nothing.
            is_scallop = (found["eta"] == 0) | ((found["back"] == 0) != (found["front"] == 0))
            for name in _OF_MOTION:
                found[name][is_scallop] = 0
            for name in _FOUND:
                out[name][places] = np.where(settled, found[name], np.nan)
            out["settled"][places], out["collides"][places] = settled, settled & (found["contact"] >= 0)
        speed = np.hypot(out["displacement"], out["drift"]) / np.where(out["period"] == 0, np.inf, out["period"])
        out["efficiency"][:], out["torque_period"][:] = speed**2, np.nan
        if isinstance(self.fluid, Rods):
            out["drag_ratio"][:] = Rods.drag_ratio(out["slenderness"])

    def gaps(self, gait: Gait, columns: Columns) -> dict[str, int]:
        rows, counts = np.flatnonzero(~columns["settled"]), Counter[str]()
        for _, strokes in self._groups(gait, subset(columns, rows)):
            counts.update({reason: int(chosen.sum()) for reason, chosen in strokes.unsolvable.items()})
        counts[_NOT_FOUND] = len(rows) - counts.total()
        return +counts

    def history(self, stroke: Stroke) -> History:
        strokes = self.strokes(stroke)
        cycles = _Search(strokes, stroke.settings.steps).run()
        if cycles.last is None or not cycles.settled[0]:
            reasons = (reason for reason, chosen in strokes.unsolvable.items() if chosen[0])
            raise InputError(f"This stroke has no cycle to trace: {next(reasons, _NOT_FOUND)}.")
        return _history(stroke, strokes, cycles.last)._replace(multiplier=float(cycles.columns["multiplier"][0]))

    def _usual_count(self, gait: Gait, eps: float, aspect: float, own_travel: float = 0) -> int:
        """The fine mesh's steps for the joints' longest usual travel. That of a torque depends on much else."""
        timetable = timetable_of(_path(gait, _WIDEST_WAVES))
        travel = float(joint_travel(timetable.curve, aspect, eps))
        if self.settings.drive == "torque":
            travel = max(_FULL_TRAVEL, travel * (self.settings.springs != "both"))
        return 2 * int(np.ceil(usual_counts(timetable, np.array(max(travel, own_travel)))))

    def most_steps(self, gait: Gait, limits: Limits) -> int:
        timetable, given = timetable_of(_path(gait, _WIDEST_WAVES)), self.settings.steps
        wanted = given or 3 * self._usual_count(gait, limits["eps"][1], limits["aspect"][1])
        steps = Mesh(False, -(-wanted // 2), 0, 1).steps(timetable)
        return len(steps.leg) * (2 if timetable.is_mirrored else 1)

    def smooth_steps(self, stroke: Stroke, factor: int) -> int:
        strokes = self.strokes(stroke)
        own = 0 if np.any(list(strokes.unsolvable.values())) else float(strokes.travel[0])
        usual = self._usual_count(stroke.gait, stroke.values["eps"], stroke.values["aspect"], own)
        # Twice, since RK4 may have to do with the same steps.
        return min(2 * factor * usual, MAX_STEPS)

    def inaccurate(self, columns: Columns) -> Ints:
        return np.flatnonzero(excess({**columns, **self._inputs(columns)}, isinstance(self.fluid, Rods)) > 1 + 1e-9)
