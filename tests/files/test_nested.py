"""JSON, structs and cells, and the paths that lead into them."""

import json
import re

import h5py
import numpy as np
import pandas as pd
import pytest
from gait_files import KITE, ONE, PICK, TIME, TWO, circle, is_kite, saved, told, version_7_3
from numpy.testing import assert_allclose
from scipy.io import savemat

from purcell_fast.gaits.gait import data_of, from_bytes

pytestmark = pytest.mark.usefixtures("matlab_in_process")
FRAME = pd.DataFrame({"phi2": TWO, "t": TIME, "phi1": ONE})


def cell(*items):
    return np.fromiter(items, object)


def as_json(tree):
    return json.dumps(tree, default=lambda array: array.tolist()).encode()


@pytest.fixture(params=[lambda tree: saved(savemat, tree, do_compression=True), version_7_3, as_json])
def read_tree(request):
    return lambda tree, **options: from_bytes(request.param(tree), "g", **options)


@pytest.mark.parametrize(
    ("tree", "columns", "is_timed"),
    [
        ({"run": {"t": TIME, "q": KITE, "tau": -KITE}}, None, True),
        ({"run": {"q1": np.degrees(ONE), "q2": np.degrees(TWO), "units": "deg"}}, None, False),
        ({"t": TIME, "joint2": {"angle": TWO, "rate": ONE}, "joint1": {"angle": ONE, "rate": TWO}}, None, True),
        ({"velocity": {"joint1": TWO, "joint2": ONE}, "position": {"joint1": ONE, "joint2": TWO}}, None, False),
        ({"alpha1": ONE, "alpha2": TWO, "old": {"alpha1": TWO, "alpha2": ONE}}, None, False),
        ({"gait": KITE, "servo": {"curve": -KITE, "units": "deg"}}, None, False),
        ({"position": KITE[:, ::-1], "name": cell("joint2", "joint1")}, None, False),
        ({"out": {"time": TIME, "signals": {"values": KITE}}}, "out.signals.values", True),
        ({"a": {"t": -TIME, "q": -KITE}, "run": {"t": TIME, "q": KITE[:, ::-1]}}, "run.q(2),run.q(1)", True),
        ({"X": cell(np.zeros(7), KITE)}, "X{2}", False),
        ({"X": cell(np.zeros(7), {"m": KITE})}, "X{2}.m", False),
        ({"X": cell(np.zeros(7), KITE)}, "X{2}(1),X{2}(:,2)", False),
        ({"obs": np.stack([-KITE, KITE, KITE * 2])}, "obs(2,:,1),obs(2,:,2)", False),
        ({"obs": np.stack([-KITE, KITE, KITE * 2])}, "obs(2,:,:)", False),
    ],
)
def test_angles_inside_structs_and_cells(read_tree, tree, columns, is_timed):
    gait = read_tree(tree, columns=columns)
    assert is_kite(gait)
    assert list(data_of(gait).get("times", [])) == list(TIME) * is_timed


@pytest.mark.parametrize(
    ("tree", "paths"),
    [
        ({"obs": np.zeros((3, 4, 8)), "actions": KITE, "rewards": TIME}, "actions"),
        ({"out": {"time": TIME, "signals": {"values": KITE}}}, "out.signals.values"),
        ({"cmd": {"q1": TWO, "q2": ONE}, "meas": {"q1": ONE, "q2": TWO}}, "meas.q1,meas.q2"),
        ({"torque": KITE}, "torque"),
        ({"pos": -KITE, "hip": ONE, "knee": TWO}, "hip,knee"),
        ({"X": cell(np.zeros((7, 2)), KITE)}, "X{2}"),
        ({"torque": {"joint1": ONE, "joint2": TWO}}, "torque.joint1,torque.joint2"),
    ],
)
def test_without_evidence_the_paths_are_listed(read_tree, tree, paths):
    with pytest.raises(ValueError, match=PICK) as refusal:
        read_tree(tree)
    assert all(path in str(refusal.value) for path in paths.split(","))
    assert is_kite(read_tree(tree, columns=paths))


def test_a_lone_matrix_whose_name_means_nothing():
    gait, said = told(saved(np.savez, actions=KITE))
    assert is_kite(gait) and "nothing shows that actions holds angles" in said


def test_an_array_of_structs():
    runs = np.array([(-KITE, "first"), (KITE, "second")], dtype=[("q", object), ("note", object)])
    with pytest.raises(ValueError, match=re.escape("run{1}.q (4×2), run{2}.q (4×2)")):
        from_bytes(saved(savemat, {"run": runs}), "g")
    assert is_kite(from_bytes(saved(savemat, {"run": runs}), "g", columns="run(2).q"))


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=orient) for orient in ("columns", "records", "split", "table")),
        FRAME.to_json(orient="records", lines=True),
        FRAME.to_json(orient="records", indent=2),
        "\n".join(json.dumps({"name": ["j2", "j1"], "position": q[::-1]}) for q in KITE.tolist()),
        json.dumps({"joint_names": ["j2", "j1"], "points": [{"positions": q[::-1]} for q in KITE.tolist()]}),
        json.dumps(KITE.tolist(), indent=1),
        json.dumps({"log": [{"t": t, "q": q, "state": "ok"} for t, q in enumerate(KITE.tolist())]}),
        json.dumps({"units": {"phi1": "deg"}, "phi1": list(map(str, np.degrees(ONE))), "phi2": list(np.degrees(TWO))}),
    ],
)
def test_forms_of_json(text):
    assert is_kite(from_bytes(text.encode(), "g"))


def test_broken_json():
    with pytest.raises(ValueError, match="element 2: the value of phi1 is missing"):
        from_bytes(b'{"phi1": [0, null, 1, 0], "phi2": [0, 1, 1, 2]}', "g")
    with pytest.raises(ValueError, match=r"not a readable JSON file .*line 1"):
        from_bytes(b'{"phi1": [0, 1, 1, 0], "phi2": [0, 1, ', "g")
    for text in (b"[" * 5000, b'{"a":' * 500 + b"1" + b"}" * 500):
        with pytest.raises(ValueError, match=r"^g"):
            from_bytes(text, "g")


@pytest.mark.parametrize("count", [4, 12, 16, 40])
def test_a_matrix_with_a_point_in_each_column(count):
    points = np.radians(circle(count))
    for columns in (None, "2,3", "ans(2),ans(3)", "ans(2,:),ans(3,:)"):
        gait = from_bytes(saved(savemat, {"ans": np.vstack([np.arange(count), points.T])}), "g", columns=columns)
        assert_allclose(data_of(gait)["points"], points)


def test_a_matrix_that_may_lie_either_way():
    points = np.radians(circle(12))
    gait, said = told(saved(np.save, np.vstack([np.ones(12), points.T])), columns="2,3")
    assert_allclose(data_of(gait)["points"], points)
    assert "each column of array is read as one point" in said


def test_references_that_lead_in_circles():
    def save(file):
        with h5py.File(file, "w") as root:
            root["gait"], group = KITE, root.create_group("loop")
            group["left"], group["right"] = group, group

    assert is_kite(from_bytes(saved(save), "g"))
