"""The commands that draw."""

from pathlib import Path
from typing import Annotated

from typer import Option

from purcell_fast.cli.options import (
    FIGURE_SUFFIXES,
    GAIT_HELP,
    Format,
    Output,
    Quiet,
    Result,
    for_purcells_body,
    given,
    with_hidden_body,
    with_inputs,
    with_reading,
)
from purcell_fast.cli.printing import print_record
from purcell_fast.disk import check_output_file
from purcell_fast.errors import InputError, RunError

Figure = Annotated[Path, Option("--out", metavar="FIGURE", help="A .png, .svg or .pdf file.")]


def plot(
    path: Result,
    out: Figure,
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="What to show. Repeatable; by default displacement and efficiency."),
    ] = None,
    x: Annotated[str | None, Option("--x", metavar="AXIS", help="Any axis that varies, such as eta or links.")] = None,
    y: Annotated[str | None, Option("--y", metavar="AXIS", help="By default the next axis that varies.")] = None,
    at: Annotated[
        list[str] | None, Option(metavar="AXIS=V", help="Hold another axis at its value nearest V. Repeatable.")
    ] = None,
    gait: Annotated[list[str] | None, Option(metavar="NAME", help="Show only this gait. Repeatable.")] = None,
    ridge: Annotated[bool, Option("--ridge", help="On a map, draw the best y for each x.")] = False,
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """Draw a result: heat maps where two axes vary, lines where one does."""
    check_output_file(out, "out", FIGURE_SUFFIXES)
    for setting in at or []:
        if "=" not in setting:
            raise InputError(f"--at {setting}: write it as AXIS=VALUE, such as eta=1/3.")
    from purcell_fast.figures import maps, style
    from purcell_fast.query.sources import as_source

    held = dict(setting.split("=", 1) for setting in at or [])
    sheet = maps.draw(as_source(path, not quiet), column or None, x, y, held, gait or None, ridge)
    style.save(sheet.axes[0, 0].figure, out)
    print_record({"figure": str(out)}, form)


@with_hidden_body
@with_reading
@with_inputs("V", "eta", "drag_ratio", "slenderness")
def curvature(
    out: Figure,
    gait: Annotated[list[str] | None, Option("--gait", metavar="GAIT", help=f"{GAIT_HELP} Repeatable.")] = None,
    eps: Annotated[
        list[str] | None,
        Option(metavar="AXIS", help="The gaits' amplitudes, in radians or as 60deg. Repeatable.  [default: 1]"),
    ] = None,
    frame: Annotated[str, Option(metavar="mean|middle", help="The links' mean frame, or the middle link's.")] = "mean",
    form: Output = Format.table,
    quiet: Quiet = False,
    **options: str | None,
) -> None:
    """Draw the plane of joint angles: the connection's curvature, the colliding shapes, and any gaits."""
    check_output_file(out, "out", FIGURE_SUFFIXES)
    from purcell_fast.figures import shape_plane, style
    from purcell_fast.inputs.gait_options import chosen_gaits

    amplitudes, axes = ",".join(eps) if eps else None, for_purcells_body(options, "the curvature")
    gaits = chosen_gaits(gait, {"eps": amplitudes}, options) or None
    style.save(shape_plane.plot_curvature(gait=gaits, **given({**axes, "eps": amplitudes, "frame": frame})).figure, out)
    print_record({"figure": str(out)}, form)


def paper(
    out: Annotated[Path, Option(metavar="FOLDER", help="Where the report and figures go.")] = Path("results/paper"),
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """Recompute the figures and numbers of Wiezel & Or, arXiv:1603.02268. Exits with 1 if one disagrees."""
    from purcell_fast.paper.report import write_paper

    report, checked, disagreements = write_paper(out)
    print_record({"report": str(report), "checked": checked, "disagreements": len(disagreements)}, form)
    if disagreements:
        raise RunError(f"These disagree with the paper: {' | '.join(disagreements)}.")
