"""Draw the swimmer itself."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Transform

from purcell_fast.arrays import Column, Floats
from purcell_fast.figures.style import halo


def link_ends(eta: float, phi1: float, phi2: float, centre: complex = 0, theta: float = 0) -> Column:
    """Return tip 1, joint 1, joint 2 and tip 2 as complex numbers."""
    half, side = eta / 2, (1 - eta) / 2
    ends = np.array([-half - side * np.exp(-1j * phi1), -half, half, half + side * np.exp(1j * phi2)])
    return np.asarray(centre + ends * np.exp(1j * theta))


def _xy(points: Column) -> tuple[Floats, Floats]:
    return points.real, points.imag


class Body:
    """The three links, with the middle one's length and the joint angles marked.

    `move` gives it a pose in body lengths, which `to_data` turns into the panel's units.
    """

    def __init__(self, ax: Axes, eta: float, to_data: Transform) -> None:
        self._eta = eta
        (self._guide,) = ax.plot([], [], "--", color="0.5", linewidth=0.8)
        colours = ("#D55E00", "#0072B2")
        self._arcs = [ax.plot([], [], color=colour, linewidth=1.4)[0] for colour in colours]
        (self._links,) = ax.plot([], [], "o-", color="black", lw=4, markevery=[1, 2], mfc="white", markersize=7)
        self._names = [
            ax.text(0, 0, name, color=colour, ha="center", va="center", fontsize="x-large", path_effects=halo(3))
            for name, colour in zip((r"$\phi_1$", r"$\phi_2$", r"$\eta\,l$"), (*colours, "black"), strict=True)
        ]
        self.artists: list[Artist] = [self._guide, *self._arcs, self._links, *self._names]
        for artist in self.artists:
            artist.set_transform(to_data + ax.transData)

    def move(self, phi1: float, phi2: float, centre: complex, theta: float) -> None:
        eta, heading = self._eta, np.exp(1j * theta)
        ends = link_ends(eta, phi1, phi2, centre, theta)
        radius = max(0.2 * (1 - eta), 0.06)
        self._links.set_data(*_xy(ends))
        self._guide.set_data(*_xy(centre + np.array([-1, 1]) * (eta / 2 + 1.5 * radius) * heading))
        for number, (side, angle) in enumerate(((-1, phi1), (1, phi2))):
            rays = side * heading * np.exp(1j * side * np.linspace(0, angle, 33))
            self._arcs[number].set_data(*_xy(ends[1 + number] + radius * rays))
            # Where the angle is too narrow for its name, the name stands just beyond the guide.
            clear = np.sign(angle or 1) * (abs(angle) / 2 if abs(angle) > 0.5 else abs(angle) / 2 - 0.5)
            at = ends[1 + number] + (radius + 0.055) * side * heading * np.exp(1j * side * clear)
            self._names[number].set_position((at.real, at.imag))
        at = centre - 0.055j * heading
        self._names[2].set_position((at.real, at.imag))
