"""A fluid needs one function to give G, W, traces and tables. Springs need a kernel, and refuse it by name."""

import numpy as np
import pytest
import slow_solver
from numpy.testing import assert_allclose

from purcell_fast.gaits.gait import SQUARE
from purcell_fast.inputs.stroke import Settings, Stroke
from purcell_fast.swimmers.body import Body
from purcell_fast.swimmers.drives.prescribed import Prescribed
from purcell_fast.swimmers.drives.sprung import Sprung
from purcell_fast.swimmers.fluids.fluid import Fluid
from purcell_fast.swimmers.fluids.local import LocalDrag
from purcell_fast.swimmers.rows import block_of
from purcell_fast.swimmers.traces.tracing import trace_of

VALUES = {"eta": 0.3, "eps": 1.2, "aspect": 1, "drag_ratio": 3}


class Wheels(Fluid):
    """All of a link's drag acts at its centre, as if it ran on one wheel that can skid."""

    name = "wheels"

    def resistance(self, body, angles, values):
        ends = body.jacobian(angles)
        centres = (ends[..., :-1, :] + ends[..., 1:, :]) / 2
        local = (centres[..., 0, :, :] + 1j * centres[..., 1, :, :]) * np.exp(-1j * body.link_angles(angles))[..., None]
        local *= np.sqrt(body.lengths)[..., None]
        return local.real.mT @ local.real + values["drag_ratio"] * local.imag.mT @ local.imag

    def unit_of_drag(self, length, radius, viscosity):
        return viscosity


class Thicker(LocalDrag):
    name = "thicker"

    def resistance(self, body, angles, values):
        return 2 * super().resistance(body, angles, values)


@pytest.fixture(autouse=True)
def slow_wheels(monkeypatch):
    monkeypatch.setattr(slow_solver, "POINTS", [0.5, 0.5])


def test_it_gives_the_connection_and_the_metric():
    shapes = np.random.default_rng(0).uniform(-2, 2, (5, 2))
    for angles, *found in zip(
        shapes, *Wheels().connection_and_metric(Body.of(VALUES, Settings()), VALUES, shapes), strict=True
    ):
        for ours, slow in zip(found, slow_solver.connection_and_metric(0.3, *angles, 3), strict=True):
            assert_allclose(ours, slow, rtol=0, atol=1e-14)


@pytest.mark.parametrize(("pace", "period"), [("power", "period"), ("torque", "torque_period")])
def test_it_gives_a_trace(pace, period):
    model = Prescribed(Wheels(), tuple(VALUES), Settings())
    last = trace_of(Stroke(SQUARE, VALUES), pace, model=model).table.iloc[-1]
    slow = slow_solver.stroke(slow_solver.SQUARE, 0.3, 1.2, 3)
    assert [last["x"], last["time"]] == pytest.approx([slow["displacement"], slow[period]], abs=1e-9)


def row_of(fluid):
    model = Prescribed(fluid, tuple(VALUES), Settings(steps=512))
    model.solver(VALUES).compute(SQUARE, block := block_of(model, VALUES), range(1))
    return [block["displacement"][0], block["period"][0]]


def test_it_gives_a_table_and_is_never_taken_for_its_parent():
    slow = slow_solver.stroke(slow_solver.SQUARE, 0.3, 1.2, 3)
    assert row_of(Wheels()) == pytest.approx([slow["displacement"], slow["period"]], abs=1e-9)
    assert row_of(Thicker()) == pytest.approx(np.array(row_of(LocalDrag())) * [1, np.sqrt(2)], abs=1e-9)


@pytest.mark.parametrize("fluid", [Wheels(), Thicker()])
def test_springs_refuse_it_by_name(fluid):
    stroke = Stroke(SQUARE, VALUES | {"stiffness": 0.1}, Settings(springs="both", drive="angle"))
    with pytest.raises(ValueError, match=f"No kernel computes springs or torques in the fluid “{fluid.name}”"):
        trace_of(stroke, "gait", model=Sprung(fluid, tuple(stroke.values), stroke.settings))
