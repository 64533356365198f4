"""The paths by which users name an array, such as knee, 3, Sheet2!knee, run.q(2) or X{8}: spelling and finding them."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from purcell_fast.arrays import Floats
from purcell_fast.errors import InputError
from purcell_fast.files.contents import NUMBERS, TEXT, Array, Table
from purcell_fast.files.spelling import plain
from purcell_fast.text import too_large

# A matrix with more columns than this, and fewer rows, has a point in each column.
_WIDEST = 16
_PART = re.compile(r"(.+)[(\[]((?:(?::|\d{1,6}) ?, ?){0,5}(?::|\d{1,6}))[)\]]")
_LABELS = re.compile(r"(?i)(?:joint|col(?:umn)?)?_?(?:names?|labels|headers|columns)")


def label(table: Table, array: Array, with_sheet: bool = False) -> str:
    """The shortest path to an array."""
    name = ".".join(array.path) + array.part
    if table.lines:
        names = [each for each in (array.name, name) if re.fullmatch(r"(?!\d+$)[^,!\ufffd]{1,50}", each)]
        place = next(place for place, each in enumerate(table.arrays, start=1) if each is array)
        name = next((each for each in names if len(places_named(each, table.arrays)) == 1), str(place))
    sheet = f"'{table.sheet}'" if "," in table.sheet else table.sheet
    return f"{sheet}!{name}" if with_sheet else name


def holdings(tables: Sequence[Table]) -> str:
    def shown(table: Table, array: Array) -> str:
        what = "×".join(map(str, array.shape)) or "1" if array.kind == NUMBERS else array.kind
        return label(table, array, len(tables) > 1) + ("" if table.lines else f" ({what})")

    # Constants and texts come last.
    every = sorted(((table, each) for table in tables for each in table.arrays), key=lambda pair: not pair[1].shape)
    listing = ", ".join(shown(*pair) for pair in every[:40]) or "nothing"
    sentence = f"It holds {listing} and {len(every) - 40} more." if len(every) > 40 else f"It holds {listing}."
    if any(each.kind not in (NUMBERS, TEXT) for _, each in every):
        sentence += " Tables and other objects are not opened: save their content as plain arrays."
    return sentence


def places_named(name: str, arrays: Sequence[Array]) -> list[int]:
    """Match a whole path, or else the end of one: exactly, or else in any case, or else without units."""

    def folded(text: str) -> str:
        return plain(re.sub(r"[{(\[](\d+)[})\]]", r"(\1)", text[:200]))

    def short(text: str) -> str:
        return re.sub(r"[ _]*(?:[(\[][^\d()\[\]]*[)\]](?=\.|$)|[_ /](?:deg|rad)\w*$)", "", folded(text))

    ends = [[".".join(each.path[start:]) for start in range(len(each.path))] for each in arrays]
    for depth in (1, None):
        for form, wanted in ((str, name), (folded, folded(name)), (short, folded(name))):
            if places := [place for place, texts in enumerate(ends) if wanted in map(form, texts[:depth])]:
                return places
    return []


def values_of(table: Table, array: Array) -> Floats:
    if array.values is None:
        raise InputError(f"{table.source}: unpacked, it is {too_large(table.most_bytes)}. Save only what is needed.")
    return array.values


def is_rising(values: Floats) -> bool:
    return bool((values[1:] > values[:-1]).all())


def _lies_flat(table: Table, matrix: Array) -> tuple[bool, bool]:
    """Whether a matrix has a point in each column, as Simulink saves it, and whether its size or a time shows that."""
    (rows, columns), shapes, values = matrix.shape, [each.shape for each in table.arrays], matrix.values
    # Many columns may outnumber the points. Then the side counts that has room for just those, and perhaps a time.
    fits_down, fits_across = (side - table.sought in (0, 1) for side in (columns, rows))
    if table.sought > 2 and (fits_down or fits_across) and values is not None:
        flat = fits_across and not (fits_down and (columns == table.sought or is_rising(values[:, 0])))
        times = {each.shape for each in table.arrays if each.values is not None} & {(rows,), (columns,)}
        is_timed = rows != columns and times == {(columns if flat else rows,)}
        return flat, is_timed or not fits_across or columns > max(_WIDEST, rows + 1)
    if not 2 < rows < columns <= _WIDEST or values is None:
        return rows < columns, True
    signs = [((rows,) in shapes, (columns,) in shapes), (is_rising(values[:, 0]), is_rising(values[0]))]
    return next(((across, True) for down, across in signs if down != across), (columns >= 2 * rows, False))


def columns_of(table: Table, matrix: Array, warn: bool = False) -> list[Array]:
    """A list of names beside the matrix, as pandas and ROS write one, names its columns."""
    flat, is_certain = _lies_flat(table, matrix)
    if warn and not is_certain:
        name = label(table, matrix)
        taken = f"each {'column' if flat else 'row'} of {name} is read as one point"
        warnings.warn(f"{table.source}: {taken}. Say which, as in {name}(:,2) or {name}(2,:).", stacklevel=2)
    width, length = matrix.shape[:: 1 if flat else -1]
    near = (each for each in table.arrays if each.cells and each.path[:-1] == matrix.path[: len(each.path) - 1])
    lists = (each.cells for each in near if _LABELS.fullmatch(each.name))
    names = next((cells for cells in lists if len(cells) == width == len(set(cells))), ())
    columns = []
    for at in range(min(width, 999)):
        values = None if matrix.values is None else matrix.values[at] if flat else matrix.values[:, at]
        part = "" if names else f"({at + 1},:)" if flat else f"(:,{at + 1})"
        columns.append(Array((*matrix.path, *names[at : at + 1]), (length,), NUMBERS, values, part=matrix.part + part))
    return columns


def _part(table: Table, array: Array, text: str) -> Array:
    indices = text.replace(" ", "").split(",")
    # However a matrix lies, q(:,2) is its second column, unless its size leaves it to the colon to tell.
    is_open = array.is_matrix and (table.sought > 2 or 2 < array.shape[0] < array.shape[1] <= _WIDEST)
    if array.is_matrix and re.fullmatch(r"\d+" if is_open else r"(:, ?)?\d+", text):
        if not 1 <= int(indices[-1]) <= len(columns := columns_of(table, array, warn=True)):
            raise InputError(f"{table.source}: {array.name} has no column {indices[-1]}, only 1 to {len(columns)}.")
        return columns[int(indices[-1]) - 1]
    fits = all(index == ":" or 1 <= int(index) <= side for index, side in zip(indices, array.shape, strict=False))
    if len(indices) != len(array.shape) or not fits or array.kind != NUMBERS:
        raise InputError(f"{table.source}: {array.name} has no part ({text}). {holdings([table])}")
    values = np.asarray(values_of(table, array)[tuple(slice(None) if at == ":" else int(at) - 1 for at in indices)])
    return Array(array.path, values.shape, NUMBERS, values, part=f"({text})")


def find(table: Table, item: str) -> list[Array]:
    """Return the arrays that a path, or a position from 1, may mean."""
    matrices = [each for each in table.arrays if each.is_matrix]
    if re.fullmatch("[0-9]{1,6}", item) and (table.lines or item not in [each.name for each in table.arrays]):
        return (
            [_part(table, matrices[0], item)]
            if len(matrices) == 1
            else table.arrays[int(item) - 1 :][: bool(table.lines)]
        )
    arrays = table.arrays + [column for each in matrices[:20] for column in columns_of(table, each) if not column.part]
    if (places := places_named(item, arrays)) or table.lines or not (part := _PART.fullmatch(item)):
        return [arrays[place] for place in places]
    return [_part(table, arrays[place], part[2]) for place in places_named(part[1], arrays)]
