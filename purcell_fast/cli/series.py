"""The command that expands a stroke in powers of eps."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from purcell_fast.cli.options import Degrees, Format, OneGait, Output, Quiet, given, with_axes
from purcell_fast.cli.printing import print_batches, print_frames
from purcell_fast.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def _print_exact(terms: "pd.Series", latex: bool, form: Format) -> None:
    import sympy

    records = [{"power": n, "displacement": sympy.latex(t) if latex else str(t)} for n, t in terms.items()]
    if latex and form == Format.table:
        print("\n".join(f"X^{{({record['power']})}} = {record['displacement']}" for record in records))
    else:
        print_batches([records], ("power", "displacement"), form)


@with_axes("V", "drag_ratio", "aspect")
def series(
    gait: OneGait = "square",
    order: Annotated[int, Option(metavar="N", help="The highest power of eps.")] = 4,
    eta: Annotated[str | None, Option(metavar="V", help="Give the coefficients as numbers, at this eta.")] = None,
    exact: Annotated[bool, Option("--exact", help="Give the displacement's as polynomials in eta.")] = False,
    latex: Annotated[bool, Option("--latex", help="With --exact: write them in LaTeX.")] = False,
    degrees: Degrees = None,
    form: Output = Format.table,
    quiet: Quiet = False,
    **axes: str | None,
) -> None:
    """Derive a stroke's series in powers of eps."""
    if (eta is None) != exact or (latex and not exact):
        raise InputError("Give either --eta V, for numbers, or --exact (perhaps with --latex), for polynomials.")
    from purcell_fast.gaits.gait import as_gait

    chosen = as_gait(gait, degrees)
    if eta is None:
        from purcell_fast.asymptotics.exact import exact_series

        _print_exact(exact_series(chosen, order, **given(axes)), latex, form)
    else:
        from purcell_fast.asymptotics import expansion

        table = expansion.series(chosen, eta, order, **given(axes)).reset_index()
        print_frames([table], form, digits=10)
