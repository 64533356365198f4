"""How many links are worth building, and what does a payload cost? Draws results/links.png and results/payload.png."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import purcell_fast as pf

FLUIDS = {
    "local drag": ("#0072b2", {}),
    "real rods, slenderness 100": ("#d55e00", {"slenderness": 100}),
    "real rods, slenderness 30": ("#009e73", {"slenderness": 30}),
}
LINKS = [3, 4, 5, 6, 7, 8, 10, 12, 15]
PAYLOADS = [0, 0.25, 0.5, 1, 1.5, 2, 3]


def best_waves(**inputs: object) -> pd.DataFrame:
    """The most efficient wave for each body."""
    found = pf.optima(pf.sweep(waves="0.5:1.5:5", eps="0.6:1.4:3", **inputs), "efficiency")
    usable = found.query("direction == 'forward' and not collides and not on_edge")
    best = usable.drop_duplicates([name for name in ("links", "payload") if name in usable])
    return pf.evaluate(**inputs | {name: best[name] for name in ("links", "payload", "waves", "eps") if name in best})


def finish(figure: plt.Figure, path: Path, across: int) -> None:
    for ax in figure.axes:
        ax.set_ylim(bottom=0)
        ax.grid(color="0.92")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=across, frameon=False)
    figure.savefig(path, dpi=120)


def draw_links(path: Path) -> None:
    figure, (efficiency, share) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
    for name, (colour, fluid) in FLUIDS.items():
        best = best_waves(links=LINKS, **fluid)
        print(name, best[["links", "waves", "eps", "efficiency"]].to_string(index=False), sep="\n")
        efficiency.plot(best["links"], 100 * best["efficiency"], "o-", color=colour, label=name)
        share.plot(best["links"], best["efficiency"] / best["efficiency"].iloc[0], "o-", color=colour)
    efficiency.set(xlabel="equal links", xticks=LINKS, ylabel="efficiency of the best wave (%)")
    share.set(xlabel="equal links", xticks=LINKS, ylabel="the same, over that of three links")
    finish(figure, path, across=3)


def draw_payload(path: Path) -> None:
    figure, (efficiency, share) = plt.subplots(1, 2, figsize=(9, 4.1), layout="constrained")
    for name, (colour, fluid) in list(FLUIDS.items())[:2]:
        for links, line in ((3, "s--"), (10, "o-")):
            best = best_waves(links=links, payload=PAYLOADS, **fluid)
            print(name, best[["links", "payload", "waves", "eps", "efficiency"]].to_string(index=False), sep="\n")
            label, speeds = f"{links} links, {name}", best["efficiency"] ** 0.5
            efficiency.plot(best["payload"], 100 * best["efficiency"], line, color=colour, label=label)
            share.plot(best["payload"], speeds / speeds.iloc[0], line, color=colour)
    share.plot(PAYLOADS, [1 / (1 + payload) for payload in PAYLOADS], ":", color="black")
    share.annotate("1 / (1 + payload)", (1, 0.5), (0.3, 0.2), arrowprops={"arrowstyle": "-", "linewidth": 0.6})
    label = "payload (its drag over the straight body's)"
    efficiency.set(xlabel=label, ylabel="efficiency of the best wave (%)")
    share.set(xlabel=label, ylabel="speed at one power, over that unloaded")
    finish(figure, path, across=2)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "results")
    draw_links(folder / "links.png")
    draw_payload(folder / "payload.png")
