"""A Parquet file, read one column or one batch of rows at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from curvecast.arrays import Ints
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import UnreadableFile
from curvecast_server.imports.reader.table import ROWS_AT_ONCE, Cells, Table, trimmed

PARQUET_MARK = b"PAR1"
_KEPT_COLUMNS = 8
_BYTES_AT_ONCE = 2**27
_ROWS_JOINED = 50_000
_WIDEST_NUMBER = 32
_DELTAS = {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"}


class Parquet:
    """A file's flat columns, and the timezone of its timestamps if it states one."""

    def __init__(self, data: bytes) -> None:
        with _damage_refused():
            metadata = pq.read_metadata(pa.BufferReader(data))
            limits.COLUMNS.check(metadata.num_columns)
            groups = range(metadata.num_row_groups)
            self._sizes = [metadata.row_group(k).total_byte_size for k in groups]
            fields = [
                x for x in metadata.schema.to_arrow_schema() if not pa.types.is_nested(x.type)
            ]
            self._names = [field.name for field in fields]
            self._longest = _longest_values(metadata)
            # Text stays a dictionary, where it can, until it is cut and its full size checked.
            coded = [name for name in self._names if name not in self._longest]
            self._file = pq.ParquetFile(
                pa.BufferReader(data), read_dictionary=coded, pre_buffer=False
            )
        self.rows: int = metadata.num_rows
        self.cells: int = self.rows * metadata.num_columns
        if not fields or not self.rows:
            raise UnreadableFile("The Parquet file has no rows, or no columns of plain values.")
        zones = [field.type.tz for field in fields if pa.types.is_timestamp(field.type)]
        self._zone = next(filter(None, zones), None)

    def table(self, most_cells: limits.Limit) -> Table:
        """Return all rows. Only the columns that were last asked for are kept."""
        limits.ROWS.check(self.rows)
        most_cells.check(self.cells)
        limits.UNPACKED_BYTES.check(sum(self._sizes))

        @lru_cache(_KEPT_COLUMNS)
        def stored(column: int) -> pa.Array:
            name, parts, size = self._names[column], [], 0
            if name not in self._longest:
                return _cut(self._file.read([name]).column(0).combine_chunks())
            for batch in self._short_batches([name], ROWS_AT_ONCE):
                limits.UNPACKED_BYTES.check(size := size + batch.nbytes)
                parts += batch.columns
            return pa.concat_arrays(parts)

        return self._table(stored, np.arange(1, self.rows + 1))

    def batches(self, rows: int) -> Iterator[pa.RecordBatch]:
        """Yield so many rows at a time, with their numbers in one more column."""
        limits.FLEET_CELLS.check(self.cells)
        limits.UNPACKED_BYTES.check(max(self._sizes, default=0))
        first = 1
        with _damage_refused():
            for batch in self._short_batches(self._names, rows):
                limits.UNPACKED_BYTES.check(sum(map(_text_bytes, batch.columns)))
                plain = [
                    x.dictionary_decode() if pa.types.is_dictionary(x.type) else x
                    for x in batch.columns
                ]
                lines = pa.array(np.arange(first, first := first + len(batch)))
                yield pa.record_batch([*plain, lines], [*self._names, ""])

    def table_of(self, batches: Sequence[pa.RecordBatch]) -> Table:
        """Return some of the rows that `batches` gave."""
        *columns, lines = pa.concat_batches(batches).columns
        return self._table(columns.__getitem__, lines.to_numpy())

    def _short_batches(self, names: Sequence[str], rows: int) -> Iterator[pa.RecordBatch]:
        """Yield about so many rows at a time with their texts cut, read in steps that are safe."""
        longest = 1 + sum(self._longest.get(name, 0) for name in names)
        step, held = min(rows, 1 + _BYTES_AT_ONCE // longest), list[pa.RecordBatch]()
        for batch in self._file.iter_batches(step, columns=names, use_threads=False):
            held.append(pa.record_batch(list(map(_cut, batch.columns)), names))
            if (len(held) + 1) * step > min(rows, _ROWS_JOINED):
                yield pa.concat_batches(held) if held[1:] else held[0]
                held = []
        if held:
            yield pa.concat_batches(held)

    def _table(self, stored: Callable[[int], pa.Array], lines: Ints) -> Table:
        def load(column: int, rows: Ints) -> Cells:
            with _damage_refused():
                values = stored(column).take(rows)
                limits.UNPACKED_BYTES.check(_text_bytes(values))
                return _cells(values)

        return Table(self._names, load, np.arange(len(lines)), lines, timezone=self._zone)


def _longest_values(metadata: pq.FileMetaData) -> dict[str, int]:
    """Return how long a value may be, in the columns that cannot be read as dictionaries.

    Those have a fixed width, or store each text as its difference from the one before.
    """
    longest: dict[str, int] = {}
    for place in range(metadata.num_columns):
        column = metadata.schema.column(place)
        if column.physical_type == "FIXED_LEN_BYTE_ARRAY" and column.length > _WIDEST_NUMBER:
            longest[column.path] = column.length
        elif column.physical_type == "BYTE_ARRAY":
            chunks = [metadata.row_group(k).column(place) for k in range(metadata.num_row_groups)]
            if any(_DELTAS & set(chunk.encodings) for chunk in chunks):
                longest[column.path] = max(chunk.total_uncompressed_size for chunk in chunks)
    return longest


def _cut(values: pa.Array) -> pa.Array:
    """Cut long texts while each is still stored once."""
    if pa.types.is_dictionary(values.type):
        return pa.DictionaryArray.from_arrays(values.indices, _cut(values.dictionary))
    if str(values.type).partition("[")[0].endswith(("string", "binary")):
        with suppress(pa.ArrowInvalid):  # Bytes that are no text are refused when they are used.
            return trimmed(values.cast(pa.binary()).cast(pa.string()))
        return pc.binary_slice(values.cast(pa.binary()), 0, limits.LONGEST_TEXT)
    return values


def _text_bytes(values: pa.Array) -> int:
    """Return how large a dictionary of texts is once it is written out."""
    if not pa.types.is_dictionary(values.type):
        return 0
    sizes = pc.binary_length(values.dictionary.cast(pa.string())).take(values.indices)
    return int(pc.sum(sizes).as_py() or 0)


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
