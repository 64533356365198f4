"""Animate a replay: the predicted body beside the measured one."""

from pathlib import Path

import numpy as np

from purcell_fast.figures.animations import gif
from purcell_fast.figures.recordings.replay import (
    MEASURED,
    PREDICTED,
    broken_at_gaps,
    outlines,
    predicted_label,
    title_of,
)
from purcell_fast.recordings.path import PredictedPath

# More would make a large file, and the body small against its path.
_MOST_BEATS, _FRAMES_A_BEAT = 8, 20
_MARGIN, _COLOURS = 0.1, 48


def animate_replay(path: PredictedPath, name: str, output: Path) -> None:
    """Each panel also shows the other's body, pale."""
    motion = path.replay.motion
    time = motion.time[path.frames]
    beats = min((time[-1] - time[0]) / motion.period, _MOST_BEATS)
    moments = time[0] + np.linspace(0, beats * motion.period, int(max(beats, 2) * _FRAMES_A_BEAT))
    rows = np.unique(np.searchsorted(time, moments).clip(0, len(time) - 1))
    both = [("measured", path.measured, MEASURED), (predicted_label(path), (path.place, path.heading), PREDICTED)]
    shown = [(label, frame[0], outlines(path, frame, rows), colour) for label, frame, colour in both if frame]
    figure = gif.new_figure()
    pools, lines, tracks = figure.subplots(1, len(shown), squeeze=False)[0], [], []
    figure.suptitle(title_of(path, name))
    for pool, (label, place, own, colour) in zip(pools, shown, strict=True):
        gif.make_room(pool, np.concatenate([bodies for _, _, bodies, _ in shown]), _MARGIN)
        pool.set(xlabel="$x / l$", ylabel="$y / l$", title=label)
        tracks.append((pool.plot([], [], color=colour, linewidth=0.8)[0], place))
        for _, _, bodies, its_colour in sorted(shown, key=lambda each: each[2] is own):
            alpha = 1 if bodies is own else 0.2
            lines.append(
                (pool.plot([], [], "o-", color=its_colour, lw=3, ms=7, markevery=[-1], alpha=alpha)[0], bodies)
            )
    clock = pools[0].text(0.02, 0.98, "", transform=pools[0].transAxes, va="top")

    def move(number: int) -> None:
        for line, bodies in lines:
            line.set_data(bodies[number].real, bodies[number].imag)
        for line, place in tracks:
            line.set_data(*broken_at_gaps(path, place[: rows[number] + 1]))
        clock.set_text(f"{time[rows[number]] - time[0]:.2f} of {time[-1] - time[0]:.2f} s")

    moving = [*(line for line, _ in tracks + lines), clock]
    gif.write_gif(gif.frames_of_figure(figure, list(pools), moving, move, len(rows)), output, _COLOURS)
