"""One chunk of a result as a Parquet file: its header, its encodings, and how it is written."""

import json
import os
import platform
import re
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from purcell_fast.arrays import Bools, Column, Record
from purcell_fast.disk import sync_file, sync_folder
from purcell_fast.inputs.axes import AXES, LINK_LENGTHS_FORMAT
from purcell_fast.store import seal
from purcell_fast.store.plan import Plan, numerics
from purcell_fast.store.resources import most_bytes, plain_inputs, steady_inputs
from purcell_fast.swimmers.block import FLAGS, Block
from purcell_fast.swimmers.drives import recorded_model
from purcell_fast.version import __version__

# The newest that this version reads. A sweep is written in the oldest that can hold it.
FORMAT = 3
GROUP_ROWS = 2**16
PART_NAME = re.compile(r"part-(\d+)\.parquet")
# What PyArrow raises for a file that is cut short or garbled.
UNREADABLE = (OSError, ValueError, pa.ArrowException)

KEY, ATTRS_KEY = b"purcell_fast", b"PANDAS_ATTRS"
PART_FIELDS = ("identity", "rows", "chunk_rows", "part")


def provenance(description: Record, axes: Iterable[str]) -> Record:
    import numba

    versions = {"purcell_fast": __version__, "numerics": numerics(), "python": platform.python_version()}
    versions |= {module.__name__: module.__version__ for module in (numba, np, pa)}
    formats = [AXES[name].format for name in axes] + [LINK_LENGTHS_FORMAT] * ("link_lengths" in description)
    return {"format": max(formats), "sweep": description, "versions": versions}


def provenance_of(header: Record) -> Record:
    return {key: value for key, value in header.items() if key not in PART_FIELDS}


def columns_of(header: Record) -> tuple[str, ...]:
    return "gait", *recorded_model(header["sweep"]).columns


def header_for(plan: Plan, number: int) -> Record:
    place = (plan.identity, plan.rows, plan.chunk_rows, number)
    return provenance(plan.sweep.record, plan.sweep.axes) | dict(zip(PART_FIELDS, place, strict=True))


def part_count(header: Record) -> int:
    return int(-(-header["rows"] // header["chunk_rows"]))


def part_name(number: int, parts: int) -> str:
    return f"part-{number:0{max(6, len(str(parts)))}d}.parquet"


def open_part(path: Path) -> pq.ParquetFile:
    """Any Parquet file's schema and metadata, without its data. The file does not stay open."""
    with path.open("rb") as file:
        return pq.ParquetFile(pa.BufferReader(b""), metadata=seal.read_footer(file)[0])


def _wrap(kind: pa.DataType, length: int, *buffers: Column | bytes | None) -> pa.Array:
    # pyarrow.array would import pandas, which takes longer than an everyday sweep.
    return pa.Array.from_buffers(kind, length, [None if data is None else pa.py_buffer(data) for data in buffers])


def unwrap(column: pa.ChunkedArray) -> Column:
    """A float or boolean column as NumPy, with NaN for null, likewise without pandas."""
    array = column.chunk(0) if column.num_chunks == 1 else pa.concat_arrays(column.chunks)
    (present, data), rows = array.buffers(), slice(array.offset, array.offset + len(array))

    def bits(buffer: pa.Buffer) -> Bools:
        return np.unpackbits(np.frombuffer(buffer, np.uint8), bitorder="little")[rows].view(bool)

    values = bits(data) if array.type == pa.bool_() else np.frombuffer(data, np.float64)[rows]
    return np.where(bits(present), values, np.nan) if array.null_count else values


def to_arrow(names: list[str], codes: Column, block: Block, nullable: Sequence[str]) -> pa.Table:
    count = len(codes)
    encoded = [name.encode() for name in names]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    dictionary = _wrap(pa.string(), len(names), None, offsets, b"".join(encoded))
    arrays = {"gait": pa.DictionaryArray.from_arrays(_wrap(pa.int32(), count, None, codes), dictionary)}
    for name, values in block.items():
        present = np.packbits(values == values, bitorder="little") if name in nullable else None
        kind, data = (pa.bool_(), np.packbits(values, bitorder="little")) if name in FLAGS else (pa.float64(), values)
        arrays[name] = _wrap(kind, count, present, data)
    # A column that cannot hold nulls is quicker to write.
    fields = [pa.field(name, array.type, nullable=name in nullable) for name, array in arrays.items()]
    return pa.Table.from_arrays(list(arrays.values()), schema=pa.schema(fields))


def write_options(plan: Plan) -> Record:
    """Computed floats neither repeat nor compress, and trying doubles the time to write them."""
    inputs, plain = ["gait", *(name for name in plan.model.columns if name in AXES)], plain_inputs(plan.sweep)
    squeezed = {*inputs, "drift", "rotation"} - set(plain)
    without_dictionary = {*plain, *steady_inputs(plan.sweep)}
    return {
        "use_dictionary": [name for name in inputs if name not in without_dictionary],
        "compression": {name: "snappy" if name in squeezed else "none" for name in ("gait", *plan.model.columns)},
        "write_statistics": inputs,
        "write_page_checksum": True,
        "write_batch_size": GROUP_ROWS,
    }


def encode(plan: Plan, table: pa.Table, header: Record | None = None) -> tuple[memoryview, bytes]:
    """Return the two pieces of a sealed file. It is made in memory, so that the seal is of what was meant."""
    room = pa.allocate_buffer(most_bytes(plan, table.num_rows))
    sink = pa.FixedSizeBufferWriter(room)
    with pq.ParquetWriter(sink, table.schema, **write_options(plan)) as writer:
        writer.write_table(table, row_group_size=GROUP_ROWS)
        # Outside the Arrow schema it is stored once, and not handed on to tables that users derive.
        writer.add_key_value_metadata({KEY: json.dumps(header)})
    return seal.sealed(memoryview(room)[: sink.tell()])


def write_part(plan: Plan, number: int, table: pa.Table, folder: Path) -> None:
    """The part appears in `folder` whole and on the disk, or not at all."""
    header = header_for(plan, number)
    if number == 0:
        # pandas restores this as DataFrame.attrs, from a folder's first file.
        table = table.replace_schema_metadata({ATTRS_KEY: json.dumps(provenance_of(header))})
    temporary = folder.parent / f"{uuid.uuid4().hex}.tmp"
    try:
        with temporary.open("wb") as file:
            file.writelines(encode(plan, table, header))
            file.flush()
            sync_file(file.fileno())
        os.replace(temporary, folder / part_name(number, plan.chunks))
    finally:
        temporary.unlink(missing_ok=True)
    sync_folder(folder)
