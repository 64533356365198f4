"""Any body under local drag, against RK4 with far more steps. It has no fitted constant."""

import numpy as np
import pandas as pd

import purcell_fast as pf
from accuracy.study import Study, coverage, errors, markdown, short

_COUNT, _EXACT_STEPS = 4000, 32768


def _samples() -> dict[str, dict[str, object]]:
    random = np.random.default_rng(0)
    eta, eps, skew, waves, log_ratio = random.uniform([0, 0, -1, 0, -2.3], [1, 3, 1, 5, 3.4], (_COUNT, 5)).T
    bodies = {"eta": eta, "eps": eps, "skew": skew, "drag_ratio": np.exp(log_ratio)}
    bodies["payload"] = random.choice([0, 0.3, 5], _COUNT)
    gaits = {
        "square, 3 links": {"gait": "square"},
        "circle, 3 links": {"gait": "circle"},
        "wave, 4 links": {"links": 4, "waves": waves},
        "wave, 20 links": {"links": 20, "waves": waves},
        "wave, 10 links with equal ends": {"links": 10, "waves": waves, "skew": 0, "payload": 0},
        "a polygon, 7 links": {"links": 7, "gait": pf.Gait.polygon(random.uniform(-1, 1, (6, 6)))},
        "three harmonics, 5 links": {"links": 5, "gait": pf.Gait.fourier(*random.uniform(-0.4, 0.4, (2, 3, 4)))},
    }
    return {name: bodies | gait for name, gait in gaits.items()}


class AnyBody(Study):
    name, fitted = "bodies", ()

    def __init__(self) -> None:
        self._tables: dict[str, tuple[pd.DataFrame, pd.DataFrame]] = {
            name: (pf.evaluate(**each), pf.evaluate(**each, steps=_EXACT_STEPS)) for name, each in _samples().items()
        }

    def shortfall(self) -> str | None:
        return "an error exceeds the promise" if max(np.max(errors(*p)) for p in self._tables.values()) > 1e-7 else None

    def table(self) -> str:
        rows = [
            (
                "gait",
                "worst error of displacement, in lengths",
                "of period",
                "within `displacement_error`",
                "within `period_error`",
            )
        ]
        for name, pair in self._tables.items():
            rows.append((name, *(short(each.max()) for each in errors(*pair)), *(f"{c:.2%}" for c in coverage(*pair))))
        return markdown(rows)
