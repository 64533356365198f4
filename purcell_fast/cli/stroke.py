"""The command that follows one stroke through time."""

import re
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from purcell_fast.cli.options import (
    FIGURE_SUFFIXES,
    GAIT_HELP,
    Format,
    Output,
    Quiet,
    with_inputs,
    with_reading,
    with_robot,
)
from purcell_fast.cli.printing import print_record, write_csv, write_json
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from purcell_fast.inputs.stroke import Stroke
    from purcell_fast.swimmers.robot import Robot

_TABLE_SUFFIXES = (".csv", ".json", ".parquet")


def _holds_a_trace(path: Path) -> bool:
    """A robot's log may share some of a trace's columns, so all of them must match, in order."""
    from purcell_fast.store.parts import UNREADABLE, open_part
    from purcell_fast.swimmers.traces.columns import is_layout

    if path.suffix.lower() == ".parquet":
        try:
            return is_layout(open_part(path).schema.names)
        except UNREADABLE:
            return False
    with path.open(encoding="utf-8", errors="replace") as file:
        first, second = file.readline(2**16), file.readline(2**16)
    names = first.strip().split(",") if path.suffix.lower() == ".csv" else re.findall(r'"([^"]*)":', second)
    return is_layout(names)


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
            write = write_csv if out.suffix.lower() == ".csv" else write_json
            write([table.to_dict("records")], list(table.columns), file)


def _motion(chosen: "Stroke", table: "pd.DataFrame", robot: "Robot | None") -> dict[str, object]:
    """The stroke's row of a result table, and where it takes the swimmer."""
    from purcell_fast.runner.frames import table_of
    from purcell_fast.swimmers.objectives import distance, warn_of_circles
    from purcell_fast.swimmers.traces.totals import circling, direction, is_unstable, peak_angle

    row = table_of(chosen.with_steps(table.attrs["steps"]), {})
    record: dict[str, object] = {str(name): value for name, value in row.to_dict("records")[0].items()}
    columns = {name: row[name].to_numpy() for name in row.columns}
    record["distance"] = float(distance(columns)[0])
    if "peak_angle" not in record:
        record["peak_angle"] = peak_angle(chosen)
    record["direction"] = direction(chosen, columns)
    if "multiplier" in record:
        record["unstable"] = is_unstable(table)
    if circle := circling(table, columns, robot):
        warn_of_circles(chosen.gait.name, abs(columns["rotation"][0]))
    return record | circle


@with_robot
@with_reading
@with_inputs("V")
def stroke(
    gait: Annotated[
        str | None, Option("--gait", metavar="GAIT", help=f"{GAIT_HELP} By default square, or wave for many links.")
    ] = None,
    pace: Annotated[
        str,
        Option(metavar="gait|power|torque", help="As the gait is written, at constant power, or at constant torque."),
    ] = "gait",
    out: Annotated[Path | None, Option(metavar="PATH", help="Save the trace as .csv, .json or .parquet.")] = None,
    plot: Annotated[Path | None, Option(metavar="FIGURE", help="Draw the gait, the path and the torques.")] = None,
    animate: Annotated[Path | None, Option(metavar="GIF", help="Write an animation of the swimmer.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Let --out replace a file that is no trace.")] = False,
    form: Output = Format.table,
    quiet: Quiet = False,
    **options: str | None,
) -> None:
    """Follow one stroke through time: its motion, torques and power, also in SI units."""
    from purcell_fast.gaits.gait import data_of, how_read
    from purcell_fast.inputs.gait_options import chosen_gaits, question_idle_flap
    from purcell_fast.inputs.stroke import Stroke
    from purcell_fast.swimmers.robot import Robot, as_robot, with_slenderness
    from purcell_fast.swimmers.traces.advice import comparison_with_rods, question_si_numbers
    from purcell_fast.swimmers.traces.totals import totals, warn_of_inertia, warn_of_instability
    from purcell_fast.swimmers.traces.tracing import trace_of

    robot = as_robot(Robot.of(options))
    for option, path, suffixes in (("plot", plot, FIGURE_SUFFIXES), ("animate", animate, (".gif",))):
        if path:
            check_output_file(path, option, suffixes)
    if out:
        _check_trace_output(out, overwrite)
    named_gaits = chosen_gaits([] if gait is None else [gait], {"eps": options["eps"]}, options)
    chosen = Stroke.of(next(iter(named_gaits), None), with_slenderness(options, robot))
    question_idle_flap([chosen.gait], chosen.settings)
    table, si = trace_of(chosen, pace, robot)
    record = _motion(chosen, table, robot)
    warn_of_instability(table)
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
    if robot:
        warn_of_inertia(si["reynolds"])
        question_si_numbers(chosen, si)
        if record["collides"]:
            warnings.warn("The links collide in this stroke, so no real swimmer gives these figures.", stacklevel=1)
        elif comparison := comparison_with_rods(chosen, pace, robot, si):
            print(comparison, file=sys.stderr)
    if chosen.settings.link_lengths:
        record["link_lengths"] = list(chosen.settings.link_lengths)
    if how := how_read(chosen.gait):
        record["read_as"] = how
    pacing = {"pace": table.attrs["pace"], "gait_has_times": "times" in data_of(chosen.gait)}
    print_record({**record, **pacing, **totals(table), **si}, form, digits=9)
