"""Move a point found on the grid to the exact one nearby, with the kernel and SciPy."""

import warnings

import numpy as np
from scipy.optimize import elementwise, minimize

from purcell_fast.arrays import Column, Floats
from purcell_fast.inputs.stroke import MAX_STEPS, Stroke
from purcell_fast.query.sources import Cells, Plane
from purcell_fast.query.windows import across_reversal, at_end
from purcell_fast.swimmers.choice import model_for
from purcell_fast.swimmers.objectives import Objective, distance
from purcell_fast.swimmers.rows import compute_points

# Central differences with this step are good to about 1e-10.
_DIFFERENCE = 1e-5
_FIRST_REACH = 0.02
_STENCIL = np.array([[0, 0], [-1, 0], [1, 0], [0, -1], [0, 1]])


class Polisher:
    """Evaluates a plane's strokes anywhere, at one generous number of steps."""

    def __init__(self, plane: Plane, stroke: Stroke) -> None:
        self.plane, self.stroke = plane, stroke.at(eta=plane.eta.limits[1], eps=plane.eps.limits[1])
        self.steps = model_for(self.stroke.values, stroke.settings).smooth_steps(self.stroke, 4)

    def at(self, eta: Floats, eps: Floats, finer: int = 1) -> Cells:
        steps = min(finer * self.steps, MAX_STEPS)
        return dict(compute_points(self.stroke.with_steps(steps), {"eta": eta, "eps": eps}))

    def _onward(self, objective: Objective, cells: Cells, x: Floats, y: Floats) -> Floats:
        """The objective, negative across a reversal from the motion (x, y), so that no search crosses one."""
        beyond = across_reversal(x, y, cells["displacement"], cells["drift"])
        return objective.of(cells) * np.where(beyond, -1, 1)

    def climb(self, objective: Objective, start: Cells) -> tuple[float, float]:
        """Return the (eta, eps) of the maximum above one cell, within the swept range."""
        low, high = np.transpose([self.plane.eta.limits, self.plane.eps.limits])
        point = np.array([start["eta"], start["eps"]])
        high[0] = max(min(high[0], objective.highest_eta), point[0])
        unit = np.array([1, min(high[1], 1)])

        def loss(scaled: Floats) -> tuple[float, Floats]:
            points = np.clip((scaled + _DIFFERENCE * _STENCIL) * unit, 0, [1, np.inf])
            values = self._onward(objective, self.at(*points.T), start["displacement"], start["drift"])
            values = -values / start["value"]
            widths = (points[2::2] - points[1::2]).diagonal() / unit
            return values[0], (values[2::2] - values[1::2]) / widths

        # A box that moves on only when the search meets its wall keeps the search on this hill.
        reach = _FIRST_REACH * unit
        for _ in range(100):
            floor, ceiling = np.maximum(point - reach, low), np.minimum(point + reach, high)
            if (floor == ceiling).all():
                break
            bounds = np.transpose([floor, ceiling]) / unit[:, None]
            options = {"ftol": 0, "gtol": 2e-9, "maxls": 8, "maxiter": 100}
            found = minimize(loss, point / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
            point = np.select([found <= bounds[:, 0], found >= bounds[:, 1]], [floor, ceiling], found * unit)
            if not (((point == floor) & (floor > low)) | ((point == ceiling) & (ceiling < high))).any():
                break
            reach = np.minimum(2 * reach, 8 * _FIRST_REACH * unit)
        return float(point[0]), float(point[1])

    def climb_along_eps(self, objective: Objective, starts: Cells) -> Floats:
        """Return the eps of the maximum above each cell, at its own eta."""
        axis, rank = self.plane.eps, starts["eps_rank"]
        low, high = axis.limits
        if low == high:
            return starts["eps"]

        def loss(eps: Floats, eta: Floats, x: Floats, y: Floats) -> Floats:
            return -self._onward(objective, self.at(eta, eps), x, y)

        left, right = axis.ranked(np.maximum(rank - 1, 0)), axis.ranked(np.minimum(rank + 1, len(axis) - 1))
        # From the grid's edge, a point just inside tells whether the top lies in the last cell or beyond it.
        margin = np.minimum(1e-6, (right - left) / 4)
        middle = starts["eps"].clip(left + margin, right - margin)
        given = (starts["eta"], starts["displacement"], starts["drift"])
        inward = ~at_end(self.plane, starts, "eps") | (loss(middle, *given) < loss(starts["eps"], *given))
        best = starts["eps"].copy()
        if inward.any():
            others = tuple(values[inward] for values in given)
            bracket = elementwise.bracket_minimum(
                loss, middle[inward], xl0=left[inward], xr0=right[inward], xmin=low, xmax=high, args=others
            )
            # Flat tops make SciPy's parabolas degenerate, which it handles after the division.
            with np.errstate(divide="ignore", invalid="ignore"):
                found = elementwise.find_minimum(loss, bracket.bracket, args=others, tolerances={"xatol": 1e-7})
            last_tried = np.choose(np.argmin(bracket.f_bracket, axis=0), bracket.bracket)
            best[inward] = np.where(found.success, found.x, last_tried)
        return best

    def cross(self, along: str, before: Cells, after: Cells) -> Floats:
        """Return where displacement changes sign between pairs of cells; NaN where it does not after all."""
        other = "eta" if along == "eps" else "eps"

        def displacement(moving: Floats, fixed: Floats) -> Floats:
            eta, eps = (fixed, moving) if along == "eps" else (moving, fixed)
            return self.at(eta, eps)["displacement"]

        bracket = (before[along], after[along])
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(
                elementwise.find_root(displacement, bracket, args=(before[other],), tolerances={"xatol": 1e-12}).x
            )


def move_to_tops(cells: Cells, chosen: Column, tops: Cells, objective: Objective) -> None:
    """Replace the chosen cells by the polished strokes."""
    for name in set(tops) & set(cells):
        cells[name][chosen] = tops[name]
    cells["value"][chosen] = objective.of(tops)
    cells["polished"][chosen] = True


def polisher_for(plane: Plane, cells: Cells) -> Polisher | None:
    """Return None, with a warning, unless the kernel gives back the table's own values at some of `cells`."""
    if not len(cells["eta"]):
        return None
    if plane.stroke is None:
        cause = "the table has lost the gait's data. Pass the result's path, or keep the table's .attrs"
    else:
        polisher = Polisher(plane, plane.stroke)
        some = {name: values[:: len(values) // 8 + 1] for name, values in cells.items()}
        moved, again = (distance(source) for source in (some, polisher.at(some["eta"], some["eps"])))
        # One agreement shows that the gait is the right one; a coarse stroke may outrun its error estimate.
        if (np.abs(moved - again) <= 4 * some["displacement_error"] + 1e-4 * moved).any():
            return polisher
        cause = "the table's values are not those of this gait"
    warnings.warn(f"Results for {plane.name} stay on the grid: {cause}.", stacklevel=2)
    return None
