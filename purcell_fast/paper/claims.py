"""Every number and formula that the paper states, beside the one computed here."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy

from purcell_fast.asymptotics import closed_forms
from purcell_fast.asymptotics.exact import ETA, connection_derivative, exact_series
from purcell_fast.asymptotics.expansion import series
from purcell_fast.asymptotics.predictions import Prediction, optimum
from purcell_fast.query.maxima import optima
from purcell_fast.runner.frames import sweep
from purcell_fast.swimmers.objectives import ObjectiveName

# The paper's numerical optima lie where its optimiser stopped, on a flat top.
OPTIMISER_TOLERANCE = 5e-4
FORMULA_TOLERANCE = 1e-9


class Claim(NamedTuple):
    what: str
    printed: str
    ours: float
    tolerance: float

    @property
    def difference(self) -> float:
        return self.ours - float(self.printed)

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.tolerance


class Derivative(NamedTuple):
    what: str
    printed: sympy.Expr
    ours: sympy.Expr
    misprinted: bool = False

    @property
    def difference(self) -> sympy.Expr:
        return sympy.factor(self.ours - self.printed)

    @property
    def agrees(self) -> bool:
        """For a misprint: with the correction that the report gives, which is the opposite sign."""
        return not sympy.expand(self.ours - (-self.printed if self.misprinted else self.printed))


def _claims(what: str, found: Prediction, numerical: bool = False, /, **printed: str) -> Iterator[Claim]:
    for name, text in printed.items():
        label, value = {
            "eta": ("η*", found.eta),
            "eps": ("ε* (rad)", found.eps or 0),
            "degrees": ("ε* (degrees)", math.degrees(found.eps or 0)),
            "value": ("X*", found.value),
            "percent": ("ξ* (%)", 100 * found.value),
            "becker": ("η_b*", float(closed_forms.becker_ratio(found.eta))),
        }[name]
        last_digit = 10.0 ** -len(text.partition(".")[2])
        loosest = OPTIMISER_TOLERANCE if numerical and name in ("eta", "eps") else 0
        yield Claim(f"{what}: {label}", text, float(value), max(last_digit, loosest))


def numbers() -> dict[str, list[Claim]]:
    # The paper ignores collisions, so the best strokes along the edge of the colliding region are not among its peaks.
    found = optima(sweep("0:1:41", "0:3.1:63")).query("not on_edge")
    best = found.drop_duplicates(["gait", "objective", "direction"]).set_index(["gait", "objective", "direction"])
    rows = best[["eta", "eps", "value"]].to_numpy()
    tops = {key: Prediction(*row) for key, row in zip(best.index, rows, strict=True)}

    def numerical(gait: str, objective: str, **printed: str) -> Iterator[Claim]:
        return _claims(f"{gait}, numerical", tops[gait, objective, "forward"], True, **printed)

    def predicted(gait: str, objective: ObjectiveName, order: int | str, **printed: str) -> Iterator[Claim]:
        top, _, bottom = str(order).partition("/")
        name = f"X to order {top} over T_p to order {bottom}" if bottom else f"order {top}"
        return _claims(f"{gait}, {name}", optimum(objective, gait, order), **printed)

    return {
        "Leading-order optima of displacement (X* in units of ε²)": [
            *predicted("square", "displacement", 2, eta="0.2649", value="0.0859"),
            *predicted("circle", "displacement", 2, eta="0.2649", value="0.0675"),
        ],
        "Table 1: largest displacement": [
            *predicted("square", "displacement", 4, eps="1.568", value="0.0967", eta="0.1784"),
            *numerical("square", "displacement", eps="1.434", value="0.0905", eta="0.2284"),
            *predicted("circle", "displacement", 4, eps="1.810", value="0.1012", eta="0.1784"),
            *numerical("circle", "displacement", eps="1.702", value="0.0973", eta="0.2218"),
        ],
        "Speed at constant torque, to leading order": [
            *_claims("scaled by the whole length", optimum("torque-speed"), eta="0.646"),
            *_claims("scaled by a side link (Becker)", optimum("becker-speed"), becker="0.54", eta="0.213"),
        ],
        "The seven optima of efficiency": [
            *predicted("square", "efficiency", 2, eta="0.327"),
            *predicted("square", "efficiency", 4, eta="0.2853", eps="0.908", degrees="52", percent="0.5838"),
            *predicted("square", "efficiency", "4/3", eta="0.2754", eps="1.1038", degrees="63.2", percent="0.7294"),
            *numerical("square", "efficiency", eta="0.2879", eps="1.133", degrees="64.9", percent="0.7709"),
            *predicted("circle", "efficiency", 2, eta="0.3139", percent="1.5565"),
            *predicted("circle", "efficiency", "4/1", eta="0.2379", eps="1.3821", percent="1.22"),
            *numerical("circle", "efficiency", eta="0.2684", eps="1.3747", percent="1.2777"),
        ],
        "The reverse stroke, said to peak at about 3 rad": [
            Claim("square, efficiency: ε* (rad)", "3", tops["square", "efficiency", "reverse"].eps or 0, 0.1)
        ],
    }


def formula_errors() -> dict[str, float]:
    """The largest gap between each closed form and the derived series, over eta = 0, 0.05, ..., 1."""
    forms, etas, errors = closed_forms, np.linspace(0, 1, 21), {}
    for gait in ("square", "circle"):
        derived = [series(gait, eta) for eta in etas]
        pairs = {
            "f2": (forms.f2(etas, gait), 2, "displacement"),
            "f4": (-forms.f4(etas, gait), 4, "displacement"),
            "T_p⁽¹⁾": (forms.period(etas, 1, gait), 1, "period"),
            "ξ⁽²⁾": (forms.xi2(etas, gait), 2, "efficiency"),
        }
        if gait == "square":
            pairs["T_p⁽³⁾"] = (forms.period(etas, 1, order=3) - forms.period(etas, 1), 3, "period")
            pairs["ξ⁽⁴⁾"] = (forms.xi4(etas), 4, "efficiency")
            pairs["T_τ⁽¹⁾"] = (forms.torque_period(etas, 1), 1, "torque_period")
            pairs["V_τ⁽¹⁾ T_τ⁽¹⁾"] = (forms.torque_speed(etas, 1) * forms.torque_period(etas, 1), 2, "displacement")
        for name, (values, power, column) in pairs.items():
            errors[f"{gait}: {name}"] = float(np.abs(values - [table.loc[power, column] for table in derived]).max())
    return errors


def further_terms() -> dict[str, sympy.Expr]:
    return {gait: exact_series(gait, 6).loc[6] for gait in ("square", "circle")}


def _printed_table() -> Iterator[tuple[str, sympy.Expr]]:
    """Each entry is "[−]row joint:angles it is derived by", several to a value as in the paper."""
    e = ETA
    yield "11: 12:", 0
    yield "21:1 21:2 22:1 22:2 31:1 31:2 32:1 32:2", 0
    yield "11:11 11:12 11:22 12:11 12:12 12:22", 0
    yield "21:111 21:112 21:122 21:222 22:111 22:112 22:122 22:222", 0
    yield "21: 22:", -((e - 1) ** 2) / 8
    yield "31: -32:", (e - 1) ** 2 * (e + 2) / 4
    yield "11:1 -12:2", -((e**2 - 1) ** 2) / 16
    # The second of these is printed as 22:11, which has another value below.
    yield "21:11 22:22", (e**2 - 1) ** 2 / 32
    yield "12:1 -11:2", -((1 - e) ** 3) * (e + 1) / 16
    yield "32:22 -31:11", 3 * e * (e**2 - 1) ** 2 / 16
    yield "32:11 -31:22", -3 * e * (1 - e) ** 3 * (e + 3) / 16
    yield "21:22 22:11", (3 * e + 1) * (1 - e) ** 3 / 32
    yield "21:12 22:12", -((1 - e) ** 3) * (e + 1) / 32
    yield "11:111 -12:222", (3 * e - 1) ** 2 * (e**2 - 1) ** 2 / 64
    yield "12:111 -11:222", (1 - e) ** 3 * (9 * e**3 + 27 * e**2 - 5 * e + 1) / 64
    yield "11:112 -12:122", (e - 1) ** 3 * (e + 1) * (-3 * e**2 + 6 * e + 1) / 64
    yield "12:112 -11:122", (1 - e) ** 3 * (3 * e**3 + 3 * e**2 + 9 * e + 1) / 64


def derivatives() -> list[Derivative]:
    found = []
    for entries, value in _printed_table():
        for entry in entries.split():
            element, by = entry.lstrip("-").split(":")
            ours = connection_derivative(int(element[0]), int(element[1]), by.count("1"), by.count("2"))
            what = f"G{element}" + (" by " + " ".join(f"φ{joint}" for joint in by) if by else "")
            printed = sympy.factor(-value if entry.startswith("-") else value)
            found.append(Derivative(what, printed, ours, misprinted=entries.startswith("12:112")))
    return found
