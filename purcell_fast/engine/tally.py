"""What a sweep's closing lines need, gathered chunk by chunk."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from purcell_fast.engine.objectives import Columns, distance
from purcell_fast.engine.steps import is_motion, too_rough
from purcell_fast.kernels.layout import INPUTS


@dataclass
class Tally:
    rough_rows: int = 0
    worst_error: float = 0.0
    # (gait's number, objective, direction) → (value, minus the row's number, its inputs)
    best: dict[tuple[int, str, str], tuple[float, int, tuple[float, ...]]] = field(default_factory=dict)

    def count_rough(self, column: Columns) -> None:
        errors = column("displacement_error"), column("period_error")
        rough = too_rough(column("eta"), *errors)
        if len(rough):
            self.rough_rows += len(rough)
            self.worst_error = max(self.worst_error, *(float(error[rough].max()) for error in errors))

    def seek_best(self, column: Columns, gait: int, part: slice, first_row: int) -> None:
        x, eps, error = (column(name)[part] for name in ("displacement", "eps", "displacement_error"))
        moved = distance(lambda name: column(name)[part])
        usable = ~column("collides")[part] & is_motion(moved, error, eps)
        for direction, heading in (("forward", x >= 0), ("reverse", x < 0)):
            chosen = usable & heading
            for objective, values in (("displacement", moved), ("efficiency", column("efficiency")[part])):
                at = int(np.argmax(values * chosen))
                if chosen[at]:
                    inputs = tuple(float(column(name)[part][at]) for name in INPUTS)
                    self._offer((gait, objective, direction), (float(values[at]), -first_row - at, inputs))

    def _offer(self, key: tuple[int, str, str], entry: tuple[float, int, tuple[float, ...]]) -> None:
        self.best[key] = max(entry, self.best.get(key, entry))

    def add(self, other: "Tally") -> None:
        self.rough_rows += other.rough_rows
        self.worst_error = max(self.worst_error, other.worst_error)
        for key, entry in other.best.items():
            self._offer(key, entry)

    def best_strokes(self, names: list[str]) -> list[dict[str, Any]]:
        """The best forward strokes, and each reverse one that does better."""
        records = []
        for (gait, objective, direction), (value, _, inputs) in sorted(self.best.items()):
            if value >= self.best.get((gait, objective, "forward"), (0.0,))[0]:
                drag_ratio, aspect, eps, eta = inputs
                records.append(
                    {"gait": names[gait], "drag_ratio": drag_ratio, "aspect": aspect, "objective": objective}
                    | {"direction": direction, "eta": eta, "eps": eps, "value": value}
                )
        return records

    def warn_if_rough(self, steps: int | None) -> None:
        if not self.rough_rows:
            return
        found = f"the error estimates of {self.rough_rows:,} strokes are high, up to {self.worst_error:.1e}"
        if steps is None:
            warnings.warn(f"Even with extra steps, {found}. Check the error columns, or set --steps.", stacklevel=3)
        else:
            warnings.warn(f"--steps {steps} is too low: {found}. Raise it, or leave it out.", stacklevel=3)
