"""The one loop that refines steps, on a method whose error is known, and that every model goes through it."""

import numpy as np
import pytest

import purcell_fast as pf
from purcell_fast.swimmers.purcell import local, rods
from purcell_fast.swimmers.springs import solver as springs
from purcell_fast.swimmers.steps import Excess, refine


@pytest.mark.parametrize("at_once", [1, 3])
def test_each_stroke_gets_the_doublings_that_its_own_error_needs(at_once):
    first_ratios, last = np.array([0.5, 1, 10, 200, 1e30, np.nan]), np.full(6, -1)

    def integrate(strokes, doublings):
        assert (doublings > last[strokes]).all()
        last[strokes] = doublings
        return Excess(np.arange(len(strokes)), first_ratios[strokes] / 16.0**doublings)

    assert sorted(refine(integrate, np.arange(6), 5, at_once)) == [4, 5]
    assert list(last[:4]) == [0, 0, 1, 2] and last.max() <= 5


@pytest.mark.parametrize(("solver", "inputs"), [(local, {}), (rods, {"slenderness": 50}), (springs, {"stiffness": 1})])
def test_every_model_refines_through_it(monkeypatch, solver, inputs):
    counts = []
    monkeypatch.setattr(solver, "refine", lambda *given: counts.append(len(given[1])) or refine(*given))
    pf.evaluate([0.2, 0.3, 0.4], 1, **inputs)
    assert counts == [3]
