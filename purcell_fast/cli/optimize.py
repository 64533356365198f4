"""The command that finds the best gait."""

import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from purcell_fast.cli.motion_files import check_gait_output
from purcell_fast.cli.options import (
    GAIT_HELP,
    Format,
    Output,
    Quiet,
    given,
    with_inputs,
    with_reading,
    with_robot,
)
from purcell_fast.cli.printing import print_batches, print_notes, print_record
from purcell_fast.inputs.axes import AXES

if TYPE_CHECKING:
    from purcell_fast.design.search import GaitOptimum
    from purcell_fast.swimmers.robot import Robot

_FIELDS = ("objective", "direction", "eta", "value", "converged", "gain_over_square", "gain_over_circle")
# What a list for people shows of each optimum, beside the best one's whole record.
_LISTED = ("objective", "direction", "eta", "value", "starts", "converged", "shape", "symmetry", "on_limit")


def _record(found: "GaitOptimum", saved: Path | None, robot: "Robot | None") -> dict[str, object]:
    from purcell_fast.gaits.gait import curve_of, data_of
    from purcell_fast.swimmers.robot import as_built

    return {
        **{name: getattr(found, name) for name in _FIELDS},
        "max_angle": curve_of(found.gait).widest_angle(1),
        "saved": str(saved) if saved else None,
        "shape": "polygon" if "points" in data_of(found.gait) else "fourier",
        "symmetry": found.symmetry,
        "on_limit": ", ".join(found.on_limit) or None,
        "starts": found.starts,
        **found.si,
        "gain_over_wave": found.gain_over_wave,
        "link_lengths": list(found.link_lengths),
        **(as_built(robot, found.link_lengths) if robot else {}),
    }


def _print_list(records: list[dict[str, object]], form: Format) -> None:
    if form != Format.table:
        # Only a gait that turns has a radius.
        names = list(dict.fromkeys(name for record in records for name in record))
        print_batches([[dict.fromkeys(names) | record for record in records]], names, form)
        return
    print_batches([records], _LISTED, form)
    print("\nThe first of these:")
    print_record(records[0], form)


@with_robot
@with_reading
@with_inputs("V", "drag_ratio", "slenderness", "links", "skew", "payload")
def optimize(
    objective: Annotated[str, Option(metavar="NAME", help="displacement, efficiency, rotation, or a robot's speed.")],
    eta: Annotated[
        str | None, Option(metavar="V", help="Fix eta. It is optimised too, unless links or their lengths are given.")
    ] = None,
    link_lengths: Annotated[
        str | None,
        Option(metavar="A,B,C,...|free", help="Each link's length from back to front, or optimise them all."),
    ] = None,
    waves: Annotated[
        str | None, Option(metavar="V", help="Start from the best wave near so many wavelengths on the body.")
    ] = None,
    harmonics: Annotated[int, Option(metavar="N", help="The highest harmonic.")] = 7,
    max_angle: Annotated[str | None, Option(metavar="V", help="Bound every joint, in radians or as 60deg.")] = None,
    search: Annotated[
        str, Option(metavar="local|global", help="Climb to the nearest optimum, or list those of many starts.")
    ] = "local",
    direction: Annotated[
        str, Option(metavar="forward|reverse|any", help="The way in which a clockwise loop must swim.")
    ] = "any",
    start: Annotated[str | None, Option(metavar="GAIT", help=f"Where to start: {GAIT_HELP}")] = None,
    out: Annotated[Path | None, Option(metavar="GAIT.csv", help="Save the best gait. Use it with --eps 1.")] = None,
    sample_rate: Annotated[
        str | None, Option(metavar="HZ", help="Give a robot's gait so many rows a second, for its servo file.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file that optimize did not write.")] = False,
    form: Output = Format.table,
    quiet: Quiet = False,
    **options: str | None,
) -> None:
    """Find the gait that swims farthest, most efficiently or fastest, or that turns most."""
    from purcell_fast.cli.best_gait_file import for_the_start, refuse_idle_units, save, servo_units
    from purcell_fast.design.lengths import with_links_counted
    from purcell_fast.design.search import optimize_gait
    from purcell_fast.gaits.gait import how_read
    from purcell_fast.gaits.writing import OPTIMISER
    from purcell_fast.inputs.bodies import most_links
    from purcell_fast.inputs.gait_options import chosen_gaits
    from purcell_fast.inputs.stroke import Stroke
    from purcell_fast.swimmers.robot import Robot, with_pace
    from purcell_fast.swimmers.robot_inputs import in_model_units
    from purcell_fast.swimmers.traces.advice import comparison_with_rods, remarks

    if out:
        check_gait_output(out, overwrite, OPTIMISER)
    names, angles = [] if start is None else [start], {"max_angle": max_angle}
    lengths = {"eta": eta, "link_lengths": link_lengths}
    reading = with_links_counted(options | lengths)
    has_times = bool(sample_rate) or objective.strip().lower() == "speed"
    servo = servo_units(options, most_links(reading)) if out and has_times else None
    if not servo and start is None:
        refuse_idle_units(options, "--out" if has_times else "--sample-rate" if out else "--out and --sample-rate")
    first = next(iter(chosen_gaits(names, angles, for_the_start(reading, start) if servo else reading)), None)
    if first and (how := how_read(first)):
        print(f"Read the start as {how}.", file=sys.stderr)
    robot, axes = Robot.of(options), {name: value for name, value in options.items() if name in AXES}
    goal = {"objective": objective, "search": search, "direction": direction, "sample_rate": sample_rate}
    choices = given({**axes, **lengths, **goal, "waves": waves})
    found = optimize_gait(
        harmonics=harmonics, max_angle=max_angle, start=first, robot=robot, progress=not quiet, **choices
    )
    if not found.converged:
        warnings.warn("The search did not converge. Try fewer --harmonics, or another --start.", stacklevel=1)
    body = {"eta": found.eta} if link_lengths is None else {"link_lengths": found.link_lengths, "links": None}
    best = Stroke.of(found.gait, in_model_units({**axes, **body, "eps": 1}, robot))
    if out:
        print_notes([save(best, f"{found.objective} {found.value!r}", out, servo)])
        if has_times and options["degrees"] and not servo:
            print_notes([f"{out} is in radians. For degrees, give --unit 1deg."])
    if robot:
        playing = with_pace(robot, frequency=found.si["frequency_Hz"]) if robot.frequency else robot
        print_notes(remarks(best, playing, found.si, options))
        print_notes([comparison_with_rods(best, "gait", playing, found.si, options)])

    if search.strip().lower() == "local":
        print_record(_record(found, out, robot), form)
        note = "This is the nearest optimum. --search global looks for better ones, in both directions."
        if len(found.link_lengths) > 3:
            note = "This is the nearest optimum. Another --waves or --start may lead to a better one."
    else:
        _print_list([_record(found, out, robot), *(_record(other, None, robot) for other in found.others)], form)
        starts = found.starts + sum(other.starts for other in found.others)
        note = f"These are the optima that {starts} seeded starts reached. Nothing proves that there is no better one."
    print(note, file=sys.stderr)
