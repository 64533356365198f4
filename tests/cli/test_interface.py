"""The released surface. Names and options may be added here, never changed or removed."""

import csv
import inspect
import io
import pkgutil
import subprocess

import pytest
import typer.main
from support import COMMAND

import purcell_fast as pf
from purcell_fast.cli.app import app

BODY = "links skew payload link_lengths waves"
SIGNATURES = {
    "sweep": "eta eps gait drag_ratio aspect steps threads slenderness stiffness springs drive " + BODY,
    "write_sweep": "path eta eps gait drag_ratio aspect steps overwrite threads scheduler progress "
    "slenderness stiffness springs drive " + BODY,
    "load": "path columns filters",
    "evaluate": "eta eps gait drag_ratio aspect steps threads slenderness stiffness springs drive " + BODY,
    "optima": "table_or_path objective over",
    "ridge": "table_or_path objective direction",
    "reversal": "table_or_path",
    "pareto": "table_or_path direction",
    "connection": "eta phi1 phi2 drag_ratio slenderness angles links skew payload link_lengths",
    "metric": "eta phi1 phi2 drag_ratio slenderness angles links skew payload link_lengths",
    "curvature": "eta phi1 phi2 drag_ratio frame slenderness",
    "trace": "eta eps gait pace drag_ratio aspect steps slenderness stiffness springs drive robot " + BODY,
    "replay": "recording drag_ratio slenderness payload links eta skew link_lengths each_frame progress",
    "mean_cycle": "recording links link_lengths",
    "Robot": "length radius viscosity density frequency max_power max_torque max_rate "
    "stall_torque no_load_rate max_reynolds",
    "series": "gait eta order drag_ratio aspect stiffness springs drive",
    "exact_series": "gait order drag_ratio aspect",
    "add_approximations": "table_or_path",
    "optimize_gait": "objective eta harmonics drag_ratio max_angle start slenderness search direction robot progress "
    f"{BODY} sample_rate",
    "plot": "table_or_path column x y at gait ridge ax",
    "plot_stroke": "trace ax",
    "animate_stroke": "trace path cycles",
    "plot_curvature": "eta gait eps drag_ratio frame slenderness ax",
}
READING = "fps track head begin end columns links degrees zero unit length points min_likelihood"
RECORDING = {"read": f"path {READING}", "from_points": "x y time head", "from_angles": "angles time pose degrees"}
OPTIONS = {
    "replay": "drag-ratio slenderness payload link-lengths eta skew out plot animate overwrite "
    + READING.replace("_", "-"),
    "cycle": "link-lengths out plot overwrite " + READING.replace("_", "-"),
    "grid": "eta eps gait drag-ratio aspect steps out overwrite threads scheduler dry-run degrees columns zero unit "
    "slenderness stiffness springs drive",
    "run": "out overwrite threads scheduler dry-run",
    "info": "toml",
    "export": "out overwrite",
    "optima": "over plot objective",
    "curve": "objective direction",
    "plot": "out column x y at gait ridge",
    "stroke": "eta eps gait pace drag-ratio aspect steps out plot animate "
    "length radius viscosity frequency overwrite degrees slenderness stiffness springs drive "
    "columns zero unit density max-power max-torque max-rate stall-torque no-load-rate max-reynolds",
    "series": "gait order eta exact latex drag-ratio aspect degrees stiffness springs drive slenderness "
    "columns zero unit",
    "optimize": "objective eta harmonics max-angle drag-ratio start out overwrite degrees columns zero unit "
    "slenderness search direction length radius viscosity density frequency max-power max-torque max-rate "
    "stall-torque no-load-rate max-reynolds sample-rate",
    "curvature": "eta out gait eps drag-ratio frame degrees slenderness columns zero unit",
    "paper": "out",
    "explore": "port no-browser",
}


def test_python_names():
    assert set(dir(pf)) == {*SIGNATURES, "Gait", "Recording", "approx", "__version__"}
    assert {name: " ".join(inspect.signature(getattr(pf, name)).parameters) for name in SIGNATURES} == SIGNATURES
    assert {name for name in dir(pf.Gait) if name[0] != "_"} == {
        "polygon",
        "fourier",
        "read",
        "write",
        "name",
        "points",
    }
    methods = {name: getattr(pf.Recording, name) for name in dir(pf.Recording) if name[0] != "_"}
    assert {name: " ".join(inspect.signature(each).parameters) for name, each in methods.items()} == RECORDING
    assert not {module.name for module in pkgutil.iter_modules(pf.__path__)} & set(SIGNATURES)


def test_command_options():
    commands = typer.main.get_command(app).commands
    found = {
        name: {o[2:] for p in command.params for o in p.opts if o[:2] == "--"} for name, command in commands.items()
    }
    body = dict.fromkeys(("grid", "stroke", "optimize"), BODY.replace("_", "-"))
    body |= dict.fromkeys(("series", "curvature"), "links skew payload link-lengths")
    assert found == {name: {*f"{own} {body.get(name, '')} format quiet".split()} for name, own in OPTIONS.items()}


@pytest.mark.parametrize("line", ["optima", "curve ridge", "curve reversal", "curve pareto", "info"])
def test_csv_and_json_agree_at_full_precision(cli, line):
    pf.write_sweep("r.parquet", "0:1:9", "0:3:9")
    records = cli.records(line, "r.parquet")
    assert records
    assert list(csv.DictReader(io.StringIO(cli(line, "r.parquet", "--format", "csv").stdout))) == [
        {name: str(value) for name, value in record.items()} for record in records
    ]
    assert cli.refusal(line, "nowhere.parquet", "--format", "csv").startswith("Error: nowhere.parquet")


def test_warnings_go_to_standard_error_and_results_to_standard_output():
    line = "grid --eta 0:1:9 --eps 0:3:9 --steps 12 --quiet"
    done = subprocess.run([*COMMAND, *line.split()], capture_output=True, text=True, check=True)
    assert done.stderr.startswith("Warning: --steps 12 is too low")
    assert done.stderr.count("\n") == 1
    assert "16 for square" in done.stdout


def test_a_closed_pipe_is_no_error_message():
    pf.write_sweep("r.parquet", "0:1:3000", "0:3:9")
    with subprocess.Popen(
        [*COMMAND, "curve", "ridge", "r.parquet", "-q"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
