"""One small recording, written as trackers and people write it."""

import io
import json
from functools import cache

import h5py
import numpy as np
import pandas as pd
from recorded import swim

FPS, RATIO = 20, 3
NAMES = ["head", "neck", "a", "b", "c", "d", "hip", "vent", "tail"]


@cache
def worm():
    """Time, and points in µm with the head first."""
    found = swim(np.arange(81) / FPS, lengths=(1,) * 8, drag_ratio=RATIO)
    return found.time, (1000 * found.points[:, ::-1] + 5000 + 3000j).round(3)


def listed(values):
    return np.where(np.isnan(values), None, values).tolist()


def wcon_record(frames=slice(None), name="7", **more):
    time, points = worm()
    return {
        "id": name,
        "t": listed(time[frames]),
        "x": listed(points[frames].real),
        "y": listed(points[frames].imag),
    } | more


def wcon(data, **units):
    return json.dumps({"units": {"t": "s", "x": "um", "y": "um"} | units, "data": data})


def wide(x="x{n}", y="y{n}"):
    time, points = worm()
    parts = {x: points.real, y: points.imag}
    columns = {
        form.format(n=n + 1, name=name): part[:, n] for n, name in enumerate(NAMES) for form, part in parts.items()
    }
    return pd.DataFrame({"time_s": time} | columns)


def long():
    time, points = worm()
    frame, point = (each.ravel() for each in np.indices(points.shape))
    return pd.DataFrame(
        {"frame": frame, "t": time[frame], "point": point, "x": points.real.ravel(), "y": points.imag.ravel()}
    )


def deeplabcut(*individuals):
    points = worm()[1]
    one = np.stack([points.real, points.imag, np.full(points.shape, 0.99)], axis=-1).reshape(len(points), -1)
    tiers = {"scorer": ["net"], "individuals": individuals, "bodyparts": NAMES, "coords": ["x", "y", "likelihood"]}
    tiers = {name: each for name, each in tiers.items() if each}
    # All but the last individual stand still.
    values = np.hstack([one[:1].repeat(len(one), axis=0)] * (len(individuals) - 1) + [one])
    return pd.DataFrame(values, columns=pd.MultiIndex.from_product(tiers.values(), names=list(tiers)))


def sleap(dims=None, scores=None):
    points, usual = worm()[1], ["track", "xy", "node", "frame"]
    tracks = np.array([[points.real[::-1].T, points.imag[::-1].T * np.nan], [points.real.T, points.imag.T]] * 2)
    with h5py.File(file := io.BytesIO(), "w") as saved:
        saved["tracks"] = tracks.transpose([usual.index(axis) for axis in dims or usual])
        if dims:
            saved["tracks"].attrs["dims"] = json.dumps(dims)
        saved["point_scores"] = np.broadcast_to(0.9 if scores is None else scores.T, tracks[:, 0].shape)
        saved["node_names"], saved["track_names"] = np.array(NAMES, "S"), np.array(["t0", "t1", "t2", "t3"], "S")
    return file.getvalue()


def robot():
    """A log in ms, degrees and mm, of a body 150 mm long whose middle link is a quarter of it."""
    found = swim(np.arange(161) / 40, "circle", (3, 2, 3), RATIO)
    angles, (x, y, heading) = np.degrees(found.angles), found.pose.T
    columns = {"time_ms": 1000 * found.time, "phi1_deg": angles[:, 0], "phi2_deg": angles[:, 1]}
    return pd.DataFrame(columns | {"x_mm": 150 * x, "y_mm": 150 * y, "heading_deg": np.degrees(heading)}).round(4)
