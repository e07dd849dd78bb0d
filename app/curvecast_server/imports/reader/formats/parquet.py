"""A Parquet file, read one column at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from curvecast.arrays import Ints
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import UnreadableFile
from curvecast_server.imports.reader.table import Cells, Table, trimmed

PARQUET_MARK = b"PAR1"


def read_parquet(data: bytes) -> Table:
    """Return the file's flat columns, and the timezone of its timestamps if it states one."""
    with _damage_refused():
        metadata = pq.read_metadata(pa.BufferReader(data))
        limits.ROWS.check(metadata.num_rows)
        limits.COLUMNS.check(metadata.num_columns)
        limits.CELLS.check(metadata.num_rows * metadata.num_columns)
        groups = range(metadata.num_row_groups)
        limits.UNPACKED_BYTES.check(sum(metadata.row_group(k).total_byte_size for k in groups))
        fields = [
            field
            for field in metadata.schema.to_arrow_schema()
            if not pa.types.is_nested(field.type)
        ]
        names = [field.name for field in fields]
        # Text stays a dictionary until its full size has been checked.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=names)
    if not names or not metadata.num_rows:
        raise UnreadableFile("The Parquet file has no rows, or no columns of plain values.")

    @cache
    def stored(column: int) -> pa.Array:
        values = file.read([names[column]]).column(0).combine_chunks()
        if pa.types.is_dictionary(values.type):
            sizes = pc.binary_length(values.dictionary.cast(pa.string())).take(values.indices)
            limits.UNPACKED_BYTES.check(pc.sum(sizes).as_py() or 0)
        return values

    def load(column: int, rows: Ints) -> Cells:
        with _damage_refused():
            return _cells(stored(column).take(rows))

    zones = [field.type.tz for field in fields if pa.types.is_timestamp(field.type)]
    rows = np.arange(metadata.num_rows)
    return Table(names, load, rows, rows + 1, timezone=next(filter(None, zones), None))


def _cells(values: pa.Array) -> Cells:
    kind = values.type
    if pa.types.is_timestamp(kind) and kind.tz:
        # Arrow's own text for a stamp with a timezone is slow to make.
        utc = values.view(pa.timestamp(kind.unit)).cast(pa.string())
        return Cells(trimmed(pc.binary_join_element_wise(utc, "Z", "")))
    texts = trimmed(values.cast(pa.string()))
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return Cells(texts, values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    return Cells(texts)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, IndexError) as error:
        raise UnreadableFile(f"The Parquet file is cut short or damaged ({error}).") from error
