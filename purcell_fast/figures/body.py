"""Draw the swimmer itself."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Transform

from purcell_fast.arrays import Column, Floats
from purcell_fast.figures.style import Entries, halo
from purcell_fast.swimmers.body import Body

_JOINT_COLOURS = ("#D55E00", "#0072B2")
# More joints than this would hide the links.
_MOST_DOTS = 40


def _xy(points: Column) -> tuple[Floats, Floats]:
    return points.real, points.imag


class BodyDrawing:
    """The links and any payload. With two joints the middle link's length and the angles are marked; more would crowd.

    `move` gives it a pose in body lengths, which `to_data` turns into the panel's units.
    """

    def __init__(self, ax: Axes, body: Body, to_data: Transform) -> None:
        self._body, marked = body, body.joints == len(_JOINT_COLOURS)
        (self._guide,) = ax.plot([], [], "--", color="0.5", linewidth=0.8)
        self._arcs = [ax.plot([], [], color=colour, linewidth=1.4)[0] for colour in _JOINT_COLOURS * marked]
        dot = min(7, 160 / body.joints) if body.joints <= _MOST_DOTS else 0
        (self._links,) = ax.plot([], [], "o-", color="black", lw=4, markevery=slice(1, -1), mfc="white", ms=dot)
        (self._payload,) = ax.plot([], [], "o", color="black", mfc="#E69F00", ms=15, visible=bool(body.payload))
        self.entries: Entries = {"payload": self._payload} if body.payload else {}
        self._names = [
            ax.text(0, 0, name, color=colour, ha="center", va="center", fontsize="x-large", path_effects=halo(3))
            for name, colour in zip((r"$\phi_1$", r"$\phi_2$", r"$\eta\,l$"), (*_JOINT_COLOURS, "black"), strict=True)
            if marked
        ]
        self.artists: list[Artist] = [self._guide, *self._arcs, self._links, self._payload, *self._names]
        for artist in self.artists:
            artist.set_transform(to_data + ax.transData)

    def move(self, angles: Floats, centre: complex, theta: float) -> None:
        heading = np.exp(1j * theta)
        ends = centre + heading * self._body.points(angles)
        self._links.set_data(*_xy(ends))
        self._payload.set_data(*_xy(ends[-1:]))
        if not self._names:
            return
        middle, radii = self._body.lengths[1], np.clip(0.4 * self._body.lengths[::2], 0.06, 0.2)
        self._guide.set_data(*_xy(centre + np.array([-1, 1]) * (middle / 2 + 1.5 * radii) * heading))
        for number, (side, angle, radius) in enumerate(zip((-1, 1), angles, radii, strict=True)):
            rays = side * heading * np.exp(1j * side * np.linspace(0, angle, 33))
            self._arcs[number].set_data(*_xy(ends[1 + number] + radius * rays))
            # Where the angle is too narrow for its name, the name stands just beyond the guide.
            clear = np.sign(angle or 1) * (abs(angle) / 2 if abs(angle) > 0.5 else abs(angle) / 2 - 0.5)
            at = ends[1 + number] + (radius + 0.055) * side * heading * np.exp(1j * side * clear)
            self._names[number].set_position((at.real, at.imag))
        at = centre - 0.055j * heading
        self._names[2].set_position((at.real, at.imag))
