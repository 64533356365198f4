"""Small gait files in every format, made in memory."""

import io
import warnings
import zipfile

import h5py
import numpy as np
import openpyxl
from numpy.testing import assert_allclose

from purcell_fast.gaits.gait import data_of, from_bytes

KITE = np.array([(0.5, 0.25), (0.25, 1.25), (-1, -0.5), (0.75, -1)])
ONE, TWO = KITE.T
TIME = np.array([0.0, 1, 2, 4])
PICK = r"Gait\.read\(path, columns="


def is_kite(gait):
    assert_allclose(data_of(gait)["points"], KITE, rtol=0, atol=1e-14)
    return True


def lines(head, form):
    """In `form`, a and b are the kite's angles, A and B the same in degrees, x and y decoys, and t and n times."""
    rows = (
        form.format(t=t, n=1000 + 100 * t, a=a, b=b, A=np.degrees(a), B=np.degrees(b), x=a / 3 + 0.1, y=-b / 2)
        for t, (a, b) in enumerate(KITE)
    )
    return "\n".join([head, *rows]).lstrip("\n")


def table(header, cells):
    return lines(header, ",".join(f"{{{cell}}}" for cell in cells))


def rows(cells):
    """The same as lists, with None for each dash."""
    return [[None if cell == "-" else float(lines("", f"{{{cell}}}").split()[at]) for cell in cells] for at in range(4)]


def circle(count, degrees=50):
    turn = 2 * np.pi * np.arange(count) / count
    return degrees * np.column_stack([np.cos(turn - np.pi / 4), np.cos(turn + np.pi / 4)])


def log_of(points, times=None, names="phi1_deg,phi2_deg"):
    columns, header = (points, names) if times is None else (np.column_stack([times, points]), f"t,{names}")
    return "\n".join([header, *(",".join(map(repr, row)) for row in columns.tolist())])


def told(content, name="g", **options):
    """Return the gait, and all the warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        gait = from_bytes(content.encode() if isinstance(content, str) else content, name, **options)
    return gait, "\n".join(str(each.message) for each in caught)


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def version_7_3(variables):
    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, each in value.items():
                put(item, field, each)
        elif getattr(value, "dtype", None) == object:  # noqa: E721
            kept = group.file.require_group("#refs#")
            references = [put(kept, str(len(kept)), each).ref for each in value]
            item, kind = group.create_dataset(name, data=np.array([references], h5py.ref_dtype).T), "cell"
        else:
            kind = "char" if isinstance(value, str) else "double"
            array = np.frombuffer(value.encode("utf-16-le"), "<u2") if kind == "char" else value
            item = group.create_dataset(name, data=np.atleast_2d(array).T, compression="gzip")
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        for name, value in variables.items():
            put(root, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def workbook(merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in sheets.items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    return saved(book.save)


def edited(archive, member, edit):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name.endswith(member) else old.read(name))
    return file.getvalue()


def wave(joints, count=24, waves=1.0):
    """A travelling wave, in radians."""
    return 0.7 * np.sin(2 * np.pi * (np.arange(count)[:, None] / count - waves * np.arange(joints) / joints) + 0.1)


def numbered(form, joints, first=1):
    return [form.format(joint) for joint in range(first, first + joints)]


def text_of(names, points, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in [names, *points.tolist()]).lstrip("\n")
