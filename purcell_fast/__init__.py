"""Fast, checked sweeps, series and gait design for Purcell's three-link microswimmer.

The names in `__all__` are the public interface. Subpackages are private, and may change in any release.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from purcell_fast._version import __version__

if _TYPE_CHECKING:
    from purcell_fast import approx
    from purcell_fast.asymptotics.columns import add_approximations
    from purcell_fast.asymptotics.exact import exact_series
    from purcell_fast.asymptotics.expansion import series
    from purcell_fast.design.search import optimize_gait
    from purcell_fast.engine.frames import evaluate, load, sweep
    from purcell_fast.engine.geometry import connection, curvature, metric
    from purcell_fast.engine.tracing import trace
    from purcell_fast.engine.writing import write_sweep
    from purcell_fast.figures.maps import plot
    from purcell_fast.figures.shape_plane import plot_curvature
    from purcell_fast.figures.stroke import animate_stroke, plot_stroke
    from purcell_fast.gaits.gait import Gait
    from purcell_fast.query.front import pareto
    from purcell_fast.query.lines import reversal, ridge
    from purcell_fast.query.peaks import optima

__all__ = [
    "Gait",
    "__version__",
    "add_approximations",
    "animate_stroke",
    "approx",
    "connection",
    "curvature",
    "evaluate",
    "exact_series",
    "load",
    "metric",
    "optima",
    "optimize_gait",
    "pareto",
    "plot",
    "plot_curvature",
    "plot_stroke",
    "reversal",
    "ridge",
    "series",
    "sweep",
    "trace",
    "write_sweep",
]

# Each is imported on first use, so that `import purcell_fast` and `--help` are instant.
_MODULES = {
    "asymptotics.columns": ("add_approximations",),
    "asymptotics.exact": ("exact_series",),
    "asymptotics.expansion": ("series",),
    "design.search": ("optimize_gait",),
    "engine.frames": ("evaluate", "load", "sweep"),
    "engine.geometry": ("connection", "curvature", "metric"),
    "engine.tracing": ("trace",),
    "engine.writing": ("write_sweep",),
    "figures.maps": ("plot",),
    "figures.shape_plane": ("plot_curvature",),
    "figures.stroke": ("animate_stroke", "plot_stroke"),
    "gaits.gait": ("Gait",),
    "query.front": ("pareto",),
    "query.lines": ("reversal", "ridge"),
    "query.peaks": ("optima",),
}


def __getattr__(name: str) -> object:
    if name == "approx":
        return _import_module("purcell_fast.approx")
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(_import_module(f"purcell_fast.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'purcell_fast' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
