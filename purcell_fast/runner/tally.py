"""What a sweep's closing lines need, gathered chunk by chunk."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from purcell_fast.arrays import Columns, Record
from purcell_fast.errors import named
from purcell_fast.inputs.axes import AXES
from purcell_fast.swimmers.model import Model
from purcell_fast.swimmers.objectives import distance, is_motion

# A value, minus its row's number, and the row's inputs by name.
_Entry = tuple[float, int, tuple[tuple[str, float], ...]]


@dataclass
class Tally:
    rough_rows: int = 0
    worst_error: float = 0.0
    # (gait's number, objective, direction) → the best so far
    best: dict[tuple[int, str, str], _Entry] = field(default_factory=dict)

    def count_rough(self, model: Model, column: Columns) -> None:
        errors, rough = (column["displacement_error"], column["period_error"]), model.rough(column)
        if len(rough):
            self.rough_rows += len(rough)
            self.worst_error = max(self.worst_error, *(float(error[rough].max()) for error in errors))

    def seek_best(self, column: Columns, gait: int, first_row: int) -> None:
        x, moved = column["displacement"], distance(column)
        usable = ~column["collides"] & is_motion(moved, column)
        for direction, heading in (("forward", x >= 0), ("reverse", x < 0)):
            chosen = usable & heading
            for objective, values in (("displacement", moved), ("efficiency", column["efficiency"])):
                at = int(np.argmax(values * chosen))
                if chosen[at]:
                    inputs = tuple((name, float(column[name][at])) for name in AXES if name in column)
                    self._offer((gait, objective, direction), (float(values[at]), -first_row - at, inputs))

    def _offer(self, key: tuple[int, str, str], entry: _Entry) -> None:
        self.best[key] = max(entry, self.best.get(key, entry))

    def add(self, other: "Tally") -> None:
        self.rough_rows += other.rough_rows
        self.worst_error = max(self.worst_error, other.worst_error)
        for key, entry in other.best.items():
            self._offer(key, entry)

    def best_strokes(self, names: list[str]) -> list[Record]:
        """The best forward strokes, and each reverse one that does better."""
        records = []
        for (gait, objective, direction), (value, _, inputs) in sorted(self.best.items()):
            if value >= self.best.get((gait, objective, "forward"), (0.0,))[0]:
                row = dict(inputs)
                place = {"eta": row.pop("eta"), "eps": row.pop("eps"), "value": value}
                records.append({"gait": names[gait], **row, "objective": objective, "direction": direction, **place})
        return records

    def warn_if_rough(self, steps: int | None) -> None:
        if not self.rough_rows:
            return
        found = f"the error estimates of {self.rough_rows:,} strokes are high, up to {self.worst_error:.1e}"
        if steps is None:
            message = f"Even with extra steps, {found}. Check the error columns, or set {named('steps')}."
        else:
            message = f"{named('steps', steps)} is too low: {found}. Raise it, or leave it out."
        warnings.warn(message, stacklevel=3)
