"""The bodies among which the best is sought. The few numbers that give the lengths are a body's *proportions*."""

from dataclasses import dataclass, replace

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError, named
from purcell_fast.inputs.bodies import Given, is_free, link_shares, most_links
from purcell_fast.inputs.stroke import Settings, axes_in_use
from purcell_fast.inputs.values import as_value
from purcell_fast.swimmers.body import Body, inner_share
from purcell_fast.swimmers.fluids import fluid_for

_USUAL_ETA = 0.3
_TRIED_ETAS = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9])
# With a shorter link than this, a joint all but vanishes.
_SHORTEST = 1e-4
_MISSING = "with a link all but missing"


@dataclass(frozen=True, eq=False)
class Lengths:
    """The one proportion is eta."""

    values: dict[str, float]  # the other axes, with eps and aspect at 1
    settings: Settings
    limits: Floats  # the least and the greatest of each proportion, shape (proportions, 2): equal, if it is fixed

    name = "eta"

    @property
    def like(self) -> Body:
        """A body with their joints, and only the symmetry that all have. Its measures mean nothing."""
        return Body.like(self.values, self.settings)

    @property
    def scales(self) -> Floats:
        """A modest change of each proportion."""
        return np.asarray(0.05 * (np.ptp(self.limits, axis=1) > 0))

    @property
    def usual(self) -> Floats:
        return np.asarray(np.clip(_USUAL_ETA, *self.limits.T))

    @property
    def tried(self) -> Floats:
        """Rows of proportions from which to choose a start."""
        return np.unique(_TRIED_ETAS.clip(*self.limits[0]))[:, None]

    def body(self, proportions: Floats) -> Body:
        return Body.of({**self.values, "eta": proportions[..., 0]}, self.settings)

    def inputs(self, proportions: Floats) -> tuple[dict[str, float], Settings]:
        """Those of a stroke with this body."""
        return self.values | ({} if self.settings.link_lengths else {"eta": float(proportions[0])}), self.settings

    def is_on_limit(self, proportions: Floats) -> bool:
        return bool((np.abs(proportions[:, None] - self.limits) < 1e-6)[self.scales > 0].any())


@dataclass(frozen=True, eq=False)
class FreeLengths(Lengths):
    """Each link has the shortest length, and a part of the rest. The proportions are the parts, and have any sum."""

    shortest: float = 0

    name = "link_lengths"

    @property
    def usual(self) -> Floats:
        return np.full(len(self.limits), 1 / 3)

    @property
    def tried(self) -> Floats:
        return self.usual[None]

    def body(self, proportions: Floats) -> Body:
        parts = np.maximum(proportions, 1e-300)
        shares = self.shortest + (1 - len(self.limits) * self.shortest) * parts / parts.sum(axis=-1, keepdims=True)
        return replace(Body.of(self.values, self.settings), lengths=shares)

    def inputs(self, proportions: Floats) -> tuple[dict[str, float], Settings]:
        return self.values, Settings(link_lengths=tuple(self.body(proportions).lengths.tolist()))

    def is_on_limit(self, proportions: Floats) -> bool:
        return bool(self.body(proportions).lengths.min() < self.shortest + 1e-6)


def with_links_counted(given: Given) -> Given:
    """Put the number of links in the place of link lengths that are "free"."""
    if not is_free(given.get("link_lengths")):
        return given
    for name in (name for name in ("eta", "skew") if given.get(name) is not None):
        cause = "every length is then optimised"
        raise InputError(f"{named('link_lengths', 'free')} excludes {named(name)}: {cause}. Leave one out.")
    return {**given, "link_lengths": None, "links": 3 if given.get("links") is None else given["links"]}


def _fixed_eta(given: object, highest: float) -> float:
    if not _SHORTEST <= (eta := as_value("eta", given)) <= highest:
        raise InputError(f"{named('eta')} {given}: {_MISSING}, nothing swims. Give one from 1e-4 to {highest:g}.")
    return eta


def lengths_for(given: Given) -> Lengths:
    """Eta is free only if nothing is said of the links' number or lengths."""
    counted = with_links_counted(given)
    settings, axes = Settings(link_lengths=link_shares(counted)), axes_in_use({**counted, "eps": 1, "eta": 0.5})
    values = {name: as_value(name, value) for name, value in axes.items() if name not in ("eta", "waves")}
    plain, links = Body.of({**values, "eta": 0.5}, settings), most_links(counted)
    fluid, radius = fluid_for(values), float(plain.radius)
    shortest = fluid.shortest_link * radius

    if counted is not given:
        fluid.check_body(replace(plain, lengths=np.full(links, 1 / links)))
        # Any uneven lengths will do to stand for all.
        uneven = Settings(link_lengths=link_shares({"link_lengths": range(1, links + 1)}))
        del values["links"]
        return FreeLengths(values, uneven, np.tile([0.0, 100], (links, 1)), max(0.03 / links, shortest))

    if given.get("eta") is not None:
        low = high = _fixed_eta(given["eta"], min(0.999, 1 - 4 * radius))
    elif settings.link_lengths or "links" in values:
        low = high = float(inner_share(values, settings))
    else:
        # A real rod's side link must be a few radii long. A slope is found a little past the limit, so leave room.
        low, side = (0.01, 3 * radius) if plain.is_purcells else (max(0.01, shortest), shortest + _SHORTEST)
        high = max(min(0.99, 1 - 2 * side / max(1 - abs(values.get("skew", 0)), _SHORTEST)), low)
    lengths = Lengths(values, settings, np.array([[low, high]]))
    fluid.check_body(body := lengths.body(lengths.usual))
    if body.lengths.min() < _SHORTEST / links or body.lengths[0] < shortest * (1 - 1e-9):
        name = "link_lengths" if settings.link_lengths else "skew"
        raise InputError(f"{named(name)}: {_MISSING}, one joint does nothing. Give more even lengths, or fewer links.")
    return lengths
