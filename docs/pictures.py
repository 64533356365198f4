"""Draw the pictures of the README, the tutorial and the page on figures: python docs/pictures.py [FOLDER]."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import purcell_fast as pf
from purcell_fast.figures.trends import plot_optima

ROOT = Path(__file__).parent.parent


def save(ax, path):
    ax.figure.savefig(path, dpi=150)
    plt.close(ax.figure)


def main(folder):
    pf.animate_stroke(pf.trace(1 / 3, 1), folder / "swimmer.gif", cycles=2)
    save(pf.plot(pf.sweep("0:1:200", "0:3:300"))[0, 0], folder / "map.png")
    save(pf.plot_curvature(0.25, [ROOT / "sweeps/gaits/farthest.csv", "square"]), folder / "curvature.png")
    best = pf.optima(pf.sweep("0:1:21", "0:2.5:26", drag_ratio="1.2:2:9"))
    save(plot_optima(best)[0, 0], folder / "trends.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "results")
