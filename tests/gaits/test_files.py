"""Gait files as people really save them."""

import io
import itertools
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import savemat
from support import ROOT

import purcell_fast as pf
from purcell_fast import text as _text
from purcell_fast.gaits.files import reading as files

EXAMPLES = sorted((ROOT / "sweeps" / "gaits").iterdir())
KITE = [(0.5, 0), (0, 1.25), (-1, -0.5)]


def read(content, name="g.csv", **options):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return pf.Gait.read(name, **options)


def points_of(gait):
    return gait._data["points"]


@pytest.fixture(params=EXAMPLES, ids=lambda path: path.stem)
def points(request):
    gait = pf.Gait.read(request.param)
    return points_of(gait) if "points" in gait._data else gait.points(40)


def layouts(points):
    """Yield a header, or None, and the columns below it."""
    one, two = points.T
    time, index = 0.5 * np.arange(len(one)), np.arange(len(one))
    yield None, [one, two]
    yield None, [time, one, two]
    for names in ("phi1 phi2", "PHI1 Phi2", "φ1 φ2", "ϕ₁ ϕ₂", "phi_1 phi_2", "alpha1 alpha2", "phi1_rad phi2_rad"):
        yield names.split()[::-1], [two, one]
    yield ["index", "phi2", "dphi1", "time", "phi1"], [index, two, -one, time, one]
    for unit in (" (deg)", "_deg", " [°]", " (degrees)"):
        yield ["t (s)", f"phi1{unit}", f"phi2{unit}"], [time, *np.degrees(points.T)]


def test_every_layout_separator_and_encoding(points):
    separators = [(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (" ", "."), ("   ", ",")]
    wrappings = ["{}", "My gait, version 2\n\n{}\n\n", "# saved 3 times\n{}\n% the end", "\n\n{}"]
    encodings = itertools.cycle(["utf-8", "utf-8-sig", "utf-16", "cp1252", "utf-16-be", "cp1253", "utf-32"])
    endings = itertools.cycle(["\n", "\r\n", "\r"])
    pairs = itertools.product(enumerate(layouts(points)), enumerate(separators))
    for (layout, (names, columns)), (place, (separator, decimal)) in pairs:
        # So each wrapping meets every layout and every separator.
        wrapping = wrappings[(layout + place) % len(wrappings)]
        rows = [
            [repr(value).replace(".", decimal) for value in row]
            for row in zip(*(c.tolist() for c in columns), strict=True)
        ]
        lines = [separator.join(row) for row in ([names] if names else []) + rows]
        lines.insert(2, separator if wrapping != "{}" else "")
        text = wrapping.format("\n".join(lines)).replace("\n", next(endings))
        try:
            data = text.encode(next(encodings))
        except UnicodeEncodeError:
            data = text.encode()
        assert_allclose(points_of(read(data)), points, rtol=0, atol=1e-14, err_msg=text[:200])


@pytest.mark.parametrize(
    "save",
    [
        lambda p, f: np.savetxt(f, p),
        lambda p, f: np.savetxt(f, p, delimiter=",", header="phi1 phi2"),
        lambda p, f: np.savetxt(f, p[:, ::-1], header="A title\nphi2,phi1"),
        lambda p, f: np.savetxt(f, np.degrees(p), header="phi1 (deg) phi2 (deg)", footer="done"),
        lambda p, f: np.savetxt(f, np.degrees(p), header="angles in degrees"),
        lambda p, f: pd.DataFrame(p).to_csv(f),
        lambda p, f: pd.DataFrame(p).to_csv(f, header=False),
        lambda p, f: pd.DataFrame(p, columns=["phi1", "phi2"]).to_csv(f),
        lambda p, f: pd.DataFrame(p, columns=["phi1", "phi2"]).assign(note="a, b # c").to_csv(f, index=False),
        lambda p, f: pd.DataFrame(p, columns=["phi1", "phi2"]).to_csv(f, sep=";", decimal=",", quoting=1),
        lambda p, f: pd.DataFrame(p, columns=["phi1", "phi2"]).to_csv(f, decimal=","),
        lambda p, f: Path(f).write_text(pd.DataFrame(p, columns=["phi1", "phi2"]).to_string(float_format="%.17g")),
        lambda p, f: savemat(f, {"alpha1": p[:, 0], "alpha2": p[:, 1], "t": np.arange(len(p))}, appendmat=False),
        lambda p, f: savemat(f, {"alpha2": p[:, 1:], "alpha1": p[:, :1], "x": "y"}, False, do_compression=True),
    ],
)
@pytest.mark.usefixtures("matlab_in_process")
def test_what_common_tools_write(points, save):
    save(points, "g.dat")
    assert_allclose(points_of(pf.Gait.read("g.dat")), points, rtol=0, atol=1e-14)


def test_repeated_points_change_nothing(points):
    np.savetxt("plain.txt", points)
    np.savetxt("repeated.txt", np.repeat([*points, points[0]], 2, axis=0))
    plain, repeated = (pf.evaluate(0.3, 1, name).iloc[:, 1:] for name in ("plain.txt", "repeated.txt"))
    pd.testing.assert_frame_equal(plain, repeated, rtol=0, atol=1e-13)


@pytest.mark.parametrize("example", ["farthest.csv", "cheapest.csv"])
def test_fourier_tables_saved_again(example):
    path = ROOT / "sweeps" / "gaits" / example
    table = pd.read_csv(path, comment="#", dtype=str)
    table.iloc[::-2, ::-1].replace(r"\.", ",", regex=True).to_csv("g.csv", sep=";", encoding="utf-16")
    assert pf.Gait.read("g.csv", name=path.stem) == pf.Gait.read(path)


@pytest.mark.parametrize(
    "text",
    [
        "3\n.5 0\n0 1.25\n-1 -.5",
        "3 link swimmer\n0.5 0\n0 1.25\n-1 -0.5",
        "Run 3 of 12\n0.5 0\n0 1.25\n-1 -0.5",
        "A stroke in the phi1 phi2 plane\n0.5 0\n0 1.25\n-1 -0.5",
        "rate,100,200\nphi1,phi2\n0.5,0\n0,1.25\n−1,−0.5",
        "sep=;\nTitle;;\n;phi1;phi2;\n;0,5;0;\n;;;\n;0;1,25;\n;-1;-0,5;",
        "# in radians; temperature in degrees C\n0.5 0\n0 1.25\n-1 -0.5",
        "T,phi1,phi2\n21,0.5,0\n20,0,1.25\n19,-1,-0.5",
        "theta2,theta1\n0,0.5 # start\n1.25,0\n-0.5,-1",
        "time,phi1,phi2\ns,rad,rad\n0,0.5,0\n1,0,1.25\n2,-1,-0.5",
        "0.5\t\t0\n0\t1.25\n-1\t-5e-1",
    ],
)
def test_odd_but_clear_files(text):
    assert_allclose(points_of(read(text)), KITE)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("phi1,phi2\n0,0\n60,0\n0,45", 3, "looks like degrees"),
        ("0,0\n5,0\n0,4", 2, "looks like degrees"),
        ("# motor2 motor1\n0 0\n1 0\n0 1", 1, "cannot tell"),
        ("# phi1/pi,phi2/pi\n0 0\n1 0\n0 1", 1, "unit 'pi'"),
        ("phi1 (deg),phi2\n0,0\n60,0\n0,45", 1, "only some"),
        ("phi1 (mrad),phi2 (mrad)\n0,0\n1,0\n0,1", 1, "unit 'mrad'"),
        ("phi1,phi2\n0,0\n1,\n0,1\n1,1", 3, "missing"),
        ("phi1,phi2\n,0\n1,0\n0,1\n1,1", 2, "missing"),
        ("phi1,phi2\nabc,0\n1,0\n0,1\n1,1", 2, "not a finite number"),
        ("phi1,phi2\n0,0\n#N/A,0\n0,1\n1,1", 3, "not a finite number"),
        ("t phi1 phi2 x\n0 0 0 5\n1 1 5\n2 0 1 5", 3, "missing"),
        ("0,\n1,0\n0,1\n1,1", 1, "missing"),
        ("#DIV/0!,1\n1,0\n0,1\n1,1", 1, "not a number"),
        ("t,phi1,phi2\n0,0,0\n,1,0\n2,0,1", 3, "time is missing"),
        ("nan nan\n1 0\n0 1\n1 1", 1, "missing"),
        ("0,0\n1,0\n0,inf\n1,1", 3, "not a finite number"),
        ("0,0\n1,0,2\n0,1", 2, "3 values"),
        ("phi1,phi2\n0,5,1,5\n1,5,0,5\n0,5,0,5", 2, "4 values"),
        ("0,0\n1,0\n0,0", 3, "too few points"),
        ("0,0,0\n0,1,1\n1,0,2", 1, "not plainly time"),
        ("0 1 1 0\n0 0 1 1", 1, "one point a line"),
        ("time,phi1\n0,0\n1,1\n2,0", 1, "cannot tell"),
        ("# first phi2, then phi1\n0,0\n1,0\n0,1", 1, "cannot tell"),
        ("phi1,phi2,phi1\n0,0,0\n1,0,1\n0,1,1", 1, "both stand for phi1"),
        ("t,phi1,phi2\n0,0,0\n2,1,0\n1,0,1", 4, "time runs backward"),
        ("0,1\n0.87,-0.5\n-0.87,-0.5\n0.1,0.1", 1, "labels from pandas"),
        ("0,0\n1,0\nphi1,phi2\n0,1\n1,1\n2,2", 3, "one table"),
        ("harmonic,cos1,cos2,sin1,sin2\n1,1,0,0,1\n1,1,0,0,1", 3, "at most once"),
        ("harmonic,cos1,cos2,sin1\n1,1,0,0", 1, "phi2_sin is missing"),
    ],
)
def test_a_broken_file_names_its_line_and_the_cause(text, line, cause):
    with pytest.raises(ValueError, match=rf"^g\.csv, line {line}: .*{re.escape(cause)}"):
        read(text)


@pytest.mark.parametrize("name", ["t", "Time (ms)", "time_us", "millis", "Elapsed time [s]", "Zeit", "timestamp"])
def test_names_of_time(name):
    assert read(f"T,{name},phi1,phi2\n20,0,0,0\n21,1,1,0\n22,5,0,1")._data["times"].tolist() == [0, 1, 5]


def test_the_option_settles_the_unit(cli):
    assert_allclose(points_of(read("0,0\n90,0\n0,45", degrees=True))[1], [np.pi / 2, 0])
    assert cli.records("stroke --eta 0.3 --eps 1 --gait g.csv --degrees")[0]["displacement"] < 0
    assert_allclose(points_of(read("0,0\n7,0\n0,4", degrees=False))[1], [7, 0])


def test_doubtful_files_are_read_with_a_warning():
    t = np.linspace(0, 1.5 * np.pi, 100)
    np.savetxt("open.txt", np.column_stack([np.cos(t), np.sin(t)]))
    with pytest.warns(UserWarning, match="open.txt, line 100: the last point is far from the first"):
        pf.Gait.read("open.txt")
    with pytest.warns(UserWarning, match="'x,y' names no angle"):
        read("x,y\n0,0\n1,0\n0,1")
    with pytest.warns(UserWarning, match="labels from pandas, not as a point"):
        assert_allclose(points_of(read(pd.DataFrame(KITE).to_csv(index=False))), KITE)
    with pytest.warns(UserWarning, match="read as degrees"):
        assert_allclose(points_of(read("# in degrees\n0.5,0\n0,1.25\n-1,-0.5")), np.radians(KITE))
    np.savetxt("thrice.txt", np.tile(pf.Gait.read(EXAMPLES[0]).points(20), (3, 1)))
    with pytest.warns(UserWarning, match="goes round 3 times"):
        pf.Gait.read("thrice.txt")
    with pytest.warns(UserWarning, match="even pace"):
        read("time,phi1,phi2\n10:00,0,0\n10:01,1,0\n10:02,0,1")


def test_limits_and_files_that_are_no_gaits(monkeypatch, scratch):
    for content, cause in [(b"", "too few"), (b"PK\x03\x04abc", "not a readable workbook"), ("phi1,phi2\n", "too few")]:
        with pytest.raises(ValueError, match=cause):
            read(content)
    with pytest.raises(ValueError, match="cannot read"):
        pf.Gait.read(scratch)
    monkeypatch.setattr(files, "MAX_POINTS", 3)
    with pytest.raises(ValueError, match="more than the limit"):
        read("0,0\n1,0\n1,1\n0,1")
    with pytest.raises(ValueError, match="limit of 32 MiB"):
        read("0,0\n" * (2**23 + 1))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"x": [1, 2]}, "It holds x"),
        ({"alpha1": [0, 1, 0], "alpha2": [0, 1]}, "one length"),
        ({"alpha1": [0, 1, np.nan], "alpha2": [0, 1, 0]}, "element 3"),
        ({"alpha1": np.eye(3), "alpha2": np.eye(3)}, "vector"),
        ({"alpha1": [0, 1j, 1], "alpha2": [0, 1, 0]}, "real"),
        ({"alpha1": [0, 60, 0], "alpha2": [0, 0, 60]}, "looks like degrees"),
    ],
)
@pytest.mark.usefixtures("matlab_in_process")
def test_bad_matlab_files(variables, cause):
    savemat("g.mat", variables)
    with pytest.raises(ValueError, match=cause):
        pf.Gait.read("g.mat")


def gives_a_gait_or_a_message(content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            gait = read(content)
        except _text.InputError as error:
            return "g.csv" in str(error)
        return np.isfinite(pf.evaluate(0.3, 1, gait)["displacement"][0])


NAMES = "phi1 phi2 t harmonic cos1 cos2 sin1 sin2 deg (rad)"
VALUES = 'pi/4 1/0 a1:2 q2=1 -> 1:02:03 0 1 2 -1 0.5 1,5 90 1e308 -1e308 1e-320 nan # " x °'
WORDS = [*NAMES.split(), *VALUES.split()]
CELLS = st.lists(st.sampled_from(["", *WORDS, *"0123"]), min_size=1, max_size=5)
HEADERS = st.sampled_from(["", "phi1,phi2\n", "t;phi1;phi2\n", "phi1 phi2\ndeg deg\n", "n,cos1,cos2,sin1,sin2\n"])
TABLES = st.builds(
    lambda header, separator, rows: header + "\n".join(map(separator.join, rows)),
    HEADERS,
    st.sampled_from(",; \t"),
    st.lists(CELLS, max_size=6),
)
VALID = "A title\nt,phi1,phi2\n0,0,0\n1,0.5,1\n2,1,0\n3,1,-1\n"
EDITED = st.builds(
    lambda at, cut, new: VALID[:at] + new + VALID[at + cut :],
    st.integers(0, 50),
    st.integers(0, 9),
    st.sampled_from(["", "\n", *WORDS]),
)


@settings(max_examples=500, suppress_health_check=list(HealthCheck))
@given(st.one_of(TABLES, EDITED, st.binary(max_size=200), st.text(max_size=80)))
def test_no_input_ends_in_a_traceback(content):
    assert gives_a_gait_or_a_message(content)


def test_no_damaged_matlab_file_ends_in_a_traceback():
    file = io.BytesIO()
    savemat(file, {"alpha1": [0.0, 1, 0], "alpha2": [0.0, 0, 1], "t": [0.0, 1, 2]})
    whole = file.getvalue()
    assert gives_a_gait_or_a_message(whole[:200])
    # These bytes are flags and type codes, on which SciPy's reader has crashed.
    for place, byte in ((145, 141), (184, 152), (272, 103)):
        assert gives_a_gait_or_a_message(whole[:place] + bytes([byte]) + whole[place + 1 :])
