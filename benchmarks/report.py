"""Turn the measurements into Markdown tables and a figure."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.contest import EQUAL_STEPS, KERNEL, SWEEP
from purcell_fast.figures import style

_NOT_RIVALS = (KERNEL, SWEEP, "plain Numba prange")


def _table(names: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [names, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def _time(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def _contest_table(found: dict[str, Any]) -> str:
    ours, rows = found["contest"][KERNEL], []
    for name, entry in found["contest"].items():
        accurate, stepped = entry["equal_accuracy"], entry["equal_steps"]
        setting = accurate["setting"]
        shown = "default" if setting is None else f"{setting} steps" if setting > 1 else f"tolerance {setting:.0e}"
        row = [name, shown, f"{accurate['error']:.1e}"]
        for mine, theirs in ((ours["equal_accuracy"], accurate), (ours["equal_steps"], stepped)):
            row += [_time(theirs["seconds"]), f"{theirs['seconds'] / mine['seconds']:,.1f}"] if theirs else ["", ""]
        compiling = found["start_up"]["compile"] if name == KERNEL else entry["compile_seconds"]
        rows.append([*row, f"{compiling:.1f} s" if compiling and compiling > 0.05 else ""])
    return _table(
        ["contender", "setting", "worst error", "time", "× ours", f"at {EQUAL_STEPS} steps", "× ours", "compile"], rows
    )


def targets(found: dict[str, Any]) -> list[dict[str, Any]]:
    times = {name: entry["equal_accuracy"]["seconds"] for name, entry in found["contest"].items()}
    rival = min(seconds for name, seconds in times.items() if name not in _NOT_RIVALS)
    limits, start, disk = found["limits"], found["start_up"], found["to_disk"]
    own = limits["seconds"]
    at_least = [
        ("kernel against the fastest of SciPy, NumPy, JAX and Diffrax", rival / times[KERNEL], 25),
        ("pf.sweep against the same", rival / times[SWEEP], 20),
        ("kernel against NumPy", times["NumPy"] / times[KERNEL], 40),
        ("share of the measured peak", limits["kernel_flops"] / limits["peak_flops"], 0.5),
        ("two threads against one", own["one thread"] / own["two threads"], 1.8),
    ]
    at_most = [
        ("one eta with many eps, against the grid", own["thin"] / own["grid"], 3),
        ("scattered points, against the grid", own["scattered"] / own["grid"], 3),
        ("a full-cycle step against a quarter-cycle one", own["full"] / own["quarter"] / 4, 1.3),
        ("the grid command against the bare imports", start["grid"] / start["imports"], 2),
        (
            "3×10⁷ rows to disk, against the kernel plus PyArrow",
            disk["write_sweep"] / (disk["kernel"] + disk["pyarrow"]),
            1.2,
        ),
        ("the first compile against the bare imports", start["compile"] / start["imports"], 15),
    ]
    return [
        {
            "what": what,
            "measured": ratio,
            "target": f"{sign} {goal}",
            "met": ratio >= goal if sign == "≥" else ratio <= goal,
        }
        for sign, listed in (("≥", at_least), ("≤", at_most))
        for what, ratio, goal in listed
    ]


def as_text(found: dict[str, Any]) -> str:
    limits, machine = found["limits"], found["machine"]
    goals = [
        (t["what"], f"{t['measured']:.2f}", t["target"], "met" if t["met"] else "missed") for t in found["targets"]
    ]
    raw = [
        (f"{group}: {name}", _time(seconds))
        for group, times in (
            ("in process", limits["seconds"]),
            ("command", found["start_up"]),
            ("3×10⁷ rows", found["to_disk"]),
        )
        for name, seconds in times.items()
    ]
    memory = [
        (m["command"], f"{m['rows']:,}", _time(m["seconds"]), f"{m['peak_bytes'] / 1e6:.0f} MB")
        for m in found["memory"]
    ]
    return "\n\n".join(
        [
            f"{machine['processor']} (compiled for {machine['target']}), {machine['threads']} threads",
            _contest_table(found),
            _table(["ratio", "measured", "target", "verdict"], goals),
            f"Peak {limits['peak_flops'] / 1e9:.0f} GFlop/s; kernel {limits['kernel_flops'] / 1e9:.0f} GFlop/s, at "
            "{total:g} operations a step (2 solves of {solve}, 1.5 RK4 steps of {rk4}).".format(
                **limits["operations_a_step"]
            ),
            _table(["timing", "time"], raw),
            _table(["command", "rows", "time", "peak memory"], memory),
        ]
    )


def draw(found: dict[str, Any], path: Path) -> None:
    accuracy, size = style.panels(None, 1, 2, (5, 4.2))[0]
    entries = {}
    curves = {name: entry for name, entry in found["contest"].items() if entry["curve"]}
    for number, (name, entry) in enumerate(curves.items()):
        points = [[point[key] for point in entry["curve"]] for key in ("seconds", "error")]
        (entries[name],) = accuracy.loglog(*points, marker="osD^v<>P"[number], markersize=4, **style.line_style(number))
    default = curves[KERNEL]["equal_accuracy"]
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
