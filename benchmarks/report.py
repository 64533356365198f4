"""Turn the measurements into Markdown tables and a figure."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.contest import KERNEL, SWEEP
from benchmarks.peers.with_jax import CONTROL
from purcell_fast.figures import style

_NOT_RIVALS = (KERNEL, SWEEP, CONTROL)


def table(names: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [names, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def rounded(number: float) -> str:
    """To three digits, without an exponent."""
    return f"{float(f'{number:.3g}'):,g}"


def time_text(seconds: float | None) -> str:
    return "" if seconds is None else f"{rounded(seconds)} s" if seconds >= 1 else f"{rounded(1000 * seconds)} ms"


def _contest_table(gait: str, entries: dict[str, Any]) -> str:
    def row(name: str, setting: Any, error: float, seconds: float) -> list[str]:
        shown = "default" if setting is None else f"{setting} steps" if setting > 1 else f"tolerance {setting:.0e}"
        return [name, shown, f"{error:.1e}", time_text(seconds), f"{seconds / entries[KERNEL]['seconds']:,.1f}"]

    return table([gait, "setting", "worst error", "time", "× ours"], (row(n, **entry) for n, entry in entries.items()))


def ratios(found: dict[str, Any]) -> dict[str, float]:
    contest, own = found["contest"]["equal_accuracy"], found["limits"]["seconds"]
    times = {gait: {name: entry["seconds"] for name, entry in entries.items()} for gait, entries in contest.items()}
    rival = {gait: min(seconds for n, seconds in each.items() if n not in _NOT_RIVALS) for gait, each in times.items()}
    peaks = {"share of the peak": found["limits"]["peak"], "the same with AVX2 only": found["avx2"]}
    return {
        **{f"the fastest peer against the kernel, {gait}": rival[gait] / times[gait][KERNEL] for gait in times},
        "the fastest peer against pf.sweep, square": rival["square"] / times["square"][SWEEP],
        "JAX with our own scheme against the kernel": times["square"][CONTROL] / times["square"][KERNEL],
        **{what: peak["kernel_flops"] / peak["peak_flops"] for what, peak in peaks.items() if peak},
        "one thread against two": own["one thread"] / own["two threads"],
        "one eta with many eps, against the grid": own["thin"] / own["grid"],
        "scattered points, against the grid": own["scattered"] / own["grid"],
        "a full-cycle step against a quarter-cycle one": own["full"] / own["quarter"] / 4,
    }


def as_text(found: dict[str, Any]) -> str:
    machine, peaks = found["machine"], {"This processor": found["limits"]["peak"], "AVX2 only": found["avx2"]}
    raw = [(name, time_text(seconds)) for name, seconds in found["limits"]["seconds"].items()]
    return "\n\n".join(
        [
            f"{machine['processor']} (compiled for {machine['target']}), {machine['threads']} threads",
            *(_contest_table(gait, entries) for gait, entries in found["contest"]["equal_accuracy"].items()),
            table(["ratio", "measured"], ((what, f"{ratio:.2f}") for what, ratio in found["ratios"].items())),
            *(
                f"{name}: peak {peak['peak_flops'] / 1e9:.0f}, kernel {peak['kernel_flops'] / 1e9:.0f} GFlop/s, "
                f"at {peak['operations_a_step']['total']:g} operations a step; "
                f"the square in {time_text(peak['seconds'])}."
                for name, peak in peaks.items()
                if peak
            ),
            table(["timing", "time"], raw),
        ]
    )


def draw(found: dict[str, Any], path: Path) -> None:
    accuracy, size = style.panels(None, 1, 2, (5, 4.2))[0]
    entries = {}
    for number, (name, curve) in enumerate(found["contest"]["curves"].items()):
        points = [[point[key] for point in curve] for key in ("seconds", "error")]
        (entries[name],) = accuracy.loglog(*points, marker="osD^v<>P"[number], markersize=4, **style.line_style(number))
    default = found["contest"]["equal_accuracy"]["square"][KERNEL]
    (entries["kernel, default steps"],) = accuracy.loglog(default["seconds"], default["error"], "k*", markersize=12)
    accuracy.set(xlabel="time for 60,000 strokes (s)", ylabel="worst error", title="accuracy against time")
    strokes = found["by_size"]["strokes"]
    for threads, label in ((1, "one thread"), (2, "two threads")):
        cost = [
            1e9 * seconds / count
            for seconds, count in zip(found["by_size"][f"threads {threads}"], strokes, strict=True)
        ]
        size.semilogx(strokes, cost, marker="o", label=label, **style.line_style(threads - 1))
    size.set(xlabel="strokes", ylabel="time a stroke (ns)", title="pf.sweep by size", ylim=(0, None))
    size.legend()
    for ax in (accuracy, size):
        ax.grid(color="0.9")
    accuracy.figure.legend(entries.values(), entries, loc="outside lower center", ncols=3, frameon=False)
    style.save(accuracy.figure, path)
