"""The commands that ask something of a result."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from purcell_fast.cli.options import FIGURE_SUFFIXES, Format, Objectives, Output, Quiet, Result
from purcell_fast.cli.printing import print_batches, print_frames, print_lines
from purcell_fast.disk import check_output_file
from purcell_fast.errors import InputError
from purcell_fast.inputs.axes import AXES

if TYPE_CHECKING:
    from purcell_fast.arrays import Record
    from purcell_fast.store.status import Status


class Kind(StrEnum):
    ridge = "ridge"
    reversal = "reversal"
    pareto = "pareto"


def _described(status: "Status") -> dict[str, str]:
    from purcell_fast.store.plan import Plan

    return Plan(status.sweep).describe() if status.sweep else {}


def _facts(status: "Status") -> "Record":
    facts = {"finished": status.finished, "format": status.header["format"]}
    facts |= {"rows": status.header["rows"], "rows_done": status.rows_done, "parts": status.parts}
    facts |= {"parts_done": len(status.files), "bytes": sum(file.stat().st_size for file in status.files)}
    axes = [name for name in reversed(AXES) if name in status.header["sweep"]]
    facts |= dict.fromkeys(("gait", *axes, "steps")) | _described(status)
    facts |= {name: shares for name, shares in status.header["sweep"].items() if name == "link_lengths"}
    return facts | {"versions": ", ".join(f"{name} {v}" for name, v in status.header["versions"].items())}


def _print_status(status: "Status") -> None:
    from purcell_fast.store.resources import size_text

    facts = _facts(status)
    state = f"finished, format {facts['format']}"
    if not status.finished:
        advice = "the same command carries on" if status.can_resume else "another version began it, so it starts anew"
        done = f"{facts['parts_done']:,} of {facts['parts']:,} parts done ({facts['rows_done'] / facts['rows']:.0%})"
        state = f"unfinished: {done}; {advice}"
    size = size_text(facts["bytes"]) + (f" in {facts['parts_done']:,} parts" if facts["parts"] > 1 else "")
    lines = {"state": state, **_described(status)}
    print_lines(lines | {"rows": f"{facts['rows']:,}", "size": size, "made with": facts["versions"]})


def info(
    path: Result,
    toml: Annotated[bool, Option("--toml", help="Print a sweep file that makes this result again.")] = False,
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """Show what a result holds, how it was made, and how far an unfinished one got."""
    from purcell_fast.inputs.sweepfile import sweep_file_text
    from purcell_fast.store.status import statuses
    from purcell_fast.store.stored import as_path

    found = statuses(as_path(path))
    if toml:
        if found[0].sweep is None:
            raise InputError(f"{path}: a long list of values is known only from the finished table. Finish it first.")
        print(sweep_file_text(found[0].sweep), end="")
    elif form != Format.table:
        records = [{"path": str(path), **_facts(status)} for status in found]
        # An unfinished sweep beside a finished one may have other axes.
        blank = dict.fromkeys(name for record in records for name in record)
        print_batches([[blank | record for record in records]], list(blank), form)
    else:
        for number, status in enumerate(found):
            print(end="\n" if number else "")
            print_lines({"path": str(path)})
            _print_status(status)


def _why_none(objectives: list[str]) -> str:
    from purcell_fast.swimmers.objectives import as_objectives

    needs = {name for objective in as_objectives(objectives or None) for name in objective.needs or ("displacement",)}
    if needs == {"torque_period"}:
        return "No optima: no stroke in this result has a speed at constant torque."
    return f"No optima: no stroke in this result {'turns' if needs == {'rotation'} else 'moves'} the swimmer."


def optima(
    path: Result,
    objective: Objectives = None,
    over: Annotated[
        str | None,
        Option(
            metavar="AXES",
            help="The one to three axes to maximise over. By default eps, and the first swept of eta, waves and skew.",
        ),
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FIGURE", help="Draw each best usable stroke against an axis that is not searched.")
    ] = None,
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """List every local maximum, polished off the grid. Usable ones come first."""
    if plot:
        check_output_file(plot, "plot", FIGURE_SUFFIXES)
    from purcell_fast.query.maxima import optima_of
    from purcell_fast.query.sources import as_source

    table = optima_of(as_source(path, not quiet), objective or None, over)
    if plot:
        from purcell_fast.figures import style, trends

        style.save(trends.plot_optima(table)[0, 0].figure, plot)
    print_frames([table], form, _why_none(objective or []))


def curve(
    kind: Annotated[Kind, Argument(case_sensitive=False, help="Which curve.")],
    path: Result,
    objective: Objectives = None,
    direction: Annotated[
        str | None, Option(metavar="forward|reverse", help="For ridge and pareto: keep to strokes that swim this way.")
    ] = None,
    form: Output = Format.table,
    quiet: Quiet = False,
) -> None:
    """Trace the best eps for each value of the other axes (ridge), where the direction turns (reversal), or distance
    against efficiency (pareto)."""
    if objective and kind != Kind.ridge:
        raise InputError(f"--objective applies to ridge, not to {kind}. Leave it out.")
    if direction and kind == Kind.reversal:
        raise InputError("--direction applies to ridge and pareto, not to reversal. Leave it out.")
    from purcell_fast.query import front, lines
    from purcell_fast.query.sources import as_source

    source = as_source(path, not quiet)
    if kind == Kind.ridge:
        pieces = lines.ridge_pieces(source, objective or None, direction)
    else:
        pieces = lines.reversal_pieces(source) if kind == Kind.reversal else front.pareto_pieces(source, direction)
    print_frames(pieces, form, f"This result has no {kind} curve.")
