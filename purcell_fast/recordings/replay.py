"""The public `replay`."""

import pandas as pd

from purcell_fast.inputs.values import AxisLike, ValueLike
from purcell_fast.recordings.comparison import Replay, compare, records_of
from purcell_fast.recordings.path import path_of, path_table
from purcell_fast.recordings.recording import Recording


def replay(
    recording: Recording,
    drag_ratio: AxisLike | None = None,
    *,
    slenderness: AxisLike | None = None,
    payload: ValueLike | None = None,
    links: ValueLike | None = None,
    eta: ValueLike | None = None,
    skew: ValueLike | None = None,
    link_lengths: AxisLike | None = None,
    each_frame: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Predict a recording's motion from its shapes alone, and compare that with its places, if it has any.

    The table has a row for each `drag_ratio`, or for each `slenderness` of real rods. Given neither, the drag ratio is
    fitted, with a 90% interval whose ends are NaN where the data set none; without places it is 2. `error` is the root
    mean square of the predicted less the measured displacement in a beat, over that of the measured one. Speeds are in
    body lengths a second. The body is given as in `sweep`.

    With `each_frame`, the table is the predicted path with its torques and power, at the value that has the least
    error. That value's row is then in `.attrs`.
    """
    fluid = {"drag_ratio": drag_ratio, "slenderness": slenderness}
    body = {"payload": payload, "links": links, "eta": eta, "skew": skew, "link_lengths": link_lengths}
    chosen = Replay.of(recording, fluid | body, progress)
    comparison = compare(chosen)
    records = records_of(recording, chosen, comparison)
    if not each_frame:
        return pd.DataFrame(records)
    table = path_table(path_of(chosen, comparison))
    table.attrs.update(records[comparison.best].items())
    return table
