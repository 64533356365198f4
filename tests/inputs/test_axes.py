import itertools
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import purcell_fast as pf
from purcell_fast.gaits.lookup import as_gait
from purcell_fast.inputs.ranges import as_axis


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0:3:300", np.linspace(0, 3, 300)),
        ("3:1:5", [3, 2.5, 2, 1.5, 1]),
        (" 1/3 ", [1 / 3]),
        ("0.5, pi/4,2pi/3, 2*pi,π/2", np.array([0.5 / np.pi, 1 / 4, 2 / 3, 2, 1 / 2]) * np.pi),
        ("0:180deg:3", [0, np.pi / 2, np.pi]),
        ("60°,1e-1,.5rad", [np.pi / 3, 0.1, 0.5]),
        ("0:4pi:2", [0, 4 * np.pi]),
        ("720deg", [4 * np.pi]),
        ("1:1:1", [1]),
        ("0:1:3", [0, 0.5, 1]),
        (["1/2", 2], [0.5, 2]),
        (range(3), [0, 1, 2]),
    ],
)
def test_spellings(text, expected):
    assert_allclose(as_axis("eps", text).values(), expected, rtol=1e-15)


def test_a_range_is_linspace_to_the_last_bit():
    for start, stop, count in ((0, 1, 200), (0.1, 0.7, 1001), (0.9, 1 / 3, 77)):
        assert_array_equal(as_axis("eta", f"{start}:{stop}:{count}").values(), np.linspace(start, stop, count))


@pytest.mark.parametrize(
    ("option", "value", "remedy"),
    [
        ("--eta", "0:1:0.01", "NumPy's start:stop:step, write 0:1:101"),
        ("--eta", "0:0.01:1", "MATLAB's start:step:stop, write 0:1:101"),
        ("--eps", "0:0.1:3", "write 0:3:31"),
        ("--eps", "0.1:0.1:3", "write 0.1:3:30"),
        ("--drag-ratio", "1:0.1:2", "write 1:2:11"),
        ("--eps", "0:180:50", "write 0:180deg:50"),
        ("--eps", "10:90deg:5", "10deg:90deg:5"),
        ("--eps", "60", "60deg"),
        ("--eps", "-1", "[0, 4π]"),
        ("--eps", "721deg", "[0, 4π]"),
        ("--eta", "1.01", "[0, 1]"),
        ("--eta", "30deg", "not an angle"),
        ("--eta", "0:1", "start:stop:count"),
        ("--eta", "0:1:0", "whole count"),
        ("--eta", "0,5:1:3", "decimal points"),
        ("--eta", "0.1,,0.2", "missing"),
        ("--eta", "nan", "finite"),
        ("--eta", "1/0", "divides by zero"),
        ("--eta", "__import__('os')", "not a finite number"),
        ("--eta", "0:1:10000001", "10,000,000"),
        ("--eta", "0.5:0.50000000000001:1000", "too close"),
        ("--drag-ratio", "0", "positive and finite"),
        ("--aspect", "1e999", "positive and finite"),
        ("--steps", "1048577", "1,048,576"),
        ("--steps", "0", "from 1"),
        ("--threads", "0", "from 1"),
        ("--out", "table.csv", "table.parquet"),
        ("--gait", "sqare", "square, circle"),
    ],
)
def test_a_mistake_names_the_option_the_value_and_the_remedy(cli, scratch, option, value, remedy):
    message = cli.refusal("grid", *itertools.chain(*({"--eta": "0.3", "--eps": "1"} | {option: value}).items()))
    assert f"{option} {value}" in message
    assert remedy in message
    assert len(message.splitlines()) == 1
    assert not any(scratch.iterdir())


def test_a_limit_passed_by_rounding_is_the_limit():
    assert pf.sweep(np.arange(0.1, 1.05, 0.05), 1)["eta"].max() == 1


def test_a_repeated_option_is_warned_of(cli):
    assert "--eta is given more than once" in cli("grid --eta 0.2 --eta=0.3 --eps 1").stderr


def test_a_doubtful_range_is_run_with_a_warning():
    with pytest.warns(UserWarning, match="MATLAB's start:step:stop, write 0:3:7"):
        assert pf.sweep(0.3, "0:0.5:3", "square")["eps"].tolist() == [0, 0.25, 0.5]


@pytest.mark.parametrize("axis", [[], [[0.1, 0.2]], None, [0.1, np.nan], 1j, True, [0.2, 0.2], {"a": 1}, range(10**12)])
def test_bad_axes_from_python(axis):
    with pytest.raises(ValueError, match=r"^eta"):
        pf.sweep(axis, 1)


def test_what_cannot_fit_is_refused_at_once(cli, scratch):
    assert "free" in cli.refusal("grid --eta 0:1:1e7 --eps 0:3:1e7")
    assert not any(scratch.iterdir())
    with pytest.raises(ValueError, match=r"memory.*write_sweep"):
        pf.sweep("0:1:1e7", "0:3:1e7")


def test_evaluate_broadcasts_and_checks():
    table = pf.evaluate([[0.2], [0.4]], [1, 2, 3], "Circular")
    assert table[["eta", "eps"]].to_numpy().tolist() == [[eta, eps] for eta in (0.2, 0.4) for eps in (1, 2, 3)]
    assert list(table) == list(pf.sweep(0.3, 1))
    assert pf.evaluate([], []).empty
    with pytest.raises(ValueError, match="do not broadcast"):
        pf.evaluate([0.1, 0.2], [1, 2, 3])


def test_even_ratios(cli):
    axis = as_axis("stiffness", "1e-3:1:4:log")
    assert_allclose(axis.values(), [1e-3, 1e-2, 1e-1, 1], rtol=1e-15)
    assert axis.is_logarithmic
    assert not as_axis("eps", "0.1,0.2,0.5").is_logarithmic
    assert "by even ratios" in cli("grid --eta 0.3 --eps 1 --drag-ratio 20:1.5:9:LOG --out r.parquet").stdout
    assert pf.load("r.parquet").attrs["format"] == 1
    assert 'drag_ratio = "20.0:1.5:9:log"' in cli("info r.parquet --toml").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--stiffness 0:1:9:log", "two positive ends"),
        ("--stiffness -3:0:9:log", "not their powers"),
        ("--stiffness 1:2:0.5:log", "whole count"),
        ("--stiffness 2e6", "[0, 1e6]"),
        ("--stiffness 0,1", "or --drive torque"),
        ("--springs 1", "such as --stiffness 0.03"),
        ("--springs 3 --stiffness 1", "both, 1, 2"),
        ("--drive force", "angle, torque"),
        ("--drive torque --eps 10deg", "a torque, not an angle"),
        ("--slenderness 10", "[20, 10000]"),
        ("--slenderness auto", "a length and a radius"),
        ("--slenderness 100 --drag-ratio 2", "--slenderness excludes --drag-ratio"),
    ],
)
def test_inputs_of_the_other_models_that_make_no_sense(cli, options, message):
    assert message in cli.refusal(f"grid --eta 0.3 --eps 1 {options}")


def test_flap_is_built_in_but_leaves_users_their_own():
    assert_allclose(as_gait("flap").points(4), [[0, 0], [0, 1], [0, 0], [0, -1]], atol=1e-15)
    Path("flap").write_text("0,0\n0,1\n1,0\n")
    row = pf.sweep(0.3, 1, "flap").iloc[0]
    assert (row["gait"], row["displacement"]) == ("flap", pytest.approx(0.0102862845, abs=1e-7))
