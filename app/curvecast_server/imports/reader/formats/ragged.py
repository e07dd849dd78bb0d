"""Rows as a sheet or a block of text has them, titles and all."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from curvecast.arrays import Floats, Ints, Mask
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.table import Cells, as_mask, bytes_of, row_of, trimmed


@dataclass(frozen=True, eq=False)
class RaggedRows:
    """Row k is `texts[bounds[k]:bounds[k + 1]]`, and begins on line `lines[k]` of the file."""

    texts: pa.Array
    bounds: Ints
    lines: Ints
    numbers: Floats | None = None

    @property
    def cell_count(self) -> int:
        return len(self.texts)

    def __getitem__(self, row: int) -> list[str]:
        return row_of(self.texts[self.bounds[row] : self.bounds[row + 1]])

    def load(self, column: int, rows: Ints) -> Cells:
        """Return one column of some rows; a row that ends before it gives an empty cell."""
        places = self.bounds[rows] + column
        absent = places >= self.bounds[rows + 1]
        places[absent] = 0
        texts = trimmed(self.texts.take(pa.array(places, mask=absent)))
        numbers = None if self.numbers is None else np.where(absent, np.nan, self.numbers[places])
        return Cells(texts, numbers)

    def begin_with_digit(self, column: int, rows: Ints) -> Mask:
        """Look at the first byte of a column's cells."""
        return begin_with_digit(self.load(column, rows).texts)

    def widths(self) -> Ints:
        """Return the length of each row up to its last cell that is not blank."""
        blank = as_mask(pc.or_(pc.utf8_is_space(self.texts), pc.equal(self.texts, "")))
        widths = np.diff(self.bounds)
        limits.COLUMNS.check(widths.max(initial=0))
        rows = np.flatnonzero(widths)
        while len(rows):
            rows = rows[blank[self.bounds[rows] + widths[rows] - 1]]
            widths[rows] -= 1
            rows = rows[widths[rows] > 0]
        return widths


def begin_with_digit(texts: pa.Array) -> Mask:
    """Look at the first byte of each text, which costs far less than to match a pattern."""
    starts, data = bytes_of(texts)
    if not len(data):
        return np.zeros(len(texts), bool)
    firsts = data.take(starts[:-1], mode="clip")
    is_filled: Mask = starts[:-1] < starts[1:]
    return is_filled & (firsts >= ord("0")) & (firsts <= ord("9"))
