"""The command that finds the best gait."""

import sys
import warnings
from pathlib import Path
from typing import Annotated

from typer import Option

from purcell_fast.cli.options import GAIT_HELP, Degrees, Format, Output, Quiet, given, with_axes
from purcell_fast.cli.printing import print_record
from purcell_fast.disk import check_output_file
from purcell_fast.errors import InputError


@with_axes("V", "drag_ratio")
def optimize(
    objective: Annotated[str, Option(metavar="NAME", help="displacement or efficiency.")],
    eta: Annotated[str | None, Option(metavar="V", help="Fix eta. By default it is optimised too.")] = None,
    harmonics: Annotated[int, Option(metavar="N", help="The highest harmonic.")] = 7,
    max_angle: Annotated[str | None, Option(metavar="V", help="Bound both joints, in radians or as 60deg.")] = None,
    start: Annotated[str | None, Option(metavar="GAIT", help=f"Where to start: {GAIT_HELP}")] = None,
    out: Annotated[Path | None, Option(metavar="GAIT.csv", help="Save the gait. Use it with --eps 1.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file that optimize did not write.")] = False,
    degrees: Degrees = None,
    form: Output = Format.table,
    quiet: Quiet = False,
    **axes: str | None,
) -> None:
    """Find the Fourier gait that swims farthest or most efficiently."""
    from purcell_fast.design.ascent import widest_angle
    from purcell_fast.design.search import optimize_gait
    from purcell_fast.gaits.files.writing import SUFFIXES, write_gait
    from purcell_fast.gaits.gait import as_gait, data_of

    signature = "purcell-fast optimize"
    if out:
        check_output_file(out, "out", SUFFIXES)
        if out.exists() and not overwrite and not out.read_bytes().startswith(f"# {signature}".encode()):
            raise InputError(f"--out {out}: a file of yours is there. Add --overwrite, or choose another path.")
    first = None if start is None else as_gait(start, degrees)
    found = optimize_gait(
        eta=eta, harmonics=harmonics, max_angle=max_angle, start=first, **given({**axes, "objective": objective})
    )
    if not found.converged:
        warnings.warn("The search did not converge. Try fewer --harmonics, or another --start.", stacklevel=1)
    if "points" in data_of(found.gait):
        print(
            f"No gait of {harmonics} harmonics beats the square within this bound, so it is the result.",
            file=sys.stderr,
        )
    if out:
        drag_ratio = axes["drag_ratio"] or 2
        made = f"{signature}: {found.objective} {found.value!r} at eps 1, eta {found.eta!r}, drag ratio {drag_ratio}"
        write_gait(data_of(found.gait), out, [made])
    names = ("objective", "direction", "eta", "value", "converged", "gain_over_square", "gain_over_circle")
    record = {name: getattr(found, name) for name in names}
    print_record(record | {"max_angle": widest_angle(found.gait), "saved": str(out) if out else None}, form)
