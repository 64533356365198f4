"""The paper's formulas, for l = c_t = 1. docs/paper.md lists where they differ from the print."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ellipe

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import RESERVED
from purcell_fast.inputs.axes import Quantity
from purcell_fast.inputs.values import as_choice, as_values

_C2 = {"square": 1 / 4, "circle": np.pi / 16}
_C4 = {"square": 1 / 192, "circle": np.pi / 1024}
_F4_FACTOR = (1, 3, -10, -22, 29, 95, 44, 20)
_XI4_FACTOR = (1, 5, -3, -39, -37, 71, 263, 371, -48, 56)
_BECKER_RATIO = Quantity("ratio", 0, np.inf, "must not be negative")
_eta, _eps = partial(as_values, "eta"), partial(as_values, "eps")


def gait_name(gait: str) -> str:
    return RESERVED[as_choice("gait", gait, tuple(RESERVED))].name


def order_name(order: int | str, orders: tuple[str, ...]) -> str:
    return as_choice("order", str(order), orders)


def _square_only(gait: str, what: str) -> None:
    if gait_name(gait) != "square":
        raise InputError(f"The paper has no {what} for the circle. purcell_fast.series derives it.")


def f2(eta: ArrayLike, gait: str = "square") -> Floats:
    """The displacement is f2 ε² − f4 ε⁴ + O(ε⁶)."""
    e = _eta(eta)
    return _C2[gait_name(gait)] * e * (1 - e) ** 3 * (e + 3)


def f4(eta: ArrayLike, gait: str = "square") -> Floats:
    """The displacement is f2 ε² − f4 ε⁴ + O(ε⁶)."""
    e = _eta(eta)
    return _C4[gait_name(gait)] * e * (1 - e) ** 3 * np.polyval(_F4_FACTOR, e)


def displacement(eta: ArrayLike, eps: ArrayLike, gait: str = "square", order: int = 4) -> Floats:
    """X at order 2 or 4."""
    leading = f2(eta, gait) * _eps(eps) ** 2
    return leading if order_name(order, ("2", "4")) == "2" else leading - f4(eta, gait) * _eps(eps) ** 4


def best_eps(eta: ArrayLike, gait: str = "square") -> Floats:
    """ε*(η) = √(f2 / 2f4), at which the fourth-order displacement peaks. At eta 0 and 1 it is the limit."""
    e, name = _eta(eta), gait_name(gait)
    return np.sqrt(_C2[name] * (e + 3) / (2 * _C4[name] * np.polyval(_F4_FACTOR, e)))


def best_displacement(eta: ArrayLike, gait: str = "square") -> Floats:
    """X*(η) = f2² / 4f4, the fourth-order displacement at `best_eps`."""
    return f2(eta, gait) * best_eps(eta, gait) ** 2 / 2


def period(eta: ArrayLike, eps: ArrayLike, gait: str = "square", order: int = 1) -> Floats:
    """T_p, the period at constant unit power, at order 1, or for the square at order 3."""
    e, amplitude = _eta(eta), _eps(eps)
    if gait_name(gait) == "square":
        leading = np.sqrt(2 / 3 * (1 - e**2) ** 3)
    else:
        # The paper's parameter m tends to −∞ with eta. E(m) = √(1 − m) E(m / (m − 1)) stays finite.
        leading = np.sqrt((1 - e) ** 3 * (3 * e + 1) / 3) * ellipe(1 - e**2 * (e + 3) / (3 * e + 1))
    if order_name(order, ("1", "3")) == "1":
        return leading * amplitude
    _square_only(gait, "third-order period")
    return leading * amplitude + np.sqrt(6 * (1 - e) ** 5 / (1 + e)) * (e**3 + 3 * e**2 - 3 * e + 1) / 12 * amplitude**3


def torque_period(eta: ArrayLike, eps: ArrayLike) -> Floats:
    """T_τ, the square's period at constant unit torque, to leading order."""
    return (1 - _eta(eta) ** 2) ** 3 / 12 * _eps(eps)


def torque_speed(eta: ArrayLike, eps: ArrayLike) -> Floats:
    """V_τ, the square's mean speed at constant unit torque, to leading order."""
    e = _eta(eta)
    return 3 * e * (e + 3) / (e + 1) ** 3 * _eps(eps)


def becker_speed(eta: ArrayLike, eps: ArrayLike) -> Floats:
    """V_τ for side links of unit length, as Becker, Koehler and Stone scale it."""
    return torque_speed(eta, eps) * ((1 - _eta(eta)) / 2) ** 2


def becker_ratio(eta: ArrayLike) -> Floats:
    """η_b, the middle link's length over a side link's. It is infinite at eta 1."""
    with np.errstate(divide="ignore"):
        return 2 * _eta(eta) / (1 - _eta(eta))


def eta_from_becker_ratio(ratio: ArrayLike) -> Floats:
    """The inverse of `becker_ratio`."""
    return 1 - 2 / (2 + as_values(_BECKER_RATIO, ratio))


def _squared_speed(distance: Floats, duration: Floats) -> Floats:
    return np.where(duration == 0, 0, distance / np.where(duration == 0, 1, duration)) ** 2


def xi2(eta: ArrayLike, gait: str = "square") -> Floats:
    """ξ⁽²⁾, the coefficient of ε² in the efficiency."""
    return _squared_speed(f2(eta, gait), period(eta, 1, gait))


def xi4(eta: ArrayLike, gait: str = "square") -> Floats:
    """ξ⁽⁴⁾, the coefficient of ε⁴ in the square's efficiency."""
    _square_only(gait, "fourth-order efficiency")
    e = _eta(eta)
    return e**2 * (e - 1) ** 3 * (e + 3) * np.polyval(_XI4_FACTOR, e) / (256 * (e + 1) ** 5)


def efficiency(eta: ArrayLike, eps: ArrayLike, gait: str = "square", order: int | str = 2) -> Floats:
    """ξ as a fraction: the series at order 2 or 4, or "4/3" or "4/1" for X² / T_p² at those two orders."""
    top, _, bottom = order_name(order, ("2", "4", "4/3", "4/1")).partition("/")
    if bottom:
        return _squared_speed(displacement(eta, eps, gait), period(eta, eps, gait, int(bottom)))
    leading = xi2(eta, gait) * _eps(eps) ** 2
    return leading if top == "2" else leading + xi4(eta, gait) * _eps(eps) ** 4
