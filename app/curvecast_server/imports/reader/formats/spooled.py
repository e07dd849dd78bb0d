"""A text file's rows, which wait on disk so that a column can be read without the others."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from curvecast.arrays import Ints, Mask
from curvecast_server.imports.reader import table
from curvecast_server.imports.reader.formats.payload import Payload
from curvecast_server.imports.reader.formats.ragged import RaggedRows, begin_with_digit
from curvecast_server.imports.reader.table import Cells, bytes_of, row_of, trimmed

_SIZE = np.dtype(np.int32)


@dataclass(frozen=True, eq=False)
class _Block:
    """Some rows' cells, column after column: first all their sizes, then all their texts.

    Column k has its sizes at `sizes[k]:sizes[k + 1]` of the spool, and its texts likewise.
    """

    sizes: Ints
    texts: Ints


class SpooledRows:
    """Does what `RaggedRows` does, with eight bytes of memory for each row."""

    def __init__(self, blocks: Iterable[RaggedRows]) -> None:
        self._spool = Payload()
        self._blocks: list[_Block] = []
        lengths, widths, lines = [], [], []
        for rows in blocks:
            widths.append(rows.widths().astype(np.uint16))
            lengths.append(np.diff(rows.bounds).astype(np.uint16))
            lines.append(rows.lines.astype(np.int32))
            self._blocks.append(self._write(rows))
        self._firsts = np.cumsum([0, *map(len, lines)])
        self._lengths, self._widths = np.concatenate(lengths), np.concatenate(widths)
        self.lines: Ints = np.concatenate(lines)
        self.cell_count = int(self._lengths.sum())
        self._open: tuple[int, pa.Array] = -1, None

    def __getitem__(self, row: int) -> list[str]:
        place = self._block_of(row)
        block, length = self._blocks[place], int(self._lengths[row])
        if self._open[0] != place:
            sizes, texts = (self._read(x, 0, len(x) - 1) for x in (block.sizes, block.texts))
            self._open = place, _strings(np.frombuffer(sizes, _SIZE), texts)
        # In each column, the row's cell follows those of the earlier rows that reach so far.
        earlier = self._lengths[self._firsts[place] : row]
        ended = np.cumsum(np.bincount(earlier, minlength=length))[:length]
        cells = (block.sizes[:length] - block.sizes[0]) // _SIZE.itemsize + len(earlier) - ended
        return row_of(self._open[1].take(cells))

    def load(self, column: int, rows: Ints) -> Cells:
        """Return one column of some rows; a row that ends before it gives an empty cell."""
        if (rows[1:] <= rows[:-1]).any():
            ordered, places = np.unique(rows, return_inverse=True)
            return self.load(column, ordered).take(places)
        parts = [Cells(trimmed(texts)) for texts in self._untrimmed(column, rows)]
        return Cells.join(parts or [Cells(pa.array([], pa.string()))])

    def begin_with_digit(self, column: int, rows: Ints) -> Mask:
        """Look at the first byte of a column's cells, in rows that rise."""
        parts = [begin_with_digit(texts) for texts in self._untrimmed(column, rows)]
        return np.concatenate([np.zeros(0, bool), *parts])

    def widths(self) -> NDArray[np.uint16]:
        """Return the length of each row up to its last cell that is not blank."""
        return self._widths

    def _write(self, rows: RaggedRows) -> _Block:
        lengths = np.diff(rows.bounds)
        columns = np.arange(len(rows.texts), dtype=np.int32)
        columns -= np.repeat(rows.bounds[:-1].astype(np.int32), lengths)
        texts = rows.texts.take(np.argsort(columns.astype(np.uint16), kind="stable"))
        bounds = np.append(0, np.cumsum(len(lengths) - np.cumsum(np.bincount(lengths))[:-1]))
        starts, data = bytes_of(texts)
        return _Block(
            self._spool.append(np.diff(starts).data) + bounds * _SIZE.itemsize,
            self._spool.append(data[: starts[-1]].data) + starts[bounds].astype(np.int64),
        )

    def _block_of(self, row: int) -> int:
        return int(self._firsts.searchsorted(row, side="right")) - 1

    def _read(self, bounds: Ints, first: int, stop: int) -> bytes:
        return self._spool.read(bounds.item(first), bounds.item(stop) - bounds.item(first))

    def _untrimmed(self, column: int, rows: Ints) -> Iterator[pa.Array]:
        """Yield the cells of rising rows, from as many blocks at once as have few rows in all."""
        cuts = self._firsts[np.unique(self._firsts // table.ROWS_AT_ONCE, return_index=True)[1]]
        for start, stop in pairwise([*rows.searchsorted(cuts), len(rows)]):
            if start == stop:
                continue
            first, last = self._block_of(rows[start]), self._block_of(rows[stop - 1])
            blocks = [x for x in self._blocks[first : last + 1] if column + 1 < len(x.sizes)]
            is_there = self._lengths[self._firsts[first] : self._firsts[last + 1]] > column
            sizes = np.zeros(len(is_there), _SIZE)
            stored = b"".join(self._read(x.sizes, column, column + 1) for x in blocks)
            sizes[is_there] = np.frombuffer(stored, _SIZE)
            texts = _strings(
                sizes, b"".join(self._read(x.texts, column, column + 1) for x in blocks)
            )
            places = rows[start:stop] - self._firsts[first]
            is_run = places[-1] - places[0] == len(places) - 1
            yield texts[places[0] : places[-1] + 1] if is_run else texts.take(places)


def _strings(sizes: NDArray[np.int32], data: bytes) -> pa.Array:
    offsets = np.zeros(len(sizes) + 1, _SIZE)
    np.cumsum(sizes, out=offsets[1:])
    return pa.StringArray.from_buffers(len(sizes), pa.py_buffer(offsets), pa.py_buffer(data))


Rows: TypeAlias = RaggedRows | SpooledRows
