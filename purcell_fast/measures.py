"""What parameters measure. The command line's help needs these, and must not wait for NumPy."""

from typing import NamedTuple

MAX_LINKS = 200


class Measure(NamedTuple):
    """What a parameter measures. A plain number is in `unit`, which is spelt so that Pint and Astropy both read it."""

    kind: str
    unit: str
    examples: str
    # Units of another dimension that also serve, each with its size in `unit`.
    others: tuple[tuple[str, float], ...] = ()


PURE_NUMBER = Measure("a pure number", "", "0.5, in the model's own units")
# A quantity without a unit, such as an arc over its radius, counts as a plain number.
RADIANS = Measure("an angle", "rad", "0.5 or 30 * ureg.deg", (("", 1),))
DEGREES = Measure("an angle", "deg", "30 or 30 * ureg.deg")
SECONDS = Measure("a time", "s", "0.5 or 500 * ureg.ms", (("", 1),))
