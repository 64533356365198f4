"""Write the paper's figures, and a Markdown report that sets its numbers beside ours."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from purcell_fast.disk import check_writable, replacing
from purcell_fast.errors import InputError, named
from purcell_fast.figures import style
from purcell_fast.paper import claims
from purcell_fast.paper.drawings import FIGURES
from purcell_fast.paper.misprints import misprints
from purcell_fast.version import __version__

_TITLE = "# Wiezel & Or, arXiv:1603.02268, recomputed"


class Verdict(NamedTuple):
    report: Path
    checked: int
    disagreements: list[str]


def _table(heading: str, names: Sequence[str], rows: Iterable[Sequence[str]], note: str = "") -> list[str]:
    lines = [names, ["---"] * len(names), *rows]
    cells = (
        "| " + " | ".join(str(cell).replace("*", r"\*") if "`" not in str(cell) else cell for cell in line) + " |"
        for line in lines
    )
    return [f"## {heading}", "", *([note, ""] if note else []), *cells, ""]


def _sections() -> tuple[list[str], dict[str, bool]]:
    """Return the report's tables, and whether each check agrees."""
    lines: list[str] = []
    checks: dict[str, bool] = {}

    def verdict(what: str, agrees: bool, otherwise: str = "agrees") -> str:
        checks[what] = agrees
        return otherwise if agrees else "DISAGREES"

    for heading, listed in claims.numbers().items():
        rows = [
            (
                c.what,
                c.printed,
                f"{c.ours:.6f}",
                f"{c.difference:+.1e}",
                f"{c.tolerance:.0e}",
                verdict(f"{heading}; {c.what}", c.agrees),
            )
            for c in listed
        ]
        lines += _table(
            heading.replace("*", r"\*"), ("quantity", "paper", "ours", "difference", "tolerance", "verdict"), rows
        )
    lines += _table(
        "Closed forms",
        ("formula", "largest difference", "verdict"),
        [
            (what, f"{gap:.1e}", verdict(what, gap <= claims.FORMULA_TOLERANCE))
            for what, gap in claims.formula_errors().items()
        ],
        f"Each, corrected, against the derived series at 21 values of η. Tolerance: {claims.FORMULA_TOLERANCE:.0e}.",
    )
    lines += _table(
        "Derivatives of G at φ = 0",
        ("entry", "paper", "ours", "difference", "verdict"),
        [
            (
                d.what,
                f"`{d.printed}`",
                f"`{d.ours}`",
                f"`{d.difference}`",
                verdict(d.what, d.agrees, "misprint: sign" if d.misprinted else "agrees"),
            )
            for d in claims.derivatives()
        ],
        "Compared as exact polynomials. G22 by φ2 φ2 stands in the paper under a wrong name; see the misprints.",
    )
    headings = ("where", "as printed", "corrected", "evidence")
    lines += _table("Misprints", headings, misprints(), "At η = 1/3, unless stated.")
    terms = [(gait, f"`{term}`") for gait, term in claims.further_terms().items()]
    return lines + _table("Past the paper: X = f2 ε² − f4 ε⁴ + f6 ε⁶ − ...", ("gait", "f6"), terms), checks


def write_paper(folder: Path) -> Verdict:
    report = folder / "report.md"
    check_writable(report, "path")
    if report.exists() and not (report.is_file() and report.read_bytes().startswith(_TITLE.encode())):
        raise InputError(f"{named('path')} {folder}: it holds a report.md that is not ours. Choose another folder.")
    tables, checks = _sections()
    wrong = [what for what, agrees in checks.items() if not agrees]
    lines = [
        _TITLE,
        "",
        f"Computed by purcell-fast {__version__}: {len(checks)} checks, of which {len(wrong)} disagree.",
        "",
        "The tolerance of a number is one unit in its last printed digit, since the paper sometimes cuts short where "
        f"it could round. For the place of a numerical optimum it is at least {claims.OPTIMISER_TOLERANCE:.0e}: the "
        "paper's optimiser stopped early on a flat top.",
        "",
        *tables,
        "## Figures",
        "",
    ]
    for number, (name, (caption, draw)) in enumerate(FIGURES.items(), start=1):
        style.save(draw().flat[0].figure, folder / f"{name}.png", folder / f"{name}.pdf")
        lines += [f"![Figure {number}]({name}.png)", "", f"Figure {number}. {caption} [PDF]({name}.pdf)", ""]
    with replacing(report) as temporary:
        temporary.write_text("\n".join(lines), encoding="utf-8")
    return Verdict(report, len(checks), wrong)
