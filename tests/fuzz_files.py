"""Damage sound files at random, under a cap on memory and time: python tests/fuzz_files.py SECONDS SEED

Every file must give a gait or a clear error. Any other is saved in the current folder.
"""

import json
import random
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from gait_files import (
    KITE,
    ONE,
    TIME,
    TWO,
    circle,
    edited,
    lines,
    log_of,
    numbered,
    rows,
    saved,
    table,
    text_of,
    version_7_3,
    wave,
    workbook,
)
from scipy.io import savemat

from purcell_fast.errors import InputError
from purcell_fast.gaits.gait import from_bytes

MOST_BYTES, MOST_SECONDS = 2**31, 10
TREE = {"run": {"t": TIME, "q": KITE, "units": "deg"}, "X": np.fromiter([ONE, KITE, "a"], object)}
GRID = [["Time", "Angle", None], [None, "q1", "q2"], *([*row, None, "note"] for row in rows("tab")), [], ["SD", 1, 2]]
TEXTS = [
    table("My gait\nt,phi1 (deg),phi2 (deg),note\ns,-,-", "tABx") + "\n\nMean,1,2",
    table("", "tab"),
    log_of(circle(24), np.arange(24)),
    lines("%time,name0,name1,position0,position1", "{n},j2,j1,{b},{a}"),
    lines("boot", "12:00:0{t}.1 -> Angle1: {A}° Angle2: {B}°"),
    lines("", ">q1:{a}\n>q2:{b}"),
    lines("", "Angles: ({a}, {b})"),
    lines("Unit\tdeg\tdeg\n\tAngle\t\nt\tq1\tq2", '{t}\t{A}\t{B}\t\t"a\nb"'),
    "n,cos1,cos2,sin1,sin2\n0,0,0,0,0\n1,1,0,0,1",
    json.dumps(TREE, default=lambda array: array.tolist()),
    json.dumps([{"t": t, "name": ["j1", "j2"], "position": q} for t, q in enumerate(KITE.tolist())]),
]
SAMPLES = [text.encode(encoding, "replace") for text in TEXTS for encoding in ("utf-8", "utf-8", "cp932", "utf-16")]
SAMPLES += [
    saved(np.save, KITE),
    saved(np.savez, phi1=ONE, phi2=TWO, s="deg"),
    workbook(["B1:C1"], a=GRID, b=GRID[:2]),
] * 4
MATLAB = [saved(savemat, TREE), saved(savemat, TREE, do_compression=True), version_7_3(TREE)]
# These are read for five links.
LONGER = [text_of(names, wave(4)).encode() for names in ([], numbered("phi{}", 4), numbered("q{}_deg", 4, 0))]
LONGER += [b"n,cos1,cos2,cos3,cos4,sin1,sin2,sin3,sin4\n1,1,0,1,0,0,1,0,1", saved(np.savez, q=wave(4, 5), t=TIME)]
LONGER += [lines("", "q1: {a} q2: {b} q3: {x} q4: {y}").encode(), json.dumps(wave(4, 6).tolist()).encode()]
SAMPLES += LONGER * 3
WORDS = [*' ,;\t\n"#%[]{}:=()!.-°0', "\n\n", "phi1", "q2", "t", "deg", "unit", "Mean", "nan", "null"]
WORDS += ["1e308", "1e-320", "999999", "12:00:01"]
OPTIONS = [{"columns": each} for each in ("1,2", "2,3", "q1,q2", "run.q", "X{2}(1),X{1}", "b!1,b!2", "q(1,:),q(:,9)")]
OPTIONS += [{}] * 9 + [{"zero": "mean"}, {"unit": "-2deg"}, {"degrees": True}, {"degrees": False}]


def damaged(data, chance):
    for _ in range(chance.choice([1, 1, 2, 4, 8])):
        at, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        new = chance.choice([b"", chance.randbytes(1), chance.choice(WORDS).encode(), data[other : other + 30]])
        data = data[:at] + new * chance.choice([1] * 30 + [3000]) + data[at + chance.choice([0, 1, len(new), 9, 200]) :]
    return data


def faults(count, seed, samples=SAMPLES):
    """Yield each file that ends in neither way, with its traceback."""
    chance = random.Random(seed)
    for _ in range(count):
        data, options = chance.choice(samples), chance.choice(OPTIONS)
        options = options | {"links": 5} if data in LONGER else options
        is_archive = data.startswith(b"PK") and chance.random() < 0.9
        part = chance.choice(["sheet1.xml", "Strings.xml", ".npy"])
        data = edited(data, part, lambda each: damaged(each, chance)) if is_archive else damaged(data, chance)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                warnings.simplefilter("error", RuntimeWarning)
                assert np.isfinite(from_bytes(data, "damaged", **options).points()).all()
        except InputError:
            pass
        except (Exception, KeyboardInterrupt):
            yield data, f"{options}\n{traceback.format_exc(-3)}"


def run(faults, samples, in_a_process):
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    end, seed, seen = time.monotonic() + float(sys.argv[1]), int(sys.argv[2]) * 10**9, Counter()
    while time.monotonic() < end:
        signal.alarm(MOST_SECONDS)
        seen["files"] += 1
        # A MATLAB file starts a process, which takes as long as hundreds of the others.
        for data, report in faults(1, seed + seen["files"], samples if seen["files"] % 200 else in_a_process):
            seen[kind := report.splitlines()[-1][:40]] += 1
            if seen[kind] == 1:
                Path(f"fault-{seen['files']}").write_bytes(data)
                print(f"fault-{seen['files']}: {report}")
    print(seen)
    sys.exit(len(seen) > 1)


if __name__ == "__main__":
    run(faults, SAMPLES, MATLAB)
