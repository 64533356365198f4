"""The wave under local drag, with default steps. What the periodic rules cannot settle goes on to RK4."""

from functools import cache

import numpy as np

from purcell_fast.arrays import Column
from purcell_fast.gaits.gait import Gait, is_wave
from purcell_fast.kernels.chain.layout import SUMMED, Rules, Waves
from purcell_fast.swimmers.chain.periodic import MOST_INTERVALS, as_found, rule_of
from purcell_fast.swimmers.chain.solver import PROMISE, ChainSolver
from purcell_fast.swimmers.chain.strokes import Strokes

_INTERVALS = (8, 16, 32, MOST_INTERVALS)


@cache
def rules_for(span: int) -> Rules:
    rules = [rule_of(intervals, span) for intervals in _INTERVALS]
    counts, phases = np.array([len(rule.phases) for rule in rules]), rules[-1].phases
    matrices = (np.pad([*rule.sums, *rule.rocking], ((0, 0), (0, len(phases) - len(rule.phases)))) for rule in rules)
    return Rules(counts, np.array([np.cos(phases), np.sin(phases)]), np.vstack(list(matrices)), PROMISE)


def as_waves(strokes: Strokes) -> Waves:
    body, values = strokes.body, strokes.values
    drag_ratio, eps, aspect = (np.atleast_1d(values[name]) for name in ("drag_ratio", "eps", "aspect"))
    lengths, tilts = np.atleast_2d(body.lengths), strokes.tilts.reshape(len(strokes.tilts), -1)
    return Waves(drag_ratio, np.atleast_1d(body.payload), eps, aspect, lengths, tilts, strokes.kinds)


class WaveSolver(ChainSolver):
    def refined(self, gait: Gait, strokes: Strokes, span: int) -> dict[str, Column]:
        from purcell_fast.kernels.chain.launch import sum_waves

        if not is_wave(gait):
            return super().refined(gait, strokes, span)
        with np.errstate(all="ignore"):
            found = as_found(dict(zip(SUMMED, sum_waves(as_waves(strokes), rules_for(span)), strict=True)), span)
        if len(left := self.inaccurate(found)):
            stepped = self.stepped(self.by_rk4, gait, strokes.subset(left), span, np.zeros(len(left), bool))
            for name, column in found.items():
                column[left] = stepped[name]
        return found | {"collides": self.collide(gait, strokes, span)}
