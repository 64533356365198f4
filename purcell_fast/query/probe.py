"""Compute a result's strokes anywhere between its grid's points."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from purcell_fast.arrays import Bools, Columns
from purcell_fast.gaits.restart import from_standard_start
from purcell_fast.inputs.stroke import Stroke
from purcell_fast.query.cells import Cells, count, subset
from purcell_fast.query.sources import Source
from purcell_fast.swimmers.choice import model_for
from purcell_fast.swimmers.model import Values
from purcell_fast.swimmers.objectives import distance
from purcell_fast.swimmers.rows import block_of, compute_points


class Probe:
    """Uses one generous number of steps for all strokes, so that results vary smoothly."""

    def __init__(self, stroke: Stroke, lowest: Mapping[str, float]) -> None:
        self.stroke, self.model = stroke, model_for(stroke.values, stroke.settings)
        # The other axes may need most steps at either end.
        self._hardest = stroke, stroke.at(**{name: lowest[name] for name in lowest if name not in ("eps", "aspect")})
        self._steps: dict[int, int] = {}

    def from_standard_start(self) -> "Probe":
        """Its displacement has the sign of the direction."""
        return Probe(replace(self.stroke, gait=from_standard_start(self.stroke.gait)), self._hardest[1].values)

    def _inputs(self, cells: Values) -> Values:
        return {name: cells[name] for name in self.stroke.values}

    def at(self, cells: Values, factor: int = 2) -> Cells:
        """The strokes at the inputs among `cells`, in the shape to which those broadcast."""
        if factor not in self._steps:
            self._steps[factor] = max(self.model.smooth_steps(stroke, factor) for stroke in self._hardest)
        inputs = self._inputs(cells)
        block = compute_points(self.stroke.with_steps(self._steps[factor]), inputs)
        shape = np.broadcast(*inputs.values()).shape
        return {name: values.reshape(shape) for name, values in block.items()}

    def collides(self, cells: Values) -> Bools:
        inputs = self._inputs(cells)
        block = block_of(self.model, inputs)
        if block.count:
            self.model.collisions(self.stroke.gait, block)
        return block["collides"].reshape(np.broadcast(*inputs.values()).shape)


def probe_for(source: Source, gait: str, cells: Columns) -> Probe | None:
    """Return None, with a warning, unless the kernel gives back the table's own values at some of `cells`."""
    if not count(cells):
        return None
    if (stroke := source.stroke(gait)) is None:
        cause = "the table has lost the gait's data. Pass the result's path, or keep the table's .attrs"
    else:
        probe = Probe(stroke, {name: axis.limits[0] for name, axis in source.axes.items()})
        some = subset(cells, slice(None, None, count(cells) // 8 + 1))
        moved, again = distance(some), distance(probe.at(some))
        # One agreement shows that the gait is the right one; a coarse stroke may outrun its error estimate.
        if (np.abs(moved - again) <= 4 * some["displacement_error"] + 1e-4 * moved).any():
            return probe
        cause = "the table's values are not those of this gait"
        cause += ", or it has lost its .attrs, which say how the joints are driven" * bool(source.settings.drive)
    warnings.warn(f"Results for {gait} stay on the grid: {cause}.", stacklevel=2)
    return None
