"""The commands that run a sweep."""

import math
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

from typer import Argument, Option

from purcell_fast.cli.options import (
    GAIT_HELP,
    Format,
    Output,
    Quiet,
    with_inputs,
    with_reading,
)
from purcell_fast.cli.printing import print_batches, print_lines, print_record
from purcell_fast.errors import notices

if TYPE_CHECKING:
    from purcell_fast.inputs.sweep import Sweep
    from purcell_fast.store.plan import Plan

_BEST = ("objective", "direction", "eta", "eps", "value")

Overwrite = Annotated[bool, Option("--overwrite", help="Replace a result that is already there.")]
Threads = Annotated[int | None, Option(metavar="N", help="Threads to use. By default all; on Dask, one a task.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")]
DryRun = Annotated[bool, Option("--dry-run", help="Print rows, disk space and a time estimate, and write nothing.")]


def _print_estimate(plan: "Plan", out: Path, threads: int | None, form: Format) -> None:
    from purcell_fast.runner.estimate import estimate_seconds
    from purcell_fast.runner.progress import duration_text
    from purcell_fast.store.resources import disk_bytes, free_disk, size_text

    needed, free, seconds = disk_bytes(plan), free_disk(out), estimate_seconds(plan, threads)
    if form != Format.table:
        sizes = {"disk_bytes": needed, "free_bytes": free}
        print_record({"rows": plan.rows, "parts": plan.chunks, **sizes, "seconds": seconds, "path": str(out)}, form)
        return
    room = f"{size_text(free)} free" + ("; it does not fit" if needed > free else "")
    lines = {"rows": f"{plan.rows:,}", "disk": f"about {size_text(needed)} ({room})"}
    print_lines(lines | {"time": f"about {duration_text(seconds)} on this machine", "path": f"{out} (nothing written)"})


def _print_sweep(plan: "Plan", file: TextIO) -> None:
    from purcell_fast.gaits.gait import curve_of, how_read, is_wave
    from purcell_fast.inputs.gait_options import question_idle_flap

    sweep, lines = plan.sweep, plan.describe()
    question_idle_flap(sweep.gaits, sweep.settings)
    # The wave's eps is itself an angle: the largest tilt of a link.
    if not plan.model.torque_joints and (scaled := [gait for gait in sweep.gaits if not is_wave(gait)]):
        eps, aspect = sweep.axes["eps"].limits[1], sweep.axes["aspect"].limits[1]
        peaks = ((gait.name, eps * curve_of(gait).widest_angle(aspect)) for gait in scaled)
        shown = ", ".join(f"{peak:.4g} rad ({math.degrees(peak):.3g} deg) for {name}" for name, peak in peaks)
        lines["peak angle"] = shown + ("" if plan.model.follows_gait else ", as commanded")
    print_lines(lines, file)
    for gait in sweep.gaits:
        if reading := how_read(gait):
            print_lines({"read": f"{gait.name}: {reading}"}, file)


def _execute(
    sweep: "Sweep",
    out: Path | str,
    overwrite: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    dry_run: bool = False,
    format: str = "table",
    quiet: bool = False,
) -> None:
    from purcell_fast.inputs.values import as_choice, as_threads
    from purcell_fast.runner.progress import duration_text
    from purcell_fast.runner.writing import check_request, run_sweep
    from purcell_fast.store.plan import Plan
    from purcell_fast.store.stored import as_path

    began, path, threads = time.perf_counter(), as_path(out), as_threads(threads)
    plan, form = Plan(sweep), as_choice("format", format, tuple(Format))
    notices.disabled = quiet
    prose = sys.stdout if form == Format.table else sys.stderr
    if dry_run:
        _print_sweep(plan, prose)
        _print_estimate(plan, path, threads, form)
        return
    check_request(plan, path, overwrite, scheduler)
    _print_sweep(plan, prose)
    outcome = run_sweep(plan, path, overwrite, threads, scheduler, not quiet)
    rows, where = f"{plan.rows:,}", str(path)
    if outcome.already_there:
        where += " already holds this sweep, unchanged (--overwrite computes it again)"
    elif outcome.kept_rows:
        rows += f" (resumed: {outcome.kept_rows:,} were already done)"
    print_lines({"rows": rows, "time": duration_text(time.perf_counter() - began), "path": where}, prose)
    for reason, gaps in outcome.tally.gaps.items():
        print_lines({"not settled": f"{gaps:,} {'rows have' if gaps > 1 else 'row has'} no result: {reason}"}, prose)
    if unstable := outcome.tally.unstable_rows:
        cause = "a multiplier above 1, so a real swimmer would leave that cycle; they may be among the best below"
        print_lines({"unstable": f"{unstable:,} of the collision-free rows: {cause}"}, prose)
    print("\nBest collision-free strokes on the grid:", file=prose)
    best = outcome.tally.best_strokes([gait.name for gait in sweep.gaits])
    held = [name for name in plan.model.columns if name not in (*plan.model.results, *_BEST)]
    print_batches([best], ("gait", *held, *_BEST), form, "None: no collision-free stroke moves the swimmer.", digits=5)


@with_reading
@with_inputs("AXIS")
def grid(
    gait: Annotated[
        list[str] | None,
        Option("--gait", metavar="GAIT", help=f"{GAIT_HELP} Repeatable; by default square and circle, or wave."),
    ] = None,
    out: Annotated[Path, Option(metavar="PATH", help="Where the Parquet result goes.")] = Path("results/grid.parquet"),
    overwrite: Overwrite = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    dry_run: DryRun = False,
    form: Output = Format.table,
    quiet: Quiet = False,
    **inputs: str | None,
) -> None:
    """Compute a stroke for every combination of the axes, and write the table to Parquet.

    An AXIS is start:stop:count (add :log for even ratios), one value, or a comma list.
    """
    from purcell_fast.inputs.gait_options import chosen_gaits
    from purcell_fast.inputs.sweep import Sweep

    gaits = chosen_gaits(gait, {"eps": inputs["eps"]}, inputs) or None
    sweep = Sweep.of(gaits, inputs)
    _execute(sweep, out, overwrite, threads, scheduler, dry_run, form, quiet)


def run(
    file: Annotated[Path, Argument(metavar="SWEEP.toml", help="A file with grid's options as keys.", readable=False)],
    out: Annotated[
        Path | None, Option(metavar="PATH", help="By default the file's out, or results/NAME.parquet.")
    ] = None,
    overwrite: Overwrite = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    dry_run: DryRun = False,
    form: Annotated[Format | None, Option("--format", case_sensitive=False, help="How results are printed.")] = None,
    quiet: Quiet = False,
) -> None:
    """Run the sweep that a TOML file describes. Options given here override the file's."""
    from purcell_fast.inputs.sweepfile import read_sweep_file

    sweep, options = read_sweep_file(file)
    given = {"out": out, "overwrite": overwrite, "threads": threads, "scheduler": scheduler}
    given |= {"dry_run": dry_run, "format": form, "quiet": quiet}
    options |= {name: value for name, value in given.items() if value is not None and value is not False}
    _execute(sweep, options.pop("out", Path("results") / f"{file.stem}.parquet"), **options)
