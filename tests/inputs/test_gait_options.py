"""The options that say how to read a gait file, in commands and in sweep files."""

import tomllib
from pathlib import Path

import pytest

import purcell_fast as pf
from purcell_fast.inputs.gait_options import chosen_gaits
from purcell_fast.inputs.sweep import Sweep
from purcell_fast.inputs.sweepfile import read_sweep_file, sweep_file_text

CORNERS = [[0, 0], [60, 0], [0, 45]]
WEDGE = pf.Gait.polygon(CORNERS, degrees=True, name="wedge")


@pytest.fixture(autouse=True)
def wedge(scratch):
    Path("wedge.csv").write_text("load,hip,knee,x\n5,0,0,1\n4,60,0,1\n6,0,45,1")


def sweep_of(text, encoding="utf-8"):
    Path("s.toml").write_text(f"eta = 0.3\n{text}\n", encoding=encoding)
    return read_sweep_file(Path("s.toml"))[0]


@pytest.mark.parametrize(
    ("typed", "respelt"),
    [("10", "10deg"), ("0:90:10", "0:90deg:10"), ("1:90:10:log", "1deg:90deg:10:log"), ("1/2, 5deg", "1/2deg, 5deg")],
)
@pytest.mark.parametrize("names", [None, ["square", WEDGE]])
def test_degrees_without_a_file_shows_the_angle_respelt(names, typed, respelt):
    with pytest.raises(ValueError, match=f"max_angle='{respelt}'"):
        chosen_gaits(names, {"eps": None, "max_angle": typed}, {"degrees": True})


@pytest.mark.parametrize("typed", [None, "10deg", "0:pi/2:10", "0,1rad"])
def test_degrees_that_can_mislead_nobody_only_warns(typed):
    with pytest.warns(UserWarning, match="no effect"):
        assert chosen_gaits(None, {"eps": typed}, {"degrees": True}) == []


def test_options_that_have_a_file_or_ask_for_nothing():
    assert chosen_gaits(["square", "wedge.csv"], {"eps": "1"}, {"degrees": True, "columns": "hip,knee"})[1] == WEDGE
    assert chosen_gaits(None, {"eps": "1"}, {"degrees": False}) == []
    with pytest.raises(ValueError, match="columns picks"):
        chosen_gaits(["square"], {}, {"columns": "1,2"})


@pytest.mark.parametrize("columns", ['"hip,knee"', '["hip", "knee"]', "[2, 3]"])
def test_columns_in_a_sweep_file(columns):
    assert sweep_of(f'eps = 1\ngait = "wedge.csv"\ndegrees = true\ncolumns = {columns}').gaits == (WEDGE,)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("eps = 10\ndegrees = true", 'write eps = "10deg"'),
        ("eps = [0, 1.5]\ndegrees = true", 'write eps = "0,1.5deg"'),
        ("eps = 1\ncolumns = [1, 2]", "columns picks"),
        ('eps = 1\ngait = "wedge.csv"', 'with columns = "A,B"'),
        ('eps = 1\ngait = "wedge.csv"\ncolumns = [2, 3]', "with degrees = true; for radians, with degrees = false"),
    ],
)
def test_a_sweep_files_messages_name_its_keys(cli, text, remedy):
    Path("s.toml").write_text(f"eta = 0.3\n{text}")
    assert remedy in cli.refusal("run s.toml")


def test_degrees_beside_a_gait_that_is_a_table():
    table = "degrees = true\ngait = { points = [[0, 0], [2, 0], [0, 1]] }"
    with (
        pytest.warns(UserWarning, match="inside its braces"),
        pytest.raises(ValueError, match="no gait here is a file"),
    ):
        sweep_of(f"eps = 1\n{table}")
    own = f'{{ name = "wedge", points = {CORNERS}, degrees = true }}'
    assert set(sweep_of(f'eps = 1\ndegrees = true\ncolumns = [2, 3]\ngait = [{own}, "wedge.csv"]').gaits) == {WEDGE}


@pytest.mark.parametrize(
    ("blank", "encoding"), [("\xa0", "utf-8"), ("\xa0", "cp1252"), ("\xa0", "utf-16"), ("\u202f\u200b", "utf-8")]
)
def test_odd_blanks_in_a_sweep_file(blank, encoding):
    text = ' eps = [ "60 deg", 1 ] # it\'s "à la carte\ngait = "circle" \n '
    assert sweep_of(text.replace(" ", blank), encoding).record == sweep_of(text).record


def test_a_no_break_space_in_a_path():
    WEDGE.write("a b.csv")
    assert sweep_of("eps = 1\ngait = 'a\xa0b.csv'").gaits[0].name == "a b"
    WEDGE.write("my\xa0#gait.csv")
    assert len(sweep_of("eps\xa0= 1\ngait =\xa0['my\xa0#gait.csv',\xa0\"square\"]").gaits) == 2


@pytest.mark.parametrize("name", ["été", "φ-walk", "🐟 𝜑", 'a "b" \\u00e9', "\ufffd", "\x7f\udc80"])
def test_a_written_sweep_file_survives_any_console(name):
    gait = pf.Gait.polygon(CORNERS, degrees=True, name=name)
    text = sweep_file_text(Sweep.of(gait, {"eta": 0.3, "eps": 1}))
    assert tomllib.loads(text)["gait"][0]["name"] == gait.name
    Path("s.toml").write_text(text, encoding="ascii")
    assert read_sweep_file(Path("s.toml"))[0].gaits == (gait,)
