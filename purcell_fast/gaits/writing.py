"""Write a gait's arrays as CSV, without loss."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.disk import check_output_file, replacing
from purcell_fast.text import printable

SUFFIXES = (".csv", ".txt")
# How the first comment of an optimised gait begins, and that of a recording's mean cycle.
OPTIMISER, CYCLE = "purcell-fast optimize", "purcell-fast cycle"
IN_SECONDS = "Times are in seconds, and angles in radians. The last row begins the next cycle."


def is_written_by(command: str, path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(100).startswith(f"# {command}".encode())


def write_gait(data: Mapping[str, Floats], path: Path, comments: Sequence[str] = (), time: str = "time") -> Path:
    check_output_file(path, "path", SUFFIXES)
    if "points" in data:
        names, rows = [f"phi{n + 1}" for n in range(data["points"].shape[1])], data["points"].tolist()
        lead = (time, data["times"].tolist()) if "times" in data else None
    else:
        names = [f"phi{n + 1}_{kind}" for kind in ("cos", "sin") for n in range(data["cos"].shape[1])]
        rows = np.hstack([data["cos"], data["sin"]]).tolist()
        lead = ("harmonic", range(len(rows)))
    # Only angles that could be taken for degrees need their unit.
    names = [f"{name}_rad" for name in names] if np.abs(rows).max() > np.pi else names
    if lead:
        names, rows = [lead[0], *names], [[first, *row] for first, row in zip(lead[1], rows, strict=True)]
    lines = [*(f"# {printable(comment)}" for comment in comments), ",".join(names)]
    with replacing(path) as temporary:
        temporary.write_text("\n".join([*lines, *(",".join(map(repr, row)) for row in rows), ""]), encoding="utf-8")
    return path
