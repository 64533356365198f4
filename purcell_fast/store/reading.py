"""Read one part, checking each byte before it is decoded. No file stays open between calls."""

import json
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from purcell_fast.arrays import Record
from purcell_fast.store import parts, seal


class Part:
    """Opening reads the footer alone. Opening and reading raise one of `parts.UNREADABLE` for a damaged file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self.metadata, self._digests, self.data_bytes = seal.read_footer(file)
        self._texts = self.metadata.metadata or {}
        self.names = tuple(self.metadata.schema.names)

    @cached_property
    def header(self) -> Record | None:
        """None for a Parquet file that we did not write."""
        header = json.loads(self._texts.get(parts.KEY) or "null")
        return header if isinstance(header, dict) and isinstance(header.get("format"), int) else None

    @property
    def attrs(self) -> Record:
        """The provenance that a table keeps when users save it again, if it has ours."""
        text = self._texts.get(parts.ATTRS_KEY, b"")
        return json.loads(text) if b'"purcell_fast":' in text and text.startswith(b'{"format":') else {}

    def belongs(self, identity: str, number: int) -> bool:
        header = self.header or {}
        return (header.get("identity"), header.get("part")) == (identity, number)

    @property
    def is_whole(self) -> bool:
        """Whether it has the rows and columns that its header promises."""
        header = self.header
        if header is None or any(field not in header for field in parts.PART_FIELDS):
            return False
        rows = min(header["chunk_rows"], header["rows"] - header["part"] * header["chunk_rows"])
        return self.metadata.num_rows == rows and self.names == parts.columns_of(header)

    @property
    def groups(self) -> range:
        return range(self.metadata.num_row_groups)

    def _fetch(self, groups: Iterable[int], columns: Sequence[str]) -> pa.Buffer:
        """An image of the file in which only these columns are filled in. The rest is never touched."""
        image, places = pa.allocate_buffer(self.data_bytes), sorted(map(self.names.index, columns))
        view = memoryview(image)
        with self.path.open("rb") as file:
            for number in groups:
                group = self.metadata.row_group(number)
                for place in places:
                    extent = seal.extent(group.column(place))
                    file.seek(extent.start)
                    if file.readinto(view[extent]) != extent.stop - extent.start:
                        raise seal.BrokenFile
                    if self._digests and seal.digest(view[extent]) != self._digests[number * len(self.names) + place]:
                        raise seal.BrokenFile
        return image

    def read(self, groups: Sequence[int], columns: Sequence[str], threads: bool = False) -> pa.Table:
        source = pa.BufferReader(self._fetch(groups, columns))
        # The seal covers the pages too, and is ten times as quick to check.
        unsealed = not self._digests
        file = pq.ParquetFile(source, metadata=self.metadata, pre_buffer=False, page_checksum_verification=unsealed)
        table = file.read_row_groups(groups, columns=columns, use_threads=threads)
        if columns and table.num_rows != sum(self.metadata.row_group(number).num_rows for number in groups):
            raise seal.BrokenFile
        return table


def read_sound_part(path: Path, identity: str, number: int) -> pa.Table | None:
    """Return None unless the file is that part of that sweep, and passes every check."""
    try:
        part = Part(path)
        return part.read(part.groups, part.names) if part.belongs(identity, number) and part.is_whole else None
    except parts.UNREADABLE:
        return None
