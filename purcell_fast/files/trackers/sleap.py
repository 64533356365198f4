"""SLEAP's analysis file, as a vector for each track, node and coordinate. It is HDF5, so `matlab` calls this safely."""

import io
import json
import math
from typing import TYPE_CHECKING

import numpy as np

from purcell_fast.arrays import Column
from purcell_fast.files.contents import NUMBERS, Array
from purcell_fast.text import too_large

if TYPE_CHECKING:
    import h5py

# The usual orders of the axes, which an attribute may overrule.
_AXES = {"tracks": ["track", "xy", "node", "frame"], "point_scores": ["track", "node", "frame"]}


def _dataset(file: "h5py.File", name: str, room: int) -> Column | None:
    import h5py

    # Links and external storage would read other files.
    is_own = isinstance(file.get(name, getlink=True), h5py.HardLink) and isinstance(item := file[name], h5py.Dataset)
    if not is_own or item.external or item.is_virtual or not item.size:
        return None
    if max(8, item.dtype.itemsize) * max(item.size, math.prod(item.chunks or ())) > room:
        raise ValueError(f"unpacked, {too_large(room)}")
    if name not in _AXES:
        return np.asarray(item[()])
    # Older files say only whether they were transposed for MATLAB.
    usual = _AXES[name] if file.attrs.get("transpose", True) else _AXES[name][::-1]
    axes = item.attrs.get("dims", usual)
    axes = [_text(each) for each in (json.loads(axes) if isinstance(axes, str | bytes) else axes)]
    return np.asarray(item[()], float).transpose([axes.index(axis) for axis in _AXES[name]])


def _text(name: object) -> str:
    return (name.decode(errors="replace") if isinstance(name, bytes) else str(name))[:100]


def sleap_arrays(data: bytes, room: int) -> list[Array] | None:
    """None if this is another HDF5 file."""
    import h5py

    file = h5py.File(io.BytesIO(data), "r")
    if (nodes := _dataset(file, "node_names", room)) is None or (tracks := _dataset(file, "tracks", room)) is None:
        return None
    names, scores = _dataset(file, "track_names", room), _dataset(file, "point_scores", room)
    # A project without tracking has one track, with no name.
    names = np.arange(1, len(tracks) + 1) if names is None else names
    if tracks.shape[:3] != (len(names), 2, len(nodes)):
        raise ValueError(f"its tracks have the shape {tracks.shape}")
    coordinates = {"x": tracks[:, 0], "y": tracks[:, 1]} | ({} if scores is None else {"score": scores})
    return [
        Array((_text(name), _text(node), coordinate), tracks.shape[3:], NUMBERS, values[track, place])
        for track, name in enumerate(names)
        if np.isfinite(tracks[track]).any()
        for place, node in enumerate(nodes)
        for coordinate, values in coordinates.items()
    ]
