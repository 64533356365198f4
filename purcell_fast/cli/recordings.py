"""The commands for a recording of a real swimmer."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from purcell_fast.cli.motion_files import (
    TABLE_FORMS,
    check_gait_output,
    check_pictures,
    check_table_output,
    write_table,
)
from purcell_fast.cli.options import RECORDING, Format, Output, Quiet, given, with_inputs, with_recording
from purcell_fast.cli.printing import print_batches, print_lines, print_record
from purcell_fast.errors import InputError

if TYPE_CHECKING:
    from purcell_fast.recordings.comparison import Comparison, Replay
    from purcell_fast.recordings.motion import RecordedMotion
    from purcell_fast.recordings.recording import Recording

_File = Annotated[Path, Argument(metavar="FILE", help="Tracked centrelines, or a log of joint angles.", readable=False)]
_PATH = "replayed path"
_LINKS = ("links", "link_lengths", "eta", "skew")


def _read(file: Path, out: Path | None, options: Mapping[str, object]) -> "Recording":
    from purcell_fast.inputs.bodies import link_shares
    from purcell_fast.recordings.recording import Recording

    if out and out.exists() and file.exists() and out.samefile(file):
        raise InputError(f"--out {out}: this is the recording itself. Choose another path.")
    links = len(shares) if (shares := link_shares(options)) else options["links"]
    return Recording.read(file, **given({name: options[name] for name in RECORDING} | {"links": links}))


def _say_what_was_taken(
    recording: "Recording", motion: "RecordedMotion", form: Format, more: Mapping[str, str]
) -> None:
    """For people it stands above the result. Beside CSV or JSON it goes to standard error."""
    from purcell_fast.recordings.recording import track_of

    lengths, file = motion.lengths, sys.stdout if form == Format.table else sys.stderr
    shares = (
        "equal links" if lengths.min() == lengths.max() else f"links, from back to front {_listed(lengths.tolist())}"
    )
    print_lines({**track_of(recording).facts, "body": f"{len(lengths)} {shares}", **motion.facts, **more}, file)
    print(file=file)


def _listed(shares: list[float]) -> str:
    from purcell_fast.gaits.options import abridged

    return abridged([f"{share:.3g}" for share in shares]) + " of its length"


def _method(chosen: "Replay", comparison: "Comparison", is_default: bool) -> dict[str, str]:
    from purcell_fast.recordings.fit import CONFIDENCE

    motion, model = chosen.motion, chosen.fluid.name
    windows = motion.durations(motion.windows)
    model += f", with a payload of {chosen.body.payload:g}" * bool(chosen.body.payload)
    if comparison.fitted:
        model += f"; the drag ratio is fitted, with a {CONFIDENCE:.0%} interval, and tested on windows left out"
    elif is_default:
        model += "; with no places to fit it to, the drag ratio is the paper's"
    lasting = f"{len(windows):,}, of {windows.mean():.3g} s on average; the beat lasts about {motion.period:.3g} s"
    if motion.frame is None and len(motion.stretches.firsts) > 1:
        model += "; it stands still in the gaps, which misleads its path"
    if jumps := int(motion.jumps.sum()):
        lasting += f"; jumps of the tracked place count as gaps ({jumps:,} in all)"
    return {"model": model, "windows": lasting, "speeds": "in body lengths a second"}


def _for_people(record: Mapping[str, float], is_fitted: bool) -> dict[str, object]:
    shown: dict[str, object] = dict(record)
    for name in ("drag_ratio_low", "drag_ratio_high"):
        if not is_fitted:
            del shown[name]
        elif record[name] != record[name]:
            shown[name] = "no bound"
    return shown | ({"error": f"{100 * record['error']:.2f} %"} if record["error"] >= 0 else {})


@with_recording
@with_inputs("AXIS", "drag_ratio", "slenderness", of_recording=True)
@with_inputs("V", "payload", *_LINKS, of_recording=True)
def replay(
    file: _File,
    out: Annotated[
        Path | None, Option(metavar="PATH", help=f"Save the path, torques and power as {TABLE_FORMS}.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FIGURE", help="Draw the paths, the speeds and the error.")] = None,
    animate: Annotated[Path | None, Option(metavar="GIF", help="Animate the predicted and the measured body.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Let --out replace a file that is no such path.")] = False,
    form: Output = Format.table,
    quiet: Quiet = False,
    **options: object,
) -> None:
    """Predict a recorded swimmer's path from its shapes, compare it, and fit the drag ratio."""
    from purcell_fast.recordings.comparison import Replay, compare, records_of
    from purcell_fast.recordings.path import is_path_layout, path_of, path_table
    from purcell_fast.recordings.recording import name_of

    check_pictures(plot, animate)
    if out:
        check_table_output(out, overwrite, _PATH, is_path_layout)
    recording = _read(file, out, options)
    chosen = Replay.of(recording, options, not quiet)
    comparison = compare(chosen)
    method = _method(chosen, comparison, options[chosen.fluid.axis] is None)
    if out or plot or animate:
        path = path_of(chosen, comparison)
        if out:
            write_table(path_table(path), out, _PATH)
            method["saved"] = f"{out}. Any noise in the angles inflates its torques and power; `cycle` averages it away"
        if plot or animate:
            from purcell_fast.figures import style
            from purcell_fast.figures.animations.replay import animate_replay
            from purcell_fast.figures.recordings.replay import plot_replay

            if plot:
                style.save(plot_replay(path, comparison, name_of(recording)), plot)
            if animate:
                animate_replay(path, name_of(recording), animate)
    _say_what_was_taken(recording, chosen.motion, form, method)
    records = records_of(recording, chosen, comparison)
    shown = [_for_people(each, bool(comparison.fitted)) if form == Format.table else each for each in records]
    if len(shown) == 1:
        print_record(shown[0], form, digits=4)
    else:
        print_batches([shown], list(shown[0]), form, digits=4)


@with_recording
@with_inputs("V", *_LINKS[:2], of_recording=True)
def cycle(
    file: _File,
    out: Annotated[Path | None, Option(metavar="GAIT", help="Save the mean cycle as a gait file, .csv.")] = None,
    plot: Annotated[Path | None, Option(metavar="FIGURE", help="Draw the cycles under their mean.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file that cycle did not write.")] = False,
    form: Output = Format.table,
    quiet: Quiet = False,
    **options: object,
) -> None:
    """Find a recording's beat, and save its mean cycle as a smooth gait."""
    from purcell_fast.gaits.writing import CYCLE
    from purcell_fast.recordings.cycles.cycle import average
    from purcell_fast.recordings.recording import motion_of, name_of

    check_pictures(plot, None)
    if out:
        check_gait_output(out, overwrite, CYCLE)
    recording = _read(file, out, options)
    motion = motion_of(recording, options)
    found = average(motion, name_of(recording))
    gait, links = found.gait, len(motion.lengths)
    drift = f"{found.frequencies.min():.4g} to {found.frequencies.max():.4g} Hz"
    said = {"beat": f"{gait.cycles} of {found.found} whole cycles agree, at {drift}", "mean": found.kind}
    if out:
        body = f"--link-lengths {options['link_lengths']}" if options["link_lengths"] else f"--links {links}"
        gait.write(out)
        said["saved"] = f"{out}. Try: purcell-fast stroke --gait {out} {body} --eps 1"
    if plot:
        from purcell_fast.figures import style
        from purcell_fast.figures.recordings.cycle import plot_cycles

        style.save(plot_cycles(found), plot)
    _say_what_was_taken(recording, motion, form, said)
    scatter = f"{100 * gait.scatter:.2f} %" if form == Format.table else gait.scatter
    print_record({"frequency_Hz": gait.frequency, "cycles": gait.cycles, "links": links, "scatter": scatter}, form, 5)
