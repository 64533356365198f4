"""How slender must the swimmer be for the paper's numbers to hold? Draws results/slenderness.png."""

import sys

import matplotlib.pyplot as plt
import pandas as pd

import purcell_fast as pf

PANELS = (
    ("eta", r"best link ratio $\eta$", 1),
    ("eps", r"best amplitude $\varepsilon$ (rad)", 1),
)
VALUES = {"displacement": ("value", "distance a cycle (lengths)", 1), "efficiency": ("value", "efficiency (%)", 100)}
COLOURS = {"square": "#0072b2", "circle": "#d55e00"}


def first_optima(**model: str) -> pd.DataFrame:
    found = pf.optima(pf.sweep("0.15:0.4:6", "0.9:1.9:6", **model))
    return found.query("direction == 'forward' and not collides and not on_edge")


def draw(path: str, slenderness: str = "20:10000:15:log") -> None:
    rods, local = first_optima(slenderness=slenderness), first_optima().set_index(["objective", "gait"])
    figure, rows = plt.subplots(2, 3, figsize=(10, 5.8), sharex=True, layout="constrained")
    for row, (objective, value) in zip(rows, VALUES.items(), strict=True):
        for ax, (column, label, scale) in zip(row, (*PANELS, value), strict=True):
            for gait, colour in COLOURS.items():
                found = rods[(rods["gait"] == gait) & (rods["objective"] == objective)]
                ax.semilogx(found["slenderness"], scale * found[column], ".-", color=colour, label=f"{gait}, rods")
                limit = scale * local.loc[(objective, gait), column]
                ax.axhline(limit, color=colour, linestyle="--", label=f"{gait}, local drag")
            ax.set_ylabel(label)
            ax.grid(color="0.92")
        row[1].set_title("The farthest stroke" if objective == "displacement" else "The most efficient stroke")
        row[2].set_ylim(bottom=0)
    for ax in rows[1]:
        ax.set_xlabel("slenderness (length / radius)")
    figure.legend(*rows[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(sys.argv[1] if len(sys.argv) > 1 else "results/slenderness.png")
