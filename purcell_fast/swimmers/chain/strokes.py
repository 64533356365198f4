"""A batch of strokes of any body, with what they share held only once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from purcell_fast.arrays import Columns, Floats, Ints, Values, subset
from purcell_fast.gaits.gait import Gait
from purcell_fast.gaits.wave import curve_like
from purcell_fast.inputs.stroke import Settings
from purcell_fast.kernels.chain.layout import DRAG_RATIO, FIRST_LINK, PAYLOAD
from purcell_fast.swimmers.body import BODY_AXES, Body
from purcell_fast.swimmers.chain.swings import tilts_of

# Bounds the memory of a batch.
_BATCH_LINKS = 2**20


class Strokes(NamedTuple):
    """Some strokes of equally many links. The body and the values broadcast against them."""

    body: Body
    values: Values
    tilts: Floats  # the amplitudes at eps and aspect 1, shape (kinds, links, terms)
    kinds: Ints  # each stroke's place in `tilts`

    @property
    def amplitudes(self) -> Floats:
        """Shape (strokes, links, terms). `aspect` scales the second term."""
        eps, aspect = (np.reshape(self.values[name], (-1, 1, 1)) for name in ("eps", "aspect"))
        return np.asarray(self.tilts[self.kinds] * np.where(np.arange(self.tilts.shape[2]) == 1, eps * aspect, eps))

    def rows(self) -> Floats:
        """As `kernels.chain.layout` describes them."""
        count, (_, links, terms) = len(self.kinds), self.tilts.shape
        rows = np.empty((count, FIRST_LINK + links * (1 + terms)))
        rows[:, DRAG_RATIO], rows[:, PAYLOAD] = self.values.get("drag_ratio", 1), self.body.payload
        by_link = rows[:, FIRST_LINK:].reshape(count, links, -1)
        by_link[..., 0], by_link[..., 1:] = self.body.lengths, self.amplitudes
        return rows

    def subset(self, chosen: Ints) -> "Strokes":
        def taken(values: Floats | float, *inner: int) -> Floats:
            return np.broadcast_to(values, (len(self.kinds), *inner))[chosen]

        body = Body(taken(self.body.lengths, self.body.joints + 1), taken(self.body.payload), taken(self.body.radius))
        values = {name: taken(values) for name, values in self.values.items()}
        return Strokes(body, values, self.tilts, self.kinds[chosen])


def _of_the_body(inputs: Columns) -> Columns:
    """Where all strokes have one value, that is enough."""
    columns = {name: inputs[name] for name in BODY_AXES if name in inputs}
    return {name: column if (column != column[:1]).any() else column[:1] for name, column in columns.items()}


def batches(gait: Gait, inputs: Columns, settings: Settings) -> Iterator[tuple[Ints | slice, Strokes, int]]:
    """Yield the places of strokes with equally many links and one symmetry, those strokes, and their span."""
    count, bodies = len(inputs["eps"]), _of_the_body(inputs)
    is_uneven = (bodies.get("skew", 0) != 0) | (bodies.get("payload", 0) != 0)
    groups = np.atleast_1d(2 * bodies.get("links", 3) + is_uneven).astype(int)
    for group in np.flatnonzero(np.bincount(groups)):
        links, alike = settings.links({"links": group // 2}), np.flatnonzero(groups == group)
        # Mostly all strokes are of one group, and a slice then spares copying their columns.
        is_all, size = len(alike) == len(groups), _BATCH_LINKS // links
        for first in range(0, count if is_all else len(alike), size):
            places = slice(first, first + size) if is_all else alike[first : first + size]
            values = subset(inputs, places)
            body = _of_the_body(values)
            strokes = Strokes(Body.of(body, settings), values, *tilts_of(gait, links, values))
            yield places, strokes, Body.like(body, settings).span(curve_like(gait))
