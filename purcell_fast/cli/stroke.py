"""The command that follows one stroke through time."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from purcell_fast.cli.options import (
    FIGURE_SUFFIXES,
    Degrees,
    Drive,
    Format,
    OneGait,
    Output,
    Quiet,
    Springs,
    Steps,
    with_axes,
)
from purcell_fast.cli.printing import print_record, write_csv, write_json
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_TABLE_SUFFIXES = (".csv", ".json", ".parquet")


def _holds_a_trace(path: Path) -> bool:
    """A robot's log may share some of a trace's columns, so all of them must match, in order."""
    from purcell_fast.store.parts import UNREADABLE, open_part
    from purcell_fast.swimmers.tracing import COLUMNS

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
    check_output_file(out, "out", _TABLE_SUFFIXES)
    if out.exists() and not overwrite and not _holds_a_trace(out):
        raise InputError(f"--out {out}: a file that is no trace is there. Add --overwrite, or choose another path.")


def _write_trace(table: "pd.DataFrame", out: Path) -> None:
    with replacing(out) as temporary:
        if out.suffix.lower() == ".parquet":
            table.to_parquet(temporary)
            return
        with temporary.open("w", encoding="utf-8") as file:
            (write_csv if out.suffix.lower() == ".csv" else write_json)(
                [table.to_dict("records")], list(table.columns), file
            )


@with_axes("V")
def stroke(
    gait: OneGait = "square",
    pace: Annotated[
        str,
        Option(metavar="gait|power|torque", help="As the gait is written, at constant power, or at constant torque."),
    ] = "gait",
    springs: Springs = None,
    drive: Drive = None,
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
    **axes: str | None,
) -> None:
    """Follow one stroke through time: its motion, torques and power, also in SI units."""
    from purcell_fast.gaits.gait import as_gait, data_of
    from purcell_fast.inputs.stroke import Stroke
    from purcell_fast.runner.frames import table_of
    from purcell_fast.swimmers.choice import fluid_for
    from purcell_fast.swimmers.robot import Robot, stroke_totals
    from purcell_fast.swimmers.tracing import trace_of

    robot = Robot.of(length=length, radius=radius, viscosity=viscosity, frequency=frequency)
    for option, path, suffixes in (("plot", plot, FIGURE_SUFFIXES), ("animate", animate, (".gif",))):
        if path:
            check_output_file(path, option, suffixes)
    if out:
        _check_trace_output(out, overwrite)
    chosen = Stroke.of(as_gait(gait, degrees), {**axes, "steps": steps, "springs": springs, "drive": drive})
    table = trace_of(chosen, pace)
    (record,) = table_of(chosen.with_steps(table.attrs["steps"]), {}).to_dict("records")
    if out:
        _write_trace(table, out)
    if plot or animate:
        from purcell_fast.figures import animation
        from purcell_fast.figures import stroke as drawing
        from purcell_fast.figures.style import save

        if plot:
            save(drawing.plot_stroke(table)[0].figure, plot)
        if animate:
            animation.animate_stroke(table, animate)
    pacing = {"pace": table.attrs["pace"], "gait_has_times": "times" in data_of(chosen.gait)}
    print_record({**record, **pacing, **stroke_totals(table, fluid_for(chosen.values), robot)}, form, digits=9)
