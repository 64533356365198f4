"""A sweep with its model, cut into chunks."""

import hashlib
import json
from functools import cache, cached_property

from purcell_fast.digest import source_digest
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.drives import model_for
from purcell_fast.version import __version__

CHUNK_ROWS = 2**19
# Costly strokes get smaller chunks, so that a kill loses seconds of work. This counts strokes × steps.
_CHUNK_WORK = 2**31


@cache
def numerics() -> str:
    """A digest of the code that decides a row's values. Parts made by other code are never mixed in."""
    source = source_digest("kernels/**/*.py", "swimmers/**/*.py", "gaits/*.py", "inputs/ranges.py", "spans.py")
    return hashlib.sha256((__version__ + source).encode()).hexdigest()[:16]


class Plan:
    """`chunk_rows` is given only for a result that is already stored."""

    def __init__(self, sweep: Sweep, chunk_rows: int | None = None) -> None:
        self.sweep, self.rows, self.model = sweep, sweep.rows, model_for(sweep.axes, sweep.settings)
        limits = sweep.limits
        self.solver = self.model.solver(limits)
        for body in Body.at_corners(limits, sweep.settings):
            for gait in sweep.gaits:
                body.check_fits(gait)
            self.solver.fluid.check_body(body)
        self._most_steps = [self.solver.most_steps(gait, limits) for gait in sweep.gaits]
        affordable = max(_CHUNK_WORK // (max(self._most_steps) * self.solver.step_cost(limits)), 1)
        self.chunk_rows: int = chunk_rows or min(CHUNK_ROWS, 2 ** (affordable.bit_length() - 1))
        self.chunks = -(-self.rows // self.chunk_rows)

    def chunk(self, number: int) -> range:
        return range(self.rows)[number * self.chunk_rows : (number + 1) * self.chunk_rows]

    @cached_property
    def record_bytes(self) -> int:
        return len(json.dumps(self.sweep.record))

    @cached_property
    def identity(self) -> str:
        """Equal for two runs exactly when their parts can be exchanged."""
        text = json.dumps([self.sweep.record, self.chunk_rows, numerics()], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def describe(self) -> dict[str, str]:
        names, steps, counts = [gait.name for gait in self.sweep.gaits], self.sweep.settings.steps, self._most_steps
        lines = {"gait": ", ".join(names)} | {name: axis.describe() for name, axis in reversed(self.sweep.axes.items())}
        lines |= {name: str(value) for name, value in self.sweep.settings.record.items() if name != "steps"}
        if shares := self.sweep.settings.link_lengths:
            lines["link_lengths"] = ", ".join(f"{share:.4g}" for share in shares)
        if steps is None:
            most = f", up to about {max(counts):,} a cycle" if self.solver.foresees_steps else ""
            return lines | {"steps": f"automatic{most}"}
        used = ", ".join(f"{count:,} for {name}" for count, name in zip(counts, names, strict=True))
        rounded = "" if set(counts) == {steps} else f", rounded up to pairs between corners: {used}"
        return lines | {"steps": f"{steps:,} a cycle{rounded}"}
