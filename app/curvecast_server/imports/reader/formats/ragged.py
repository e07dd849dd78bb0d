"""Rows as a text file or a sheet has them, titles and all, and the table among them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from curvecast.arrays import Floats, Ints
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.kinds import Kind, kind_of
from curvecast_server.imports.reader.errors import UnreadableFile
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats.header import SEARCHED_ROWS, find_header
from curvecast_server.imports.reader.names import TOTAL
from curvecast_server.imports.reader.options import ReadOptions
from curvecast_server.imports.reader.table import Cells, Table, as_mask, trimmed


@dataclass(frozen=True, eq=False)
class RaggedRows:
    """Row k is `texts[bounds[k]:bounds[k + 1]]`, and begins on line `lines[k]` of the file."""

    texts: pa.Array
    bounds: Ints
    lines: Ints
    numbers: Floats | None = None

    def __getitem__(self, row: int) -> list[str]:
        cells: list[str] = self.texts[self.bounds[row] : self.bounds[row + 1]].to_pylist()
        return [cell.strip() for cell in cells]

    def load(self, column: int, rows: Ints) -> Cells:
        """Return one column of some rows; a row that ends before it gives an empty cell."""
        places = self.bounds[rows] + column
        absent = places >= self.bounds[rows + 1]
        places[absent] = 0
        texts = trimmed(self.texts.take(pa.array(places, mask=absent)))
        numbers = None if self.numbers is None else np.where(absent, np.nan, self.numbers[places])
        return Cells(texts, numbers)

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


def find_table(ragged: RaggedRows, options: ReadOptions, findings: Findings) -> Table:
    """Leave out titles and empty rows, and name the columns after the header if there is one."""
    widths = ragged.widths()
    filled = np.flatnonzero(widths)
    if not len(filled):
        raise UnreadableFile("The file is empty.")
    middle = filled[np.unique(np.linspace(len(filled) // 3, len(filled) - 1, 20).astype(int))]
    head = (ragged[row] for row in filled[:SEARCHED_ROWS])
    header, first = find_header(head, [ragged[row] for row in middle], options)
    rows = filled[first:]
    if not len(rows):
        raise UnreadableFile("The file has a header but no rows of data.")
    findings.rows_read = int(rows[-1] - rows[0] + 1)
    findings.skip("empty_row", findings.rows_read - len(rows))
    while len(rows) > 1 and _is_total(ragged[rows[-1]]):
        findings.skip("total_row", 1)
        rows = rows[:-1]
    if header is None:
        names = [""] * int(widths[rows].max())
    else:
        findings.header_row = int(ragged.lines[filled[header]])
        names = _fitted_names(ragged[filled[header]], ragged, rows, widths, findings)
        if options.header is None and all(kind_of(name) is Kind.NUMBER for name in names):
            findings.warn(
                "header_assumed",
                f"Row {findings.header_row} holds rising numbers, and was read as the header. "
                "If it is data, pass `header=false`.",
            )
    limits.CELLS.check(len(names) * len(rows))
    return Table(names, ragged.load, rows, ragged.lines, has_header=header is not None)


def _is_total(row: list[str]) -> bool:
    label = next(filter(None, row), "")
    return TOTAL.names(label) and label[0].isalpha()


def _fitted_names(
    names: list[str], ragged: RaggedRows, rows: Ints, widths: Ints, findings: Findings
) -> list[str]:
    """Match a header with rows that may have more cells than it has names."""
    names = names[1:] if names[0] == "#" and names[1:] and findings.delimiter == " " else names
    names[0] = names[0].lstrip("# ") or names[0]
    example = ragged[rows[len(rows) // 2]]
    if findings.delimiter == " ":
        # A timestamp with a space in it has one name, and two cells.
        for column in range(1, len(example)):
            is_split = [*map(kind_of, example[column - 1 : column + 1])] == [Kind.DATE, Kind.CLOCK]
            if is_split and len(names) < len(example):
                names.insert(column, "")
    if len(example) == len(names) + 1 and _counts_rows(ragged.load(0, rows[:3])):
        return ["", *names]
    for row in rows[widths[rows] > len(names)]:
        cells = ragged[row]
        # A note under the table may have any number of commas; a row of data may not.
        if any(kind_of(cell) is Kind.NUMBER for cell in cells[len(names) - 1 :]):
            raise UnreadableFile(
                f"Row {ragged.lines[row]} has {widths[row]} cells, but the header names "
                f"{len(names)} columns. Put quotes around cells that hold the separator, "
                "such as numbers with a comma, or complete the header."
            )
    return names


def _counts_rows(cells: Cells) -> bool:
    """R writes the rows' numbers with no name above them."""
    return bool(cells.texts.to_pylist() == ["1", "2", "3"])
