"""Write a gait's arrays as CSV, without loss."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.gaits.options import Reading
from purcell_fast.gaits.servo_notes import readings_of
from purcell_fast.text import printable

SUFFIXES = (".csv", ".txt")
# How the first comment of an optimised gait begins, and that of a recording's mean cycle.
OPTIMISER, CYCLE = "purcell-fast optimize", "purcell-fast cycle"


def is_written_by(command: str, path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(100).startswith(f"# {command}".encode())


def write_gait(
    data: Mapping[str, Floats],
    path: Path,
    comments: Sequence[str] = (),
    time: str = "time",
    servo: Reading | None = None,
) -> Path:
    """Points are written in the zero and the unit of a `servo`, if there is one."""
    check_output_file(path, "path", SUFFIXES)
    if "points" in data:
        points = readings_of(data["points"], servo) if servo else data["points"]
        names, rows = [f"phi{n + 1}" for n in range(points.shape[1])], points.tolist()
        lead = (time, data["times"].tolist()) if "times" in data else None
    else:
        names = [f"phi{n + 1}_{kind}" for kind in ("cos", "sin") for n in range(data["cos"].shape[1])]
        rows = np.hstack([data["cos"], data["sin"]]).tolist()
        lead = ("harmonic", range(len(rows)))
    # Only angles that could be taken for degrees need their unit.
    names = [f"{name}_rad" for name in names] if np.abs(rows).max() > np.pi and not servo else names
    if lead:
        names, rows = [lead[0], *names], [[first, *row] for first, row in zip(lead[1], rows, strict=True)]
    lines = [*(f"# {printable(comment)}" for comment in comments), ",".join(names)]
    with replacing(path) as temporary:
        temporary.write_text("\n".join([*lines, *(",".join(map(repr, row)) for row in rows), ""]), encoding="utf-8")
    return path
