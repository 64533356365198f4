"""What a sweep computes, in what order, and in which chunks."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from purcell_fast._version import __version__
from purcell_fast.engine import steps as step_rule
from purcell_fast.engine.axes import Axis, as_axis
from purcell_fast.engine.values import as_count
from purcell_fast.gaits.gait import Gait, GaitLike, as_gaits, to_record
from purcell_fast.gaits.sampling import repeats, step_pairs
from purcell_fast.kernels.layout import INPUTS

CHUNK_ROWS = 2**19
# Costly strokes get smaller chunks, so that a kill loses seconds of work. This counts strokes × steps.
_CHUNK_WORK = 2**31
# Longer lists are kept as JSON text: pandas deep-copies a table's attrs at every operation.
_LONGEST_PLAIN_LIST = 64

Gaits = GaitLike | Iterable[GaitLike] | None


def as_steps(steps: Any) -> int | None:
    return None if steps is None else as_count("--steps", steps, 1, step_rule.MAX_STEPS)


def fold(record: dict[str, Any]) -> dict[str, Any]:
    return {
        key: json.dumps(value) if isinstance(value, list) and len(value) > _LONGEST_PLAIN_LIST else value
        for key, value in record.items()
    }


def unfold(record: dict[str, Any]) -> dict[str, Any]:
    return {
        key: json.loads(value) if isinstance(value, str) and key not in ("name", "sha256") else value
        for key, value in record.items()
    }


@cache
def numerics() -> str:
    """A digest of the code that decides a row's values. Parts made by other code are never mixed in."""
    package = Path(__file__).parent.parent
    sources = sorted(package.glob("kernels/*.py"))
    sources += [package / name for name in ("gaits/curves.py", "gaits/sampling.py")]
    sources += [package / "engine" / name for name in ("steps.py", "strokes.py", "rows.py")]
    text = b"".join(path.read_bytes().replace(b"\r", b"") for path in sources)
    return hashlib.sha256(__version__.encode() + text).hexdigest()[:16]


@dataclass
class Sweep:
    """Rows run over gaits, then `axes` in their order: drag_ratio, aspect, eps, eta (fastest)."""

    gaits: tuple[Gait, ...]
    axes: dict[str, Axis]
    steps: int | None

    @classmethod
    def of(
        cls, eta: Any, eps: Any, gait: Gaits = None, drag_ratio: Any = 2, aspect: Any = 1, steps: Any = None
    ) -> "Sweep":
        given = {"eta": eta, "eps": eps, "drag_ratio": drag_ratio, "aspect": aspect}
        axes = {name: as_axis(name, axis) for name, axis in given.items()}
        return cls(as_gaits(gait), {name: axes[name] for name in INPUTS}, as_steps(steps))

    @property
    def rows_a_gait(self) -> int:
        return math.prod(len(axis) for axis in self.axes.values())

    @property
    def rows(self) -> int:
        return len(self.gaits) * self.rows_a_gait

    def most_steps(self, gait: Gait) -> int:
        """The steps a cycle of this gait's costliest stroke. Given steps are rounded up to fit its corners."""
        curve, wanted = gait._curve, self.steps
        if wanted is None:
            aspect, eps = (np.array(self.axes[name].limits[1]) for name in ("aspect", "eps"))
            rungs = step_rule.default_rungs(curve, np.array(self.axes["drag_ratio"].limits), aspect, eps)
            wanted = int(step_rule.LADDER[rungs.max()])
        return 2 * repeats(curve.span) * int(step_pairs(curve, curve.span, wanted, self.steps is not None).sum())

    @cached_property
    def chunk_rows(self) -> int:
        affordable = _CHUNK_WORK // max(map(self.most_steps, self.gaits))
        return min(CHUNK_ROWS, 2 ** (affordable.bit_length() - 1))

    @property
    def chunks(self) -> int:
        return -(-self.rows // self.chunk_rows)

    def chunk(self, number: int) -> range:
        return range(self.rows)[number * self.chunk_rows : (number + 1) * self.chunk_rows]

    @cached_property
    def record(self) -> dict[str, Any]:
        axes = {name: fold(axis.record()) for name, axis in self.axes.items()}
        return {"gaits": [fold(to_record(gait)) for gait in self.gaits], **axes, "steps": self.steps}

    @cached_property
    def record_bytes(self) -> int:
        return len(json.dumps(self.record))

    @cached_property
    def identity(self) -> str:
        """Equal for two runs exactly when their parts can be exchanged."""
        text = json.dumps([self.record, self.chunk_rows, numerics()], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def describe(self) -> dict[str, str]:
        lines = {"gait": ", ".join(gait.name for gait in self.gaits)}
        lines |= {name: self.axes[name].describe() for name in reversed(INPUTS)}
        counts = [self.most_steps(gait) for gait in self.gaits]
        if self.steps is None:
            lines["steps"] = f"automatic, up to about {max(counts):,} a cycle"
        elif set(counts) == {self.steps}:
            lines["steps"] = f"{self.steps:,} a cycle"
        else:
            used = ", ".join(f"{count:,} for {gait.name}" for count, gait in zip(counts, self.gaits, strict=True))
            lines["steps"] = f"{self.steps:,} a cycle, rounded up to pairs between corners: {used}"
        return lines
