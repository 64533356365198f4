"""Truncated power series in eps, and the dynamics carried out in them."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from purcell_fast.kernels.resistance import Links, body_motion, joint_terms

# An array, or one of SymPy's polynomials, which have no types.
Term: TypeAlias = Any

# Power below this share of its scale is rounding: W is singular at eta = 0.
NO_POWER = 4e-16


def _is_zero(term: Term) -> bool:
    return isinstance(term, int) and term == 0


def _sum_of_products(pairs: Iterable[tuple[Term, Term]]) -> Term:
    products = (a * b for a, b in pairs if not (_is_zero(a) or _is_zero(b)))
    return sum(products, next(products, 0))


class Series:
    """terms[n] multiplies epsⁿ. Terms are arrays or polynomials; the integer 0 marks one that is absent."""

    # Makes `array * series` come here, and not to NumPy.
    __array_ufunc__ = None

    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms = list(terms)

    @classmethod
    def monomial(cls, term: Term, power: int, order: int) -> "Series":
        return cls(term if n == power else 0 for n in range(order + 1))

    def map(self, function: Callable[[Term], Term]) -> "Series":
        return Series(0 if _is_zero(term) else function(term) for term in self.terms)

    def _lifted(self, other: "Series | Term") -> "Series":
        return other if isinstance(other, Series) else Series.monomial(other, 0, len(self.terms) - 1)

    def __add__(self, other: "Series | Term") -> "Series":
        pairs = zip(self.terms, self._lifted(other).terms, strict=True)
        return Series(b if _is_zero(a) else a if _is_zero(b) else a + b for a, b in pairs)

    def __neg__(self) -> "Series":
        return self.map(lambda term: -term)

    def __sub__(self, other: "Series | Term") -> "Series":
        return self + -other

    def __rsub__(self, other: "Series | Term") -> "Series":
        return -self + other

    def __mul__(self, other: "Series | Term") -> "Series":
        a, b = self.terms, self._lifted(other).terms
        return Series(_sum_of_products((a[k], b[n - k]) for k in range(n + 1)) for n in range(len(a)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: "Series | Term") -> "Series":
        other, quotient = self._lifted(divisor), list[Term]()
        for n, term in enumerate(self.terms):
            rest = term - _sum_of_products((quotient[k], other.terms[n - k]) for k in range(n))
            quotient.append(0 if _is_zero(rest) else rest / other.terms[0])
        return Series(quotient)

    def __rtruediv__(self, other: "Series | Term") -> "Series":
        return self._lifted(other) / self

    def shifted(self, powers: int) -> "Series":
        """Multiply by eps to this power. Terms that move beyond either end are lost."""
        size = len(self.terms)
        return Series(self.terms[n - powers] if 0 <= n - powers < size else 0 for n in range(size))

    def sqrt(self, negligible: Term) -> "Series":
        """For arrays. Where the leading term is `negligible` the root is taken as 0 throughout."""
        lead = np.sqrt(np.where(self.terms[0] > negligible, self.terms[0], np.inf))
        root: list[Term] = [np.where(np.isinf(lead), 0, lead)]
        for n, term in enumerate(self.terms[1:], start=1):
            rest = term - _sum_of_products((root[k], root[n - k]) for k in range(1, n))
            root.append(0 if _is_zero(rest) else rest / (2 * lead))
        return Series(root)

    def cos_sin(self, one: Term) -> tuple["Series", "Series"]:
        """For a series that starts at eps¹. The terms follow from cos′ = −θ′ sin and sin′ = θ′ cos."""
        slope = [0 if _is_zero(term) else n * term for n, term in enumerate(self.terms)]
        cos, sin = [one], [0]
        for n in range(1, len(slope)):
            for terms, other, divisor in ((cos, sin, -n), (sin, cos, n)):
                total = _sum_of_products((slope[k], other[n - k]) for k in range(1, n + 1))
                terms.append(0 if _is_zero(total) else total / divisor)
        return Series(cos), Series(sin)


def body_series(
    links: Links[Term], shape: Iterable[Term], rates: Iterable[Term], order: int, one: Term
) -> tuple[Series, ...]:
    """Expand vx, vy, ω and the power over eps for joints at eps · shape that move at eps · rates."""
    # Each result has the rates' factor eps, which is put back at the end.
    (cos1, sin1), (cos2, sin2) = (Series.monomial(angle, 1, order - 1).cos_sin(one) for angle in shape)
    rate1, rate2 = (Series.monomial(rate, 0, order - 1) for rate in rates)
    constants = Links(*(Series.monomial(term, 0, order - 1) for term in links))
    vx, vy, omega, effort = body_motion(constants, joint_terms(cos1, sin1, cos2, sin2, rate1, rate2))
    return tuple(Series([0, *part.terms]) for part in (vx, vy, omega, effort * links.swing))


def efficiency_series(x: Series, y: Series, period: Series) -> Series:
    """(x² + y²) / period², for terms that are arrays. Cancelling eps⁴ over eps² first keeps every term exact."""
    x, y, period = x.shifted(-2), y.shifted(-2), period.shifted(-1)
    period.terms[0] = np.where(period.terms[0] > 0, period.terms[0], 1)
    return ((x * x + y * y) / (period * period)).shifted(2)
