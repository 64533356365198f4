"""Compute a result's strokes between its grid's points, and so move a maximum of the grid to the exact one nearby."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from purcell_fast.arrays import Bools, Columns, Floats, Ints, Values, subset
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.query.cells import Cells, count
from purcell_fast.query.sources import ACROSS, Source
from purcell_fast.query.trust_region import climb
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.direction import as_judged
from purcell_fast.swimmers.drives import model_for
from purcell_fast.swimmers.objectives import Objective
from purcell_fast.swimmers.rows import block_of, compute_points

# Central differences with these steps put a top within about 1e-7, and one on the colliding region's edge within 1e-4.
_SPACING, _EDGE_SPACING = 2e-4, 1e-3
_BISECTIONS = 26
_LONGEST_SLIDE = 0.02
# A stroke at the edge keeps this far from it, so that it is collision-free also when rounded for printing.
_EDGE_MARGIN = 2e-6


def _is_monotonic(stroke: Stroke) -> bool:
    """Whether strokes get harder, and collide, toward an end of each axis. Waves and other bodies may do so between."""
    return Body.like(stroke.values, stroke.settings).is_purcells and "waves" not in stroke.values


class Probe:
    """Uses one generous number of steps for all strokes, so that results vary smoothly. The `hardest` set it."""

    def __init__(self, stroke: Stroke, hardest: Sequence[Mapping[str, float]], with_heading: bool = False) -> None:
        self._hardest, self._with_heading = hardest, with_heading
        self.stroke, self.model = stroke, model_for(stroke.values, stroke.settings)
        self._solver = self.model.solver(stroke.values)
        self._steps: dict[int, int] = {}

    def for_direction(self) -> "Probe":
        """Its motion along its `heading` has the sign of the direction."""
        return Probe(as_judged(self.stroke), self._hardest, with_heading=True)

    def _inputs(self, cells: Values) -> Values:
        return {name: cells[name] for name in self.stroke.values}

    def at(self, cells: Values, factor: int = 2) -> Cells:
        """The strokes at the inputs among `cells`, in the shape to which those broadcast."""
        if factor not in self._steps:
            self._steps[factor] = max(self._solver.smooth_steps(self.stroke.at(**at), factor) for at in self._hardest)
        inputs = self._inputs(cells)
        block = compute_points(self.stroke.with_steps(self._steps[factor]), inputs, self._with_heading)
        shape = np.broadcast(*inputs.values()).shape
        return {name: values.reshape(shape) for name, values in {**block, "heading": block.heading}.items()}

    def collides(self, cells: Values) -> Bools:
        inputs = self._inputs(cells)
        block = block_of(self.model, inputs)
        if block.count:
            self._solver.collisions(self.stroke.gait, block)
        return block["collides"].reshape(np.broadcast(*inputs.values()).shape)


def probe_for(source: Source, gait: str, cells: Columns) -> Probe | None:
    """Return None if there are no cells, or the table's rows are of no known stroke."""
    if not count(cells) or (stroke := source.stroke(gait)) is None:
        return None
    if _is_monotonic(stroke):
        lowest = {name: axis.limits[0] for name, axis in source.axes.items() if name not in ("eps", "aspect")}
        return Probe(stroke, [{}, lowest])
    # A wave may stand still at both ends of its axis, so the outermost of the cells themselves are asked.
    rows = {int(pick(cells[name])) for name in stroke.values for pick in (np.argmin, np.argmax)}
    return Probe(stroke, [{name: float(cells[name][row]) for name in stroke.values} for row in rows])


class Scale:
    """Coordinates in which a hill is about 1 wide. `low` and `high` of cells have a column for each axis `over`."""

    def __init__(self, over: Sequence[str], cells: Columns) -> None:
        self.over = over
        self._by_ratio = np.array([name not in (*ACROSS, "eps") for name in over]) & (cells["low"] > 0).all(axis=0)
        self._unit = np.maximum(cells["high"], -cells["low"]).max(axis=0, initial=1e-100).clip(max=1)

    def to(self, values: Floats) -> Floats:
        return np.where(self._by_ratio, np.log(np.maximum(values, 1e-300)), values.clip(max=1e100) / self._unit)

    def back(self, points: Floats) -> Floats:
        return np.asarray(np.where(self._by_ratio, np.exp(points * self._by_ratio), points * self._unit))

    def of(self, cells: Columns) -> Floats:
        return self.to(np.stack([cells[name] for name in self.over], axis=1))


class _Search:
    """Some cells' surroundings, in the coordinates of a `Scale`."""

    def __init__(self, probe: Probe, objective: Objective, scale: Scale, cells: Cells) -> None:
        self.probe, self.objective, self.scale, self.cells = probe, objective, scale, cells
        self.starts, self.low, self.high = scale.of(cells), scale.to(cells["low"]), scale.to(cells["high"])
        self.domain = scale.to(np.array([(AXES[name].low, AXES[name].high) for name in scale.over]).T)
        self.varying = np.flatnonzero((self.low < self.high).any(axis=0))

    def _inputs(self, hills: Ints, points: Floats) -> Cells:
        held = {name: self.cells[name][hills, None] for name in self.probe.stroke.values}
        return held | dict(zip(self.scale.over, np.moveaxis(self.scale.back(points), -1, 0), strict=True))

    def heights(self, hills: Ints, points: Floats) -> tuple[Floats, Floats]:
        found = self.probe.at(self._inputs(hills, points))
        heading = ("displacement", "drift") if self.objective.sign == "x" else (self.objective.sign,)
        return self.objective.of(found), np.stack([found[name] for name in heading], axis=-1)

    def _whole(self, hills: Ints, axes: Ints, points: Floats) -> Floats:
        """Complete points along some axes by the starts' other coordinates."""
        whole = self.starts[hills, None].repeat(points.shape[1], axis=1)
        whole[..., axes] = points
        return whole

    def _climb(self, hills: Ints, axes: Ints, edge: int | None = None) -> Floats:
        def placed(chosen: Ints, points: Floats) -> Floats:
            whole = self._whole(chosen, axes, points)
            return whole if edge is None else self._onto_edge(chosen, edge, whole)

        def landscape(chosen: Ints, points: Floats) -> tuple[Floats, Floats]:
            return self.heights(hills[chosen], placed(hills[chosen], points))

        starts, low, high = (values[hills][:, axes] for values in (self.starts, self.low, self.high))
        tops = climb(landscape, starts, low, high, self.domain[:, axes], _SPACING if edge is None else _EDGE_SPACING)
        return placed(hills, tops[:, None])[:, 0]

    @staticmethod
    def _across_edge(collides: Callable[[Floats], Bools], here: Floats, low: Floats, high: Floats) -> Floats:
        """Look ever farther both ways for a place on the other side of the region's edge. Without one, stay here."""
        inside, there, reach = collides(here), here, _EDGE_SPACING
        while (there == here).any() and reach < 2 * (high - low).max():
            for trial in ((here + reach).clip(low, high), (here - reach).clip(low, high)):
                there = np.where((there == here) & (collides(trial) != inside), trial, there)
            reach *= 2
        return there

    def _onto_edge(self, hills: Ints, axis: int, points: Floats) -> Floats:
        """Slide points along an axis to where strokes begin to collide, or to its far end if they never do."""

        def collides(along: Floats) -> Bools:
            points[..., axis] = along
            return self.probe.collides(self._inputs(hills, points))

        near, far = np.broadcast_arrays(self.low[hills, axis, None], self.high[hills, axis, None], points[..., 0])[:2]
        if not _is_monotonic(self.probe.stroke):
            here = points[..., axis].copy()
            near, far = here, self._across_edge(collides, here, near, far)
        elif self.scale.over[axis] == "eta":
            # A long middle link keeps the side links apart.
            near, far = far, near
        swap = collides(near)
        free, blocked = np.where(swap, far, near), np.where(swap, near, far)
        end, open_ended = blocked, ~collides(blocked)
        for _ in range(_BISECTIONS):
            middle = (free + blocked) / 2
            hit = collides(middle)
            free, blocked = np.where(hit, free, middle), np.where(hit, middle, blocked)
        points[..., axis] = np.where(open_ended, end, free - _EDGE_MARGIN * np.sign(blocked - free))
        return points

    def _into_corner(self, hills: Ints, edge: int, points: Floats) -> Floats:
        """Where the region's edge leaves the swept range it has a corner, which a climb only comes near."""
        room = np.stack([points - self.low[hills], self.high[hills] - points])[..., edge]
        near = np.flatnonzero(room.min(axis=0) < _LONGEST_SLIDE)
        for axis in self.varying[self.varying != edge].tolist() if len(near) else ():
            corner, chosen = points[near, None], hills[near]
            corner[:, 0, edge] = np.where(room[0] < room[1], self.low[hills, edge], self.high[hills, edge])[near]
            both = np.hstack([points[near, None], self._onto_edge(chosen, axis, corner)])
            heights, free = self.heights(chosen, both)[0], ~self.probe.collides(self._inputs(chosen, both))
            better = free[:, 1] & (heights[:, 1] > heights[:, 0]) & (np.ptp(both, axis=1).max(axis=1) < _LONGEST_SLIDE)
            points[near[better]] = both[better, 1]
        return points

    def tops(self) -> tuple[Floats, Bools]:
        """Return the maxima, and which lie against the colliding region. Only constrained cells go to its edge."""
        points, against = self.starts.copy(), self.cells["constrained"].copy()
        if len(constrained := np.flatnonzero(against)):
            # No payload makes the links collide.
            edge = min(map(int, self.varying), key=lambda n: {"eps": -1, "payload": 1}.get(self.scale.over[n], 0))
            along_edge = self._climb(constrained, self.varying[self.varying != edge], edge)
            points[constrained] = self._into_corner(constrained, edge, along_edge)
            # Where the objective rises away from the edge, the grid was too coarse to show the top beside it.
            beside = points[constrained, None].repeat(3, axis=1)
            beside[:, 1:, edge] += (-_SPACING, _SPACING)
            beside = beside.clip(self.low[constrained, None], self.high[constrained, None])
            heights = self.heights(constrained, beside)[0]
            free = ~self.probe.collides(self._inputs(constrained, beside))
            against[constrained] = free[:, 0] & ~(free & (heights > heights[:, :1])).any(axis=1)
        inner = np.flatnonzero(~against)
        points[inner] = self._climb(inner, self.varying)
        return points, against


def polished(probe: Probe, objective: Objective, scale: Scale, cells: Cells) -> Cells:
    """Return the cells at their exact maxima, if they are `reproduced`.

    `constrained` then marks those against the colliding region or a hole.
    """
    obstacles = cells | dict(zip(scale.over, cells["obstacle"].T, strict=True))
    # Beside rows that are missing for another reason, a climb would only lead into them.
    movable = ~cells["constrained"]
    blocked = cells["constrained"]
    movable[blocked] = probe.collides(subset(obstacles, blocked)) & ~cells["collides"][blocked]
    movable &= cells["reproduced"]
    starts = subset(cells, movable)
    if not count(starts):
        return cells
    search = _Search(probe, objective, scale, starts)
    points, against = search.tops()
    at_ends = [points <= search.low, points >= search.high]
    values = np.select(at_ends, [starts["low"], starts["high"]], scale.back(points))
    tops = probe.at(starts | dict(zip(scale.over, values.T, strict=True)), factor=8)
    tops |= {"value": objective.of(tops), "constrained": against, "polished": np.ones(len(points), bool)}
    # A top that is no better, or that a collision-free start has lost in the colliding region, stays on the grid.
    lost = starts["constrained"] & (tops["collides"] | (tops["value"] < 0.999 * starts["value"]))
    found = np.isfinite(tops["value"]) & ~lost
    moved = {name: values.copy() for name, values in cells.items()}
    for name in moved.keys() & tops.keys():
        moved[name][np.flatnonzero(movable)[found]] = tops[name][found]
    return moved
