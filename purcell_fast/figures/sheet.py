"""The panels of one plot, with its colour bars and its legend beside them, whoever owns the figure."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotParams
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.legend import Legend
from matplotlib.transforms import offset_copy

from purcell_fast.arrays import Record
from purcell_fast.figures import scales, style
from purcell_fast.figures.style import Entries, Panels, PanelsLike

_MARGINS = ("left", "right", "bottom", "top", "wspace", "hspace")
_ONE_ROW_INCHES = 0.3


def _is_as_made(figure: Figure, axes: Panels) -> bool:
    """Whether the figure holds only these panels, and nobody has arranged them."""
    margins = all(getattr(figure.subplotpars, name) == getattr(SubplotParams(), name) for name in _MARGINS)
    on_grid = all(ax.get_subplotspec() and ax.figure is figure for ax in axes.flat)
    return margins and on_grid and set(figure.axes) == set(axes.flat)


def _fitted(make: Callable[[list[str], int], Legend], labels: list[str], width: float) -> Legend:
    """The legend with the most columns that fits a width in pixels."""
    for across in range(len(labels), 0, -1):
        # A leading underscore would hide an entry, so the labels go in afterwards.
        legend = make(["."] * len(labels), across)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        if across == 1 or legend.get_window_extent().width <= width:
            break
        legend.remove()
    return legend


class Sheet:
    """`axes` has the shape (rows, columns). A caller's figure keeps its layout engine, or its lack of one."""

    def __init__(
        self, ax: PanelsLike | None, rows: int, columns: int, size: tuple[float, float], remedy: str = ""
    ) -> None:
        self.axes = style.panels(ax, rows, columns, size, remedy)
        self._is_ours = ax is None
        self._figure: Figure = self.axes[0, 0].figure.figure
        engine = self._figure.get_layout_engine()
        self._is_constrained = isinstance(engine, ConstrainedLayoutEngine)
        self._has_engine = self._is_constrained or isinstance(engine, TightLayoutEngine)
        self._may_tighten = not self._has_engine and _is_as_made(self._figure, self.axes)

    def add_colour_bar(
        self, row: int, colours: ScalarMappable, label: str, extend: str, only: Axes | None = None
    ) -> None:
        """Beside a row of panels, or beside `only` one of them."""
        panels = [only] if only else list(self.axes[row])
        if self._is_constrained or not (self._has_engine or self._may_tighten):
            place: Record = {"ax": panels if len(panels) > 1 else panels[0]}
        else:
            # A tight layout cannot place a bar that several panels share, unless it is part of the last one.
            place = {"cax": panels[-1].inset_axes((1.04, 0, 0.05, 1))}
        panels[-1].figure.colorbar(colours, label=label, extend=extend, **place)

    def finish(self, entries: Entries) -> None:
        """Put the legend below the panels."""
        handles, labels = list(entries.values()), list(entries)
        for ax in self.axes.flat:
            scales.without_offsets(ax)
        if self._may_tighten:
            self._figure.tight_layout()
        if not entries:
            return
        if not self._is_ours:
            self._hang_legend(entries)
            return
        legend = _fitted(
            lambda blank, across: self._figure.legend(
                handles, blank, loc="outside lower center", ncols=across, frameon=False
            ),
            labels,
            self._figure.bbox.width,
        )
        # The figure grows, so that a legend of several rows does not squash the panels.
        extra = legend.get_window_extent().height / self._figure.dpi - _ONE_ROW_INCHES
        self._figure.set_figheight(self._figure.get_figheight() + max(extra, 0))

    def _hang_legend(self, entries: Entries) -> None:
        """In a caller's figure it hangs from the lowest panel, so that it moves with it."""
        first: Axes = min(self.axes.flat, key=lambda ax: (round(ax.bbox.y0), ax.bbox.x0))
        row = [ax for ax in self.axes.flat if abs(ax.bbox.y0 - first.bbox.y0) < 1]
        points = 72 / self._figure.dpi
        labelled = first.xaxis.get_tightbbox()
        drop = (first.bbox.y0 - labelled.y0) * points if labelled else 0
        below = offset_copy(first.transAxes, self._figure, y=-drop - 2, units="points")
        legend = _fitted(
            lambda blank, across: first.legend(
                list(entries.values()),
                blank,
                ncols=across,
                loc="upper left",
                bbox_to_anchor=(0, 0),
                bbox_transform=below,
                borderaxespad=0,
                columnspacing=1.2,
                fontsize="small",
                frameon=False,
            ),
            list(entries),
            max(ax.bbox.x1 for ax in row) - first.bbox.x0,
        )
        # A layout would widen one panel's margin for a legend that spans several. A blank claims just its depth.
        legend.set_in_layout(False)
        height = legend.get_window_extent().height
        first.annotate(" ", (0, 0), (0, -height * points), xycoords=below, textcoords="offset points", va="bottom")
        if self._may_tighten:
            self._figure.tight_layout()
        elif not self._has_engine:
            for ax in row:
                box = ax.get_position(original=True)
                rise = min(height / ax.figure.bbox.height, box.height / 2)
                ax.set_position((box.x0, box.y0 + rise, box.width, box.height - rise))
                ax.set_in_layout(True)
