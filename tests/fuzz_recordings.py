"""Damage recordings at random, as `fuzz_files` does gaits: python tests/fuzz_recordings.py SECONDS SEED"""

import random
import traceback
import warnings
from pathlib import Path

import numpy as np
import recording_files as files
from fuzz_files import damaged, run
from gait_files import edited, saved, workbook
from scipy.io import savemat

import purcell_fast as pf
from purcell_fast.errors import InputError

TIME, POINTS = (each[:30] for each in files.worm())
ARRAYS = {"x": POINTS.real, "y": POINTS.imag, "t": TIME}
TABLES = [files.wide()[:30], files.wide("{name}.x", "{name}.y")[:12].assign(track="a"), files.long()[:99]]
TEXTS = [(table.to_csv(index=False), {}) for table in TABLES]
TEXTS += [(files.long().drop(columns=["t", "point"]).to_csv(sep=";", decimal=","), {"fps": 20})]
TEXTS += [(files.robot()[:90].to_csv(index=False), {"length": "15cm"}), (files.robot().iloc[:, :3].to_csv(), {})]
TEXTS += [
    (files.deeplabcut()[:12].to_csv(), {"fps": 20}),
    (files.deeplabcut("a", "b")[:9].to_csv(), {"fps": 9, "track": "b"}),
]
TEXTS += [(files.wcon([files.wcon_record(slice(6), head="L", ox=[1] * 6), files.wcon_record(slice(6, 9))]), {})] * 3
SAMPLES = [(text.encode(), options) for text, options in TEXTS]
SAMPLES += [(saved(np.savez, **ARRAYS), {}), (saved(np.save, np.stack([POINTS.real, POINTS.imag], -1)), {"fps": 20})]
SAMPLES += [(workbook(x=POINTS.real[:9].tolist(), y=POINTS.imag[:9].tolist()), {"fps": 20})]
IN_A_PROCESS = [(files.sleap(), {"fps": 20, "track": "t1"}), (saved(savemat, ARRAYS), {})]
OPTIONS = [{}] * 12 + [{"begin": 0.3}, {"head": "last"}, {"links": 4}, {"points": 9}, {"zero": "mean"}, {"fps": 1e9}]
OPTIONS += [{"columns": each} for each in ("x,y", "1,2,3,4", "head,neck,a,b", "x", "2,3")]


def faults(count, seed, samples=SAMPLES):
    """Yield each file that gives neither numbers nor a clear error, with its traceback."""
    chance = random.Random(seed)
    for _ in range(count):
        data, options = chance.choice(samples)
        options, is_archive = options | chance.choice(OPTIONS), data.startswith(b"PK") and chance.random() < 0.9
        part = chance.choice(["sheet1.xml", "x.npy", "t.npy"])
        data = edited(data, part, lambda each: damaged(each, chance)) if is_archive else damaged(data, chance)
        Path("damaged").write_bytes(data)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                warnings.simplefilter("error", RuntimeWarning)
                recording = pf.Recording.read("damaged", **options)
                assert np.isfinite(pf.replay(recording, each_frame=True).to_numpy(float)).all()
                assert np.isfinite(pf.mean_cycle(recording).points()).all()
        except InputError:
            pass
        except (Exception, KeyboardInterrupt):
            yield data, f"{options}\n{traceback.format_exc(-3)}"


if __name__ == "__main__":
    run(faults, SAMPLES, IN_A_PROCESS)
