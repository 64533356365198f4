"""The command that expands a stroke in powers of eps."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from purcell_fast.cli.options import (
    Format,
    OneGait,
    Output,
    Quiet,
    for_purcells_body,
    with_hidden_body,
    with_inputs,
    with_reading,
)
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


def _print_for_people(table: "pd.DataFrame") -> None:
    """The harmonics would make the table too wide, so they follow in one of their own."""
    waves = [name for name in table.columns if name.startswith("phi")]
    print_frames([table.drop(columns=waves)], Format.table, digits=10)
    records = [
        {"power": row["power"], "joint": int(joint[-1]), "harmonic": int(harmonic)}
        | {"amplitude": row[name], "phase": row[name.replace("amplitude", "phase")]}
        for row in table.to_dict("records")
        for name in waves
        for joint, kind, harmonic in [name.split("_")]
        if kind == "amplitude" and row[name]
    ]
    if records:
        print("\nEach row adds eps^power * amplitude * cos(2 pi harmonic t + phase) to its joint's angle.")
        print_batches([records], list(records[0]), Format.table, digits=10)


@with_hidden_body
@with_reading
@with_inputs("V", "drag_ratio", "aspect", "stiffness", "springs", "drive")
def series(
    gait: OneGait = "square",
    order: Annotated[int, Option(metavar="N", help="The highest power of eps.")] = 4,
    eta: Annotated[str | None, Option(metavar="V", help="Give the coefficients as numbers, at this eta.")] = None,
    exact: Annotated[bool, Option("--exact", help="Give the displacement's as polynomials in eta.")] = False,
    latex: Annotated[bool, Option("--latex", help="With --exact: write them in LaTeX.")] = False,
    slenderness: Annotated[str | None, Option(hidden=True)] = None,
    form: Output = Format.table,
    quiet: Quiet = False,
    **inputs: str | None,
) -> None:
    """Derive a stroke's series in powers of eps."""
    if (eta is None) != exact or (latex and not exact):
        raise InputError("Give either --eta V, for numbers, or --exact (perhaps with --latex), for polynomials.")
    if slenderness is not None:
        raise InputError("--slenderness: the series holds only for local drag. Use `stroke` or `grid` for real rods.")
    options = for_purcells_body(inputs, "the series")
    if exact and (options.keys() & {"stiffness", "springs"} or options.pop("drive", "angle") != "angle"):
        raise InputError("--exact is for joints that follow the gait. With springs or torque drive, give --eta V.")
    from purcell_fast.inputs.gait_options import chosen_gaits

    (chosen,) = chosen_gaits([gait], {}, inputs)
    if eta is None:
        from purcell_fast.asymptotics.exact import exact_series

        _print_exact(exact_series(chosen, order, **options), latex, form)
    else:
        from purcell_fast.asymptotics import expansion

        table = expansion.series(chosen, eta, order, **options).reset_index()
        if form == Format.table:
            _print_for_people(table)
        else:
            print_frames([table], form)
