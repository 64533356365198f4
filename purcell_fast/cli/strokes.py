"""The commands about one gait: trace it, expand it, or find the best."""

import re
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from purcell_fast._errors import InputError
from purcell_fast._files import check_output_file, replacing
from purcell_fast.cli.options import (
    FIGURE_SUFFIXES,
    GAIT_HELP,
    Aspect,
    Degrees,
    DragRatio,
    Eps,
    Eta,
    Format,
    OneGait,
    Output,
    Quiet,
    Steps,
)
from purcell_fast.cli.printing import print_batches, print_frames, print_record, write_csv, write_json

_TABLE_SUFFIXES = (".csv", ".json", ".parquet")


def _holds_a_trace(path: Path) -> bool:
    """A robot's log may share some of a trace's columns, so all of them must match, in order."""
    from purcell_fast.engine.parts import UNREADABLE, open_part
    from purcell_fast.engine.tracing import COLUMNS

    if path.suffix.lower() == ".parquet":
        try:
            return tuple(open_part(path).schema.names) == COLUMNS
        except UNREADABLE:
            return False
    with path.open(encoding="utf-8", errors="replace") as file:
        first, second = file.readline(1000), file.readline(1000)
    names = first.strip().split(",") if path.suffix.lower() == ".csv" else re.findall(r'"([^"]*)":', second)
    return tuple(names) == COLUMNS


def _check_trace_output(out: Path, overwrite: bool) -> None:
    check_output_file(out, "--out", _TABLE_SUFFIXES)
    if out.exists() and not overwrite and not _holds_a_trace(out):
        raise InputError(f"--out {out}: a file that is no trace is there. Add --overwrite, or choose another path.")


def _write_trace(table: Any, out: Path) -> None:
    with replacing(out) as temporary:
        if out.suffix.lower() == ".parquet":
            table.to_parquet(temporary)
            return
        with temporary.open("w", encoding="utf-8") as file:
            (write_csv if out.suffix.lower() == ".csv" else write_json)([table.to_dict("records")], list(table), file)


def stroke(
    eta: Eta,
    eps: Eps,
    gait: OneGait = "square",
    pace: Annotated[
        str,
        Option(metavar="gait|power|torque", help="As the gait is written, at constant power, or at constant torque."),
    ] = "gait",
    drag_ratio: DragRatio = "2",
    aspect: Aspect = "1",
    steps: Steps = None,
    out: Annotated[Path | None, Option(metavar="PATH", help="Save the trace as .csv, .json or .parquet.")] = None,
    plot: Annotated[Path | None, Option(metavar="FIGURE", help="Draw the gait, the path and the torques.")] = None,
    animate: Annotated[Path | None, Option(metavar="GIF", help="Write an animation of the swimmer.")] = None,
    length: Annotated[str | None, Option(metavar="M", help="For SI units: the total length, in metres.")] = None,
    radius: Annotated[str | None, Option(metavar="M", help="For SI units: the links' radius, in metres.")] = None,
    viscosity: Annotated[str | None, Option(metavar="PA_S", help="For SI units: dynamic viscosity, in Pa s.")] = None,
    frequency: Annotated[str | None, Option(metavar="HZ", help="For SI units: cycles a second.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Let --out replace a file that is no trace.")] = False,
    degrees: Degrees = None,
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """Follow one stroke through time: its motion, torques and power, also in SI units."""
    from purcell_fast.engine.frames import evaluate
    from purcell_fast.engine.robot import Robot, stroke_totals
    from purcell_fast.engine.tracing import trace
    from purcell_fast.gaits.gait import as_gait

    robot = Robot.of(length=length, radius=radius, viscosity=viscosity, frequency=frequency)
    for option, path, suffixes in (("--plot", plot, FIGURE_SUFFIXES), ("--animate", animate, (".gif",))):
        if path:
            check_output_file(path, option, suffixes)
    if out:
        _check_trace_output(out, overwrite)
    chosen = as_gait(gait, degrees)
    table = trace(eta, eps, chosen, pace, drag_ratio, aspect, steps)
    (record,) = evaluate(eta, eps, chosen, drag_ratio, aspect, table.attrs["steps"]).to_dict("records")
    if out:
        _write_trace(table, out)
    if plot or animate:
        from purcell_fast.figures import stroke as drawing
        from purcell_fast.figures.style import save

        if plot:
            save(drawing.plot_stroke(table)[0].figure, plot)
        if animate:
            drawing.animate_stroke(table, animate)
    pacing = {"pace": table.attrs["pace"], "gait_has_times": "times" in chosen._data}
    print_record(record | pacing | stroke_totals(table, robot), form, digits=9)


def _print_exact(terms: Any, latex: bool, form: Format) -> None:
    import sympy

    records = [{"power": int(n), "displacement": sympy.latex(t) if latex else str(t)} for n, t in terms.items()]
    if latex and form == Format.table:
        print("\n".join(f"X^{{({record['power']})}} = {record['displacement']}" for record in records))
    else:
        print_batches([records], ("power", "displacement"), form)


def series(
    gait: OneGait = "square",
    order: Annotated[int, Option(metavar="N", help="The highest power of eps.")] = 4,
    eta: Annotated[str | None, Option(metavar="V", help="Give the coefficients as numbers, at this eta.")] = None,
    exact: Annotated[bool, Option("--exact", help="Give the displacement's as polynomials in eta.")] = False,
    latex: Annotated[bool, Option("--latex", help="With --exact: write them in LaTeX.")] = False,
    drag_ratio: DragRatio = "2",
    aspect: Aspect = "1",
    degrees: Degrees = None,
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """Derive a stroke's series in powers of eps."""
    if (eta is None) != exact or (latex and not exact):
        raise InputError("Give either --eta V, for numbers, or --exact (perhaps with --latex), for polynomials.")
    from purcell_fast.gaits.gait import as_gait

    chosen = as_gait(gait, degrees)
    if eta is None:
        from purcell_fast.asymptotics.exact import exact_series

        _print_exact(exact_series(chosen, order, drag_ratio, aspect), latex, form)
    else:
        from purcell_fast.asymptotics import expansion

        table = expansion.series(chosen, eta, order, drag_ratio, aspect).reset_index()
        print_frames([table], list(table), form, digits=10)


def optimize(
    objective: Annotated[str, Option(metavar="NAME", help="displacement or efficiency.")],
    eta: Annotated[str | None, Option(metavar="V", help="Fix eta. By default it is optimised too.")] = None,
    harmonics: Annotated[int, Option(metavar="N", help="The highest harmonic.")] = 7,
    max_angle: Annotated[str | None, Option(metavar="V", help="Bound both joints, in radians or as 60deg.")] = None,
    drag_ratio: DragRatio = "2",
    start: Annotated[str | None, Option(metavar="GAIT", help=f"Where to start: {GAIT_HELP}")] = None,
    out: Annotated[Path | None, Option(metavar="GAIT.csv", help="Save the gait. Use it with --eps 1.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file that optimize did not write.")] = False,
    degrees: Degrees = None,
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """Find the Fourier gait that swims farthest or most efficiently."""
    from purcell_fast.design.ascent import widest_angle
    from purcell_fast.design.search import optimize_gait
    from purcell_fast.gaits.files import SUFFIXES, write_gait
    from purcell_fast.gaits.gait import as_gait

    signature = "purcell-fast optimize"
    if out:
        check_output_file(out, "--out", SUFFIXES)
        if out.exists() and not overwrite and not out.read_bytes().startswith(f"# {signature}".encode()):
            raise InputError(f"--out {out}: a file of yours is there. Add --overwrite, or choose another path.")
    first = None if start is None else as_gait(start, degrees)
    found = optimize_gait(objective, eta, harmonics, drag_ratio=drag_ratio, max_angle=max_angle, start=first)
    if not found.converged:
        warnings.warn("The search did not converge. Try fewer --harmonics, or another --start.", stacklevel=1)
    if "points" in found.gait._data:
        print(
            f"No gait of {harmonics} harmonics beats the square within this bound, so it is the result.",
            file=sys.stderr,
        )
    if out:
        made = f"{signature}: {found.objective} {found.value!r} at eps 1, eta {found.eta!r}, drag ratio {drag_ratio}"
        write_gait(found.gait, out, [made])
    names = ("objective", "direction", "eta", "value", "converged", "gain_over_square", "gain_over_circle")
    record = {name: getattr(found, name) for name in names}
    print_record(record | {"max_angle": widest_angle(found.gait), "saved": str(out) if out else None}, form)
