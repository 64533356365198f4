"""Any one flipped bit is reported or harmless. These try a sample; with PURCELL_FAST_EVERY_BIT=1, every bit."""

import os
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from support import ROOT

import purcell_fast as pf
from purcell_fast.errors import InputError
from purcell_fast.store import parts, plan, seal
from purcell_fast.store.reading import read_sound_part
from purcell_fast.store.status import statuses
from purcell_fast.store.stored import NotAResult, Stored
from purcell_fast.store.workspace import Workspace

AXES = ("0.1:0.5:3", "1:2:3", "square")
EVERY_BIT = bool(os.environ.get("PURCELL_FAST_EVERY_BIT"))
# Running a sweep again is slow, so it is tried for one flip in so many.
RESUMED = 64 if EVERY_BIT else 4


def flips(file):
    """Flip bits in turn: some anywhere, and some in the page headers, the seal and the ending."""
    sound, random = file.read_bytes(), np.random.default_rng(0)
    places = random.integers(len(sound), size=60).tolist()
    if file.suffix == ".parquet":
        group, mark = pq.read_metadata(file).row_group(0), sound.index(seal.MARK)
        places += [seal.extent(group.column(n)).start + random.integers(20) for n in range(group.num_columns)]
        places += [0, *range(mark - 14, mark + 2), *range(len(sound) - 8, len(sound)), sound.rindex(parts.KEY + b'":')]
        places += [sound.index(parts.KEY, mark), sound.index(b'"count": 3') + 9]
    for bit in range(8 * len(sound)) if EVERY_BIT else [8 * place + random.integers(8) for place in places]:
        harmed = bytearray(sound)
        harmed[bit // 8] ^= 1 << bit % 8
        with file.open("r+b") as opened:
            opened.write(harmed)
        yield
    file.write_bytes(sound)


def answer(ask, *arguments):
    """None if the harm is reported."""
    try:
        found = ask(*arguments)
    except InputError as error:
        # That would let a query fall back on plain pandas.
        assert not isinstance(error, NotAResult) or seal.MARK not in arguments[0].read_bytes()
        assert "damaged" in str(error)
        return None
    return (found.to_csv(), found.attrs) if isinstance(found, pd.DataFrame) else found


def filtered(path):
    return pf.load(path, ["gait", "efficiency"], [("eps", ">", 1.2)])


def stretch(path):
    stored = Stored(path).check()
    return {
        name: values.tolist() for name, values in stored.between(range(stored.rows), ["period", "collides"]).items()
    }


def info(path):
    return [(status.header, status.rows_done, status.sweep.record) for status in statuses(path)]


@pytest.mark.parametrize("name", ["", "part-000000.parquet", "part-000001.parquet"])
def test_a_flipped_bit_in_a_result(monkeypatch, name):
    monkeypatch.setattr(plan, "CHUNK_ROWS", 8 if name else 16)
    path = pf.write_sweep("r.parquet", *AXES)
    asks, seen = (pf.load, filtered, stretch, info, pf.pareto), Counter()
    expected, header = {ask: answer(ask, path) for ask in (*asks, pf.optima)}, Stored(path).header
    place, sound = (path / name, header["identity"], int("1" in name)), (path / name).read_bytes()
    rows = read_sound_part(*place)
    for number, _ in enumerate(flips(path / name)):
        for ask in asks:
            found = answer(ask, path)
            assert found in (None, expected[ask]), ask
            seen[ask.__name__, "reported" if found is None else "harmless"] += 1
        kept = read_sound_part(*place)
        assert kept is None or kept.equals(rows)
        if number % RESUMED == 0:
            assert answer(pf.optima, path) in (None, expected[pf.optima])
            pf.write_sweep(path, *AXES)
            assert kept is not None or (path / name).read_bytes() == sound
    print(sorted(seen.items()))
    assert 0 < seen["load", "harmless"] < seen["load", "reported"]


def test_a_flipped_bit_in_an_unfinished_sweep(cli, monkeypatch):
    def stop(*arguments):
        raise OSError

    monkeypatch.setattr(plan, "CHUNK_ROWS", 8)
    with monkeypatch.context() as patch, pytest.raises(RuntimeError):
        patch.setattr(Workspace, "publish", stop)
        pf.write_sweep("r.parquet", *AXES)
    path, (note,) = Path("r.parquet"), Path().glob("*/*/sweep.json")
    expected, reported = info(path), 0
    for _ in flips(note):
        found = answer(info, path)
        assert found in (None, expected)
        reported += found is None
    assert reported > 50
    note.write_text(note.read_text().replace('"count": 3', '"count": 7'))
    pd.testing.assert_frame_equal(pf.load(pf.write_sweep(path, *AXES)), pf.sweep(*AXES), check_exact=True)


def test_a_file_past_reading_is_replaced_only_by_its_own_sweep_or_when_asked(cli):
    path = pf.write_sweep("r.parquet", *AXES)
    path.write_bytes(harmed := path.read_bytes().replace(b"ARROW", b"ARROV"))
    for command in ("optima", "info", "curve ridge", "plot --out p.png", "export --out t.csv"):
        assert "r.parquet is cut short or damaged" in cli.refusal(command, path)
    assert "--overwrite" in cli.refusal("grid --eta 0.3 --eps 1 --out", path)
    assert path.read_bytes() == harmed
    cli("grid --eta 0.3 --eps 1 --overwrite --out", path)
    assert len(pf.load(path)) == 2


def test_a_result_without_a_seal_is_still_checked_page_by_page():
    path = Path(shutil.copy(ROOT / "tests" / "data" / "format1" / "file.parquet", "old.parquet"))
    data, metadata = bytearray(path.read_bytes()), pq.read_metadata(path)
    assert seal.MARK not in data
    data[seal.extent(metadata.row_group(0).column(metadata.schema.names.index("period"))).start + 100] ^= 1
    path.write_bytes(data)
    with pytest.raises(ValueError, match="damaged"):
        pf.load(path)


def test_a_finished_result_of_older_numerics_is_left_as_it_is(cli):
    folder = ROOT / "tests" / "data" / "format1"
    path = Path(shutil.copytree(folder / "folder.parquet", "old.parquet"))
    before = {file: file.read_bytes() for file in path.iterdir()}
    assert "already holds this sweep" in cli("run", folder / "sweep.toml", "--out", path).stdout
    assert {file: file.read_bytes() for file in path.iterdir()} == before
    (path / "part-000001.parquet").unlink()
    assert "resumed" not in cli("run", folder / "sweep.toml", "--out", path).stdout
    assert pf.load(path).attrs["versions"]["numerics"] == plan.numerics()
