"""The command that follows one stroke through time."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from purcell_fast.cli.motion_files import TABLE_FORMS, check_pictures, check_table_output, write_table
from purcell_fast.cli.options import (
    GAIT_HELP,
    Format,
    Output,
    Quiet,
    with_inputs,
    with_reading,
    with_robot,
)
from purcell_fast.cli.printing import print_notes, print_record

if TYPE_CHECKING:
    import pandas as pd

    from purcell_fast.inputs.stroke import Stroke
    from purcell_fast.swimmers.robot import Robot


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
    out: Annotated[Path | None, Option(metavar="PATH", help=f"Save the trace as {TABLE_FORMS}.")] = None,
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
    from purcell_fast.swimmers.robot import Robot, as_built
    from purcell_fast.swimmers.robot_inputs import stroke_for
    from purcell_fast.swimmers.traces.advice import comparison_with_rods, remarks, unused_times
    from purcell_fast.swimmers.traces.columns import is_layout
    from purcell_fast.swimmers.traces.pacing import warn_of_overload
    from purcell_fast.swimmers.traces.totals import body_of, totals, warn_of_inertia, warn_of_instability
    from purcell_fast.swimmers.traces.tracing import trace_of

    robot = Robot.of(options)
    check_pictures(plot, animate)
    if out:
        check_table_output(out, overwrite, "trace", is_layout)
    named_gaits = chosen_gaits([] if gait is None else [gait], {"eps": options["eps"]}, options)
    chosen, robot = stroke_for(robot, next(iter(named_gaits), None), options)
    question_idle_flap([chosen.gait], chosen.settings)
    table, si = trace_of(chosen, pace, robot)
    record = _motion(chosen, table, robot)
    warn_of_instability(table)
    if out:
        write_table(table, out, "trace")
    if plot or animate:
        from purcell_fast.figures import stroke as drawing
        from purcell_fast.figures.animations.stroke import animate_stroke
        from purcell_fast.figures.style import save

        if plot:
            save(drawing.plot_stroke(table)[0].figure, plot)
        if animate:
            animate_stroke(table, animate)
    if robot:
        warn_of_inertia(si["reynolds"])
        warn_of_overload(si)
        notes = [*remarks(chosen, robot, si, options), unused_times(chosen, robot, si)]
        if record["collides"]:
            warnings.warn("The links collide in this stroke, so no real swimmer gives these figures.", stacklevel=1)
        else:
            notes.append(comparison_with_rods(chosen, pace, robot, si, options))
        print_notes(notes)
    if chosen.settings.link_lengths:
        record["link_lengths"] = list(chosen.settings.link_lengths)
    if how := how_read(chosen.gait):
        record["read_as"] = how
    pacing = {"pace": table.attrs["pace"], "gait_has_times": "times" in data_of(chosen.gait)}
    built = as_built(robot, body_of(table).lengths) if robot else {}
    print_record({**record, **pacing, **totals(table), **si, **built}, form, digits=9)
