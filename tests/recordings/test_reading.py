"""Each form of file must give the same recording."""

import io
import json
import zipfile
from pathlib import Path

import fuzz_recordings
import numpy as np
import pandas as pd
import pytest
import recording_files as files
from gait_files import saved, workbook
from recorded import swim
from recording_files import FPS, RATIO, listed, wcon, wcon_record
from scipy.io import savemat

import purcell_fast as pf

pytestmark = pytest.mark.usefixtures("matlab_in_process")
TIME, POINTS = files.worm()
X, Y = POINTS.real, POINTS.imag


def read(content, **options):
    content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    Path("r.dat").write_bytes(content.encode() if isinstance(content, str) else content)
    return pf.Recording.read("r.dat", **options)


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.wcon", text)
    return file.getvalue()


def cells(*arrays):
    return np.fromiter(arrays, object)


ORIGINS = {"x": listed(X - X[:, :1]), "y": listed(Y - Y[:, 4:5]), "ox": listed(X[:, 0]), "oy": listed(Y[:, 4])}
IS_LAST = np.arange(len(TIME))[:, None] % 3 > 0
HEADS = {axis: listed(np.where(IS_LAST, each[:, ::-1], each)) for axis, each in (("x", X), ("y", Y))}
HEADS["head"] = ["R" if each else "L" for each in IS_LAST]
OTHER = files.long().assign(x=0.0, id=1)
FORMS = {
    "wcon": (wcon(wcon_record(head="L")), {}),
    "wcon with origins": (wcon([wcon_record(**ORIGINS)], ox="um", oy="um"), {}),
    "wcon with a head for each frame": (wcon(wcon_record(**HEADS)), {}),
    "wcon in records": (
        wcon([wcon_record(slice(40, None)), wcon_record(name="8"), wcon_record(slice(40))]),
        {"track": 7},
    ),
    "wcon in frames": (wcon(wcon_record(t=list(range(len(TIME)))), t="0.05*s"), {}),
    "wcon in ms": (wcon(wcon_record(t=listed(1000 * TIME)), t="milliseconds"), {}),
    "wcon zipped": (zipped(a=wcon(wcon_record(slice(9))), b=wcon(wcon_record(slice(9, None)))), {}),
    "wide": (files.wide(), {}),
    "wide, in another order": (files.wide().sort_index(axis=1, ascending=False), {}),
    "wide, with names and units": (files.wide("{name}_x (um)", "{name}_y (um)").to_csv(sep=";", decimal=","), {}),
    "wide, with no time": (files.wide("X_{n}", "Y_{n}").drop(columns="time_s"), {"fps": FPS}),
    "wide, with a bare clock": (
        files.wide().assign(time_s=50 * np.arange(81)).rename(columns={"time_s": "t"}),
        {"fps": FPS},
    ),
    "long": (files.long(), {}),
    "long, by point": (files.long().sort_values(["point", "frame"]).drop(columns="t"), {"fps": FPS}),
    "long, with no numbers": (files.long()[["t", "x", "y"]], {}),
    "long, in capitals": (files.long().rename(columns=str.upper), {}),
    "long, with names": (files.long().assign(point=files.NAMES * len(TIME)), {}),
    "long, with other names": (files.long().rename(columns={"x": "u", "y": "v"}), {"columns": "u,v"}),
    "long, with two animals": (pd.concat([OTHER, files.long().assign(id=2)]), {"track": 2}),
    "deeplabcut": (files.deeplabcut().to_csv(), {"fps": FPS}),
    "deeplabcut, backward": (files.deeplabcut().to_csv(sep="\t"), {"fps": FPS, "columns": files.NAMES[::-1]}),
    "deeplabcut, with two animals": (files.deeplabcut("a", "b").to_csv(), {"fps": FPS, "track": "b"}),
    "sleap": (files.sleap(), {"fps": FPS, "track": "t1"}),
    "sleap with dims": (files.sleap(["frame", "track", "node", "xy"]), {"fps": FPS, "track": "t3"}),
    "npz": (saved(np.savez, x=X.T, y=Y.T, time=TIME), {}),
    "npz with fps": (saved(np.savez, a=X, b=Y, fps=FPS), {"columns": "a,b"}),
    "npy": (saved(np.save, np.stack([X, Y], axis=-1)), {"fps": FPS}),
    "json": (json.dumps({"run": {"t": listed(TIME), "x": listed(X), "y": listed(Y)}}), {}),
    "cells": (saved(savemat, {"X": cells([], X.T, 0 * X), "Y": cells([], Y.T, Y)}), {"fps": FPS, "track": 2}),
    "cells by path": (saved(savemat, {"X": cells(Y, X.T), "Y": cells(X, Y.T)}), {"fps": FPS, "columns": "X{2},Y{2}"}),
    "sheets with times": (
        workbook(**{axis: [["time", *range(9)], *np.c_[TIME, each].tolist()] for axis, each in (("x", X), ("y", Y))}),
        {},
    ),
    "wide, with a centroid": (files.wide().assign(centroid_x=X.mean(axis=1), centroid_y=Y.mean(axis=1)), {}),
    "sheets": (workbook(X=X.tolist(), Y=Y.tolist()), {"fps": FPS}),
}


@pytest.fixture(scope="module")
def expected():
    return pf.replay(pf.Recording.from_points(X, Y, TIME, head="first"), each_frame=True)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same(expected, form):
    content, options = FORMS[form]
    found = pf.replay(read(content, **options), each_frame=True)
    np.testing.assert_allclose(found, expected, atol=1e-6)
    assert found.attrs["drag_ratio"] == pytest.approx(RATIO, rel=1e-3)


def test_what_was_taken_is_said():
    x = X.copy()
    x[[0, 20, 21, 22]] = np.nan
    said = str(read(wcon(wcon_record(x=listed(x), head="L")), begin=0, end="3.5s"))
    for fact in (
        "track 7",
        "67 of 71, from 0.05 to 3.5 s",
        "4 missing",
        "1, the longest 0.2 s",
        "9 a frame",
        "1000 um",
    ):
        assert fact in said
    assert "the first point, as the file says" in said
    assert "the last point, as given" in str(read(wcon(wcon_record(head="L")), head="last"))
    assert "the first point, as the points' names say" in str(read(files.wide("{name}.x", "{name}.y")))
    assert "read as seconds (the file states no unit)" in str(read(files.long()))


def test_frames_may_differ_in_their_number_of_points():
    found = swim(TIME, "wave", (1,) * 24, 40).points
    frames = [np.interp(np.linspace(0, 24, 49 + 24 * (n % 3)), np.arange(25), each) for n, each in enumerate(found)]
    record = wcon_record(x=[listed(each.real) for each in frames], y=[listed(each.imag) for each in frames])
    assert pf.replay(read(wcon(record)), 40, links=24)["error"][0] < 0.01


def test_a_short_recording_of_many_points_is_not_read_the_wrong_way():
    points = swim(TIME[:22], "wave", (1,) * 24, 40).points
    for x, y in ((points.real, points.imag), (points.real.T, points.imag.T)):
        assert "25 a frame" in str(read(saved(np.savez, x=x, y=y), fps=FPS))
        assert "25 a frame" in str(read(saved(np.savez, x=x, y=y), fps=FPS, points=25))


def test_doubtful_points_count_as_missing():
    table, scores = files.deeplabcut(), np.ones(POINTS.shape)
    table.iloc[10, 9:12], table.iloc[30, :3] = (0, 0, 0.01), (0, 0, 0.3)
    scores[10, 3], scores[30, 0] = 0.01, 0.3
    for recording in (read(table.to_csv(), fps=FPS), read(files.sleap(scores=scores), fps=FPS, track="t1")):
        assert all(
            fact in str(recording) for fact in ("2 points with a likelihood", "80 of 81", "1 missing or doubtful")
        )
        assert pf.replay(recording)["drag_ratio"][0] == pytest.approx(RATIO, rel=0.01)
    assert "81 of 81" in str(read(files.sleap(scores=scores), fps=FPS, track="t1", min_likelihood=0.2))


def servo_log():
    log = files.robot().rename(columns={"time_ms": "millis"})
    ticks = {f"q{n}": 2048 + log.pop(f"phi{n}_deg") / 0.088 for n in (1, 2)}
    ticks["q1"][40:43], ticks["q2"][90] = 65535, np.nan
    return log.assign(**ticks)


ROBOTS = {
    "units in names": (files.robot(), {"length": "15cm"}),
    "failed reads": (servo_log(), {"length": 150, "zero": 2048, "unit": "0.088deg"}),
    "wrapped": (
        files.robot().assign(phi1_deg=lambda t: t.phi1_deg % 360, heading_deg=lambda t: t.heading_deg % 360),
        {"length": 150},
    ),
    "head first": (
        files.robot().assign(
            phi1_deg=-files.robot().phi2_deg,
            phi2_deg=-files.robot().phi1_deg,
            heading_deg=lambda t: t.heading_deg + 180,
        ),
        {"length": 150, "head": "first"},
    ),
}


@pytest.mark.parametrize("form", ROBOTS)
def test_a_robots_log_with_its_pose(form):
    content, options = ROBOTS[form]
    row = pf.replay(read(content, **options), eta=0.25).iloc[0]
    assert row["drag_ratio"] == pytest.approx(RATIO, rel=1e-3)
    assert row["measured_speed"] == pytest.approx(pf.evaluate(0.25, 1, "circle", RATIO)["displacement"][0], rel=0.01)


def test_a_serial_log_with_coarse_stamps_and_a_broken_line():
    rows = files.robot().itertuples()
    lines = [f"12:00:{row.time_ms // 50 / 20:06.3f} -> {row.phi1_deg},{row.phi2_deg}" for row in rows]
    lines[70] = lines[70].partition(",")[0]
    with pytest.warns(UserWarning, match="line 71.*is left out"):
        recording = read("\n".join(lines), degrees=True)
    assert "were spread evenly" in str(recording)
    assert pf.mean_cycle(recording).frequency == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("flaw", ["", "ERR", "cut"])
def test_a_long_table_is_read_alike_with_or_without_a_flaw(flaw):
    table = files.long().assign(point=files.NAMES * len(TIME))
    lines = table.to_csv(index=False, sep=";", decimal=",").splitlines()
    lines[500] = lines[500].rpartition(";")[0] + {"": ";", "ERR": ";ERR", "cut": ""}[flaw]
    with pytest.warns(UserWarning, match="line 501") if flaw == "cut" else np.errstate():
        found = pf.replay(read("\n".join(lines)))
    table.loc[499, "y"] = np.nan
    x, y = (table[axis].to_numpy().reshape(X.shape) for axis in "xy")
    np.testing.assert_allclose(found, pf.replay(pf.Recording.from_points(x, y, TIME)), rtol=1e-7)


REFUSALS = [
    (wcon([wcon_record(), wcon_record(name="8")]), {}, "2 tracks: 7, 8. Pick one, as in track='7'"),
    (files.sleap(), {"fps": FPS}, "4 tracks"),
    (files.wide(), {"track": 3}, "no track 3"),
    (pd.concat([OTHER, files.long()]).drop(columns="id"), {}, "stands twice in one frame"),
    (files.deeplabcut().to_csv(), {}, "no times. Give the frames a second"),
    (files.deeplabcut().to_csv(), {"fps": FPS, "columns": "head,a,neck,b,c"}, "turns back at (a|neck)"),
    (files.deeplabcut().to_csv(), {"fps": FPS, "columns": "head,neck,a,fin"}, "no body part fin"),
    (files.deeplabcut().to_csv(), {"fps": FPS, "min_likelihood": 1}, "Only 0 of 81 .* see min_likelihood"),
    (files.robot().rename(columns={"time_ms": "time"}), {}, "unit of time .* is not known, and a frame takes 25"),
    (files.robot(), {}, "x and y are in mm"),
    (files.robot().assign(time_ms=lambda t: t.time_ms.map("{:,.1f}".format)), {}, "line 42: '1,000.0' and 120 more"),
    (files.robot().assign(heading_deg=np.nan), {"length": 150}, "heading_deg holds no numbers"),
    (files.wide("{name}_x", "{name}_y").assign(tail_x=np.nan), {}, "Only 0 of 81 .*most lack tail"),
    (files.wide("a{n}", "b{n}"), {}, "No centreline was found"),
    (files.robot().iloc[:, :3], {"length": 3}, "length has no meaning"),
    (files.robot().iloc[:, [0, 3, 4]], {}, "neither joint angles nor 4 or more points"),
    (files.wide(), {"zero": 90}, "zero has no meaning"),
    (files.wide(), {"begin": 9}, "runs from 0 to 4 s"),
    (pd.concat([files.wide()] * 2), {}, "line 83: time runs backward"),
    (json.dumps({"data": wcon_record()}), {}, "must give the units"),
    (wcon(wcon_record(ox=[1, 2])), {}, "ox has 2 entries, and t has 81"),
    (wcon(wcon_record(), y="mm"), {}, "differ in their size or their unit"),
    (wcon(wcon_record(), t="fortnights"), {}, "unit of time"),
]


@pytest.mark.parametrize(("content", "options", "cause"), REFUSALS, ids=[each[2] for each in REFUSALS])
def test_refusals(content, options, cause):
    with pytest.raises(ValueError, match=f"^r.dat.*{cause}"):
        pf.replay(read(content, **options))


def test_guesses_are_not_made_in_silence():
    for content, options, doubt in (
        (files.wide().drop(columns="y9"), {}, "x9 has no partner"),
        (files.wide().assign(x1=lambda t: t.x1.where(t.time_s < 1)), {}, "Only 20 of 81"),
        (files.wide(), {"fps": 30}, "shows 20 frames a second, but 30 are taken"),
        (files.robot().rename(columns={"x_mm": "x", "y_mm": "y"}), {}, "read as body lengths"),
        (files.robot().drop(columns="heading_deg"), {}, "no heading beside them"),
        (files.robot().iloc[:, :3] + 90, {}, "far from straight"),
        (wcon(wcon_record())[:-1] + ', "files": {"next": ["b.wcon"]}}', {}, "one of several parts"),
    ):
        with pytest.warns(UserWarning, match=doubt):
            pf.replay(read(content, **options), 2)


def test_a_cycle_needs_no_length():
    assert pf.mean_cycle(read(files.robot())).frequency == pytest.approx(1, rel=1e-3)


def test_a_log_goes_on_after_a_message_or_a_bad_time():
    lines = files.robot().to_csv(index=False).splitlines()
    lines[100] = lines[100][1:]
    with pytest.warns(UserWarning, match="'Paused' holds no numbers|line 103: the time 475 is out of order"):
        assert "160 of 161" in str(read("\n".join([*lines[:50], "", "Paused", *lines[50:]]), length=150))


def test_the_rows_that_pandas_dropped_are_gaps():
    assert "1, the longest 0.55 s" in str(
        read(files.wide().drop(index=range(30, 40), columns="time_s").to_csv(), fps=FPS)
    )


def test_a_file_past_the_limit_is_refused_unread():
    with Path("huge.wcon").open("wb") as file:
        file.truncate(2**40)
    with pytest.raises(ValueError, match="larger than the limit of 128 MiB"):
        pf.Recording.read("huge.wcon")


def test_no_damaged_file_ends_in_a_traceback():
    assert [report for _, report in fuzz_recordings.faults(120, seed=0)] == []
