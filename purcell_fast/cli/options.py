"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
GAIT_HELP = "square, circle, or the path of a gait file."

Output = Annotated[Format, Option("--format", case_sensitive=False, help="How results are printed.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
Result = Annotated[Path, Argument(metavar="PATH", help="A result of grid or run.", readable=False)]
Objectives = Annotated[
    list[str] | None,
    Option(
        "--objective",
        metavar="NAME",
        help="displacement, efficiency, torque-speed or becker-speed. Repeatable; by default the first two.",
    ),
]
Eta = Annotated[str, Option(metavar="V", help="The middle link's share of the length, from 0 to 1.")]
Eps = Annotated[str, Option(metavar="V", help="The amplitude, in radians or as 60deg.")]
OneGait = Annotated[str, Option("--gait", metavar="GAIT", help=GAIT_HELP)]
DragRatio = Annotated[str, Option(metavar="V", help="Drag across a link over drag along it.")]
Aspect = Annotated[str, Option(metavar="V", help="Stretch of the gait along phi1 = -phi2.")]
Steps = Annotated[int | None, Option(metavar="N", help="RK4 steps a cycle. By default enough for about 1e-7.")]
Degrees = Annotated[
    bool | None, Option("--degrees/--radians", help="The unit of gait files that state none.", show_default=False)
]
