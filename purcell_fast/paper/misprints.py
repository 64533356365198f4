"""The paper's misprints, each with a computation that shows it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import ellipe

from purcell_fast.arrays import Column
from purcell_fast.asymptotics import closed_forms as forms
from purcell_fast.asymptotics.exact import ETA, connection_derivative
from purcell_fast.asymptotics.expansion import series
from purcell_fast.asymptotics.predictions import optimum
from purcell_fast.runner.frames import evaluate
from purcell_fast.swimmers.geometry import connection


class Misprint(NamedTuple):
    where: str
    printed: str
    corrected: str
    evidence: str


def _connection_as_printed(eta: float, phi1: float, phi2: float) -> Column:
    """G from the paper's T_i, E_i and resistance tensors exactly as they stand, at θ = 0."""
    side, resistance = (1 - eta) / 2, np.zeros((3, 5))
    for link, (length, angle, sign) in enumerate(((eta, 0, 0), (side, phi1, 1), (side, phi2, -1))):
        sin, cos = np.sin(angle), np.cos(angle)
        kinematics = np.eye(3, 5)
        if link:
            kinematics[:2, 2] = sign * np.array([-side * sin, eta + side * cos]) / 2
            kinematics[:, 2 + link] = -side * sin / 2, side * cos / 2, sign
        drag = length * np.array([[1 + sin**2, -cos * sin, 0], [-cos * sin, 1 + cos**2, 0], [0, 0, length**2 / 6]])
        resistance += kinematics[:, :3].T @ drag @ kinematics
    return -np.linalg.solve(resistance[:, :3], resistance[:, 3:])


def misprints() -> list[Misprint]:
    eta = 1 / 3
    peak = optimum("displacement", order=4)
    m = (eta**3 + 3 * eta**2 - 3 * eta - 1) / (eta**2 * (eta + 3))
    circle, square = series("circle", eta), series("square", eta)
    top, bottom = forms.displacement(eta, 0.1, "circle"), forms.period(eta, 1, "circle")

    as_printed = _connection_as_printed(eta, 0.01, 0)[:, 0]
    tabled = -0.01 * (eta**2 - 1) ** 2 / 16, -((eta - 1) ** 2) / 8, (eta - 1) ** 2 * (eta + 2) / 4

    def listed(values: Iterable[float]) -> str:
        return "(" + ", ".join(f"{value:.4g}" for value in values) + ")"

    def derivative(row: int, joint: int, by_phi1: int, by_phi2: int) -> float:
        return float(connection_derivative(row, joint, by_phi1, by_phi2).subs(ETA, eta))

    return [
        Misprint(
            "Link angles, T_i and E_i",
            "α1 = φ1 − θ, with signs that do not fit it",
            "link 1 at θ − φ1 and link 2 at θ + φ2",
            f"At φ = (0.01, 0) the printed matrices give G's first column as {listed(as_printed)}. The paper's own "
            f"table implies {listed(tabled)}, and ours is {listed(connection(eta, 0.01, 0)[:, 0])}.",
        ),
        Misprint(
            "Every efficiency",
            "no unit",
            "percent",
            f"At the square's stated optimum X²/T_p² is {evaluate(0.2879, 1.133)['efficiency'][0]:.6f}, "
            "printed as 0.7709.",
        ),
        Misprint(
            "Optimal displacement",
            "X* = f2 / (4 f4)",
            "f2² / (4 f4)",
            f"At η* the printed form gives {forms.f2(peak.eta) / (4 * forms.f4(peak.eta)):.4f} and the corrected one "
            f"{forms.best_displacement(peak.eta):.4f}. Table 1 has 0.0967.",
        ),
        Misprint(
            "Circle, leading-order efficiency",
            "3(1−η)³(η+3) / E(m)",
            "3π²(1−η)³(η+3) / (256 E(m)²)",
            f"Printed {3 * (1 - eta) ** 3 * (eta + 3) / ellipe(m):.6f}, corrected {forms.xi2(eta, 'circle'):.6f}, "
            f"derived {circle['efficiency'][2]:.6f}.",
        ),
        Misprint(
            "E(m)",
            "0 < m < 1",
            "m is negative, and tends to −∞ as η → 0",
            f"m = {m:.2f}. With it T_p⁽¹⁾ is {ellipe(m) * eta * np.sqrt((1 - eta) ** 3 * (eta + 3) / 3):.6f}; "
            f"derived {circle['period'][1]:.6f}.",
        ),
        Misprint(
            "ξ⁽⁴⁾ of the square",
            "carries a factor ε⁴",
            "the coefficient is the rest",
            f"The rest is {forms.xi4(eta):.6f}; the derived coefficient of ε⁴ is {square['efficiency'][4]:.6f}.",
        ),
        Misprint(
            "ξ⁽⁴ᐟ¹⁾",
            "denominator (T⁽¹⁾)²",
            "(ε T⁽¹⁾)²",
            f"At ε = 0.1: printed {(top / bottom) ** 2:.3e}, "
            f"corrected {forms.efficiency(eta, 0.1, 'circle', '4/1'):.3e}, "
            f"numerical {evaluate(eta, 0.1, 'circle')['efficiency'][0]:.3e}.",
        ),
        Misprint(
            "Table of derivatives",
            "∂²G22/∂φ1² stands twice",
            "(η²−1)²/32 belongs to ∂²G22/∂φ2²",
            f"(η²−1)²/32 = {(eta**2 - 1) ** 2 / 32:.6f}. Derived: ∂²G22/∂φ2² = {derivative(2, 2, 0, 2):.6f}, "
            f"∂²G22/∂φ1² = {derivative(2, 2, 2, 0):.6f}.",
        ),
        Misprint(
            "Table of derivatives, last entry",
            "∂³G12/∂φ1²∂φ2 = (1−η)³(3η³+3η²+9η+1)/64",
            "the opposite sign",
            f"Printed {(1 - eta) ** 3 * (3 * eta**3 + 3 * eta**2 + 9 * eta + 1) / 64:.6f}, "
            f"derived {derivative(1, 2, 2, 1):.6f}.",
        ),
    ]
