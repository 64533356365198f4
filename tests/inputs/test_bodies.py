"""How users describe a body, and what they are told when it makes no sense."""

from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest
import slow_chain
from support import MOTION

import purcell_fast as pf

ROBOT = "--length 2mm --radius 5um --viscosity 1 --frequency 1"
FOUR_JOINTS = pf.Gait.polygon(np.vstack([np.eye(4), -np.eye(4)]), name="steps")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--links 2", "whole number from 3 to 200"),
        ("--links 4.5", "whole number from 3 to 200"),
        ("--links 3:10:4", "5.33333"),
        ("--links 4:2:10", "start:stop:count"),
        ("--links 3:201", "201 is out of range"),
        ("--links 5 --gait square", "square moves 2 joints, and the body has 4"),
        ("--links 3,5 --gait circle", "circle moves 2 joints, and the body has 4"),
        ("--links 5 --aspect 2", "--aspect is for three links"),
        ("--links 5 --stiffness 0.1", "--stiffness: springs and torques take a body of three links"),
        ("--link-lengths 1,1,1,1 --drive torque", "--drive torque: springs and torques take a body of three links"),
        ("--link-lengths 1,0,1", "--link-lengths 0: 0 is out of range; it must be positive"),
        ("--link-lengths 1,-2,1", "must be positive"),
        ("--link-lengths 1,,1", "1,,1: give one length for each link"),
        ("--link-lengths 1,2", "from 3 to 200 lengths, not 2"),
        ("--link-lengths 1mm,2,3mm", "only some of the lengths have a unit"),
        ("--link-lengths 1s,2s,3s", "must be a length"),
        ("--link-lengths free", "for the optimiser"),
        ("--link-lengths 1,2,3 --links 3", "--link-lengths excludes --links"),
        ("--link-lengths 1,2,3 --eta 0.3", "--link-lengths excludes --eta"),
        ("--link-lengths 1,2,3 --skew 0", "--link-lengths excludes --skew"),
        ("--skew 0.2", "--eta is missing"),
        ("--eta 0.3 --skew 1.1", "must lie in [-1, 1]"),
        ("--eta 0.3 --payload -1", "must lie in [0, 1000]"),
        ("--eta 0.3 --waves 1 --gait square", "--waves shapes only the gait wave"),
        ("--links 40 --slenderness 30", "radii"),
    ],
)
def test_a_bad_body_is_refused_before_anything_is_written(cli, scratch, options, cause):
    assert cause in cli.refusal(f"grid --eps 1 {options}")
    if ":" not in options and "3,5" not in options:
        assert cause in cli.refusal(f"stroke --eps 1 --out t.csv {options}")
    assert not any(scratch.iterdir())


@pytest.mark.parametrize(
    "use",
    [
        lambda gait: pf.sweep(0.3, 1, gait),
        lambda gait: pf.sweep(0.3, 1, gait, stiffness=0.1),
        lambda gait: pf.evaluate(0.3, 1, gait, slenderness=100),
        lambda gait: pf.evaluate(eps=1, gait=gait, links=[5, 3]),
        lambda gait: pf.trace(0.3, 1, gait),
        lambda gait: pf.optimize_gait("efficiency", start=gait),
        lambda gait: pf.plot_curvature(0.3, gait),
    ],
)
def test_a_gait_must_fit_the_body(use):
    with pytest.raises(ValueError, match="moves 4 joints, and the body has 2"):
        use(FOUR_JOINTS)


def test_the_series_and_the_curvature_say_that_they_stay_with_purcells_body(cli):
    for line in (
        "series --eta 0.3 --payload 1",
        "series --exact --links 5",
        "curvature --eta 0.3 --skew 1 --out c.png",
    ):
        assert "known only for Purcell's body" in cli.refusal(line)
    with pytest.raises(ValueError, match="only for three links with equal ends"):
        pf.series(FOUR_JOINTS, 0.3)
    for body in (
        {"links": 4},
        {"eta": 0.3, "skew": [-0.2, 0]},
        {"eta": 0.3, "payload": 1},
        {"link_lengths": [1, 2, 3]},
    ):
        with pytest.raises(ValueError, match="only for three links with equal ends"):
            pf.add_approximations(pf.sweep(eps=1, **body))


def test_one_body_in_many_spellings():
    expected, mm = pf.sweep(0.6, 1, links=5, skew=0.5)[["eta", *MOTION]], pint.UnitRegistry().mm
    for lengths in (
        "1,2,2,2,3",
        [0.1, 0.2, 0.2, 0.2, 0.3],
        "5mm,1cm,1cm,1cm,0.015m",
        [1, 2, 2, 2, 3] * mm,
        "1e300,2e300,2e300,2e300,3e300",
    ):
        pd.testing.assert_frame_equal(pf.sweep(eps=1, link_lengths=lengths)[list(expected)], expected, atol=1e-13)


@pytest.mark.parametrize(
    ("text", "links"), [("3:6", [3, 4, 5, 6]), ("4:10:3", [4, 7, 10]), ("4:32:4:log", [4, 8, 16, 32])]
)
def test_links_are_equal_unless_eta_is_given(text, links):
    table = pf.sweep(eps=1, links=text)
    assert list(table["links"]) == links
    assert list(table["eta"]) == [(count - 2) / count for count in links]
    assert table["period"][1] == pytest.approx(pf.evaluate(eps=1, link_lengths=[1] * links[1])["period"][0], abs=1e-13)


def test_the_default_gait_fits_the_body():
    assert list(pf.sweep(eps=1, links=3)["gait"]) == ["square", "circle"]
    assert [list(pf.sweep(0.5, 1, **body)["gait"]) for body in ({"links": 4}, {"waves": 1})] == [["wave"]] * 2
    with pytest.warns(UserWarning, match="waves has no effect on square"):
        pf.sweep(0.3, 1, ["square", "wave"], waves=[1, 1.2])


def test_a_gait_file_is_read_for_the_body(cli):
    FOUR_JOINTS.write("steps.csv")
    expected = pf.evaluate(eps=1, gait=FOUR_JOINTS, links=5)["displacement"][0]
    Path("s.toml").write_text('eps = 1\nlink-lengths = [1, 1, 1, 1, 1]\ngait = "steps.csv"\nout = "r.parquet"')
    cli("run s.toml")
    found = [pf.load("r.parquet"), pf.sweep(eps=1, gait="steps.csv", links=5)]
    found = [table["displacement"][0] for table in found]
    found.append(cli.records("stroke --eps 1 --links 5 --gait steps.csv")[0]["displacement"])
    assert found == pytest.approx([expected] * 3, abs=1e-7)
    assert "--links 5" in cli.refusal("grid --eta 0.3 --eps 1 --gait steps.csv")


def test_a_file_may_still_be_called_wave(cli):
    Path("wave").write_text("phi1,phi2\n1,1\n1,-1\n-1,-1\n-1,1\n")
    table = pf.sweep(0.3, 1, "wave")
    assert (table.attrs["format"], table["displacement"][0]) == (1, pf.sweep(0.3, 1, "square")["displacement"][0])


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        ("grid --links 4:20:2", "this means 2 values"),
        ("grid --links 4,9 --waves 1,2.5", "4 links can show at most 2 wavelengths"),
        ("stroke --link-lengths 1,1,1,1,1 --waves 4", "5 links can show at most 2.5 wavelengths"),
        (f"stroke --link-lengths 3mm,2mm,3mm {ROBOT}", "add up to 0.008 m, but --length is 0.002 m"),
        (f"stroke --links 60 --steps 32 {ROBOT}", "Real rods take longer: add --slenderness auto."),
    ],
)
@pytest.mark.filterwarnings("default::UserWarning")
def test_what_may_surprise_is_said(cli, line, doubt):
    assert doubt in cli(line, "--eps", 1).stderr


@pytest.mark.filterwarnings("ignore:waves")
@pytest.mark.parametrize("links", [4, 5])
def test_a_wave_that_bends_no_joint_has_no_pace(links):
    assert pf.evaluate(eps=1, links=links, waves=links)["period"][0] == 0
    with pytest.raises(ValueError, match="bends nothing"):
        pf.trace(eps=1, links=links, waves=links, pace="power")
    angles = pf.trace(eps=1, links=links, waves=links + 1.2).iloc[0].filter(regex=r"^phi\d$")
    assert list(angles) == pytest.approx(slow_chain.wave(links, links + 1.2)[0](0)[0])


def test_a_pose_among_the_joints_is_not_guessed_at(cli):
    np.savetxt("log.csv", np.vstack([np.eye(5), -np.eye(5)]), delimiter=",", header="q0,q1,q2,q3,q4", comments="")
    assert "--columns A,B,..." in cli.refusal("stroke --links 5 --eps 1 --gait log.csv")
