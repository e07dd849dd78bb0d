"""The table among a file's titles, notes and empty rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from curvecast.arrays import Ints
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.kinds import Kind, kind_of
from curvecast_server.imports.reader.errors import (
    NothingMeasured,
    NotInFile,
    UnreadableFile,
    listed,
)
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats.blocks import find_blocks
from curvecast_server.imports.reader.formats.header import SEARCHED_ROWS, Shape, find_header
from curvecast_server.imports.reader.formats.spooled import Rows, SpooledRows
from curvecast_server.imports.reader.names import TOTAL
from curvecast_server.imports.reader.options import ReadOptions
from curvecast_server.imports.reader.table import Blocks, Cells, Table


def find_table(ragged: Rows, options: ReadOptions, findings: Findings) -> Table:
    """Leave out titles and empty rows, and name the columns after the header if there is one."""
    widths = ragged.widths()
    filled = np.flatnonzero(widths)
    if not len(filled):
        raise NothingMeasured("The file is empty.")
    shape = _shape(ragged, filled)
    header, first = _beginning(ragged, filled, shape, options)
    if blocks := find_blocks(ragged, filled, header, first, shape):
        wanted = np.isin(blocks.filters, options.filter)
        if wanted.any():
            blocks = replace(blocks, are_chosen=True)
            filled = filled[wanted[blocks.places(filled)]]
            header, first = _beginning(ragged, filled, _shape(ragged, filled), options)
        else:
            _check_joining(
                blocks, [] if header is None else ragged[filled[header]], options, findings
            )
    rows = _rows_of_data(ragged, filled[first:], options, findings)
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
                header=False,
            )
    limits.CELLS.check(len(names) * len(rows))
    limits.FLEET_CELLS.check(len(names) * findings.rows_read)  # A column is read with its gaps.
    return Table(
        names,
        ragged.load,
        rows,
        ragged.lines,
        has_header=header is not None,
        blocks=blocks,
        is_spooled=isinstance(ragged, SpooledRows),
    )


def _shape(ragged: Rows, filled: Ints) -> Shape:
    middle = filled[np.unique(np.linspace(len(filled) // 3, len(filled) - 1, 20).astype(int))]
    return Shape.of([ragged[row] for row in middle])


def _beginning(
    ragged: Rows, filled: Ints, shape: Shape, options: ReadOptions
) -> tuple[int | None, int]:
    return find_header((ragged[row] for row in filled[:SEARCHED_ROWS]), shape, options)


def _check_joining(
    blocks: Blocks, header: list[str], options: ReadOptions, findings: Findings
) -> None:
    """Refuse to join stacked tables, or warn of it, if they may be of several series."""
    if any(x.startswith("block=") for x in options.filter) and "block" not in header:
        raise blocks.question(NotInFile)
    if blocks.are_unlike:
        raise blocks.question()
    if blocks.are_titled:
        findings.warn(
            "several_series",
            f"The file's tables, {listed(blocks.labels, 5)}, were read as one series; if they "
            "are several, pick one with `filter`.",
            filter=[*options.filter, blocks.filters[0]],
        )


def _rows_of_data(ragged: Rows, rows: Ints, options: ReadOptions, findings: Findings) -> Ints:
    """Count the filled rows under the header, and leave out the totals at their end."""
    if not len(rows):
        raise NothingMeasured("The file has a header but no rows of data.")
    findings.rows_read = int(rows[-1] - rows[0] + 1)
    findings.skip("empty_row", findings.rows_read - len(rows))
    for _ in range(min(len(rows) - 1, SEARCHED_ROWS)):
        if not _is_total(ragged[rows[-1]], options):
            break
        findings.skip("total_row", 1)
        rows = rows[:-1]
    return rows


def _is_total(row: list[str], options: ReadOptions) -> bool:
    if options.sensor is not None and Kind.DATE in map(kind_of, row):
        return False  # A sensor may be called Total.
    label = next(filter(None, row), "")
    return TOTAL.names(label) and label[0].isalpha()


def _fitted_names(
    names: list[str], ragged: Rows, rows: Ints, widths: NDArray[np.integer], findings: Findings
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
    # A note under the table may have any number of commas; a row of data may not.
    too_wide = rows[widths[rows] > len(names)]
    if (row := min(_with_numbers(ragged, too_wide, widths, len(names) - 1), default=-1)) >= 0:
        raise UnreadableFile(
            f"Row {ragged.lines[row]} has {widths[row]} cells, but the header names "
            f"{len(names)} columns. Put quotes around cells that hold the separator, "
            "such as numbers with a comma, or complete the header."
        )
    return names


def _with_numbers(
    ragged: Rows, rows: Ints, widths: NDArray[np.integer], column: int
) -> Iterator[int]:
    """Yield, for each column from this one on, the first of the rows that has a number in it."""
    while len(rows := rows[widths[rows] > column]):
        texts, places = ragged.load(column, rows).encode()
        code = next((k for k, text in enumerate(texts) if kind_of(text) is Kind.NUMBER), None)
        if code is not None:
            rows, first = np.split(rows, [np.argmax(places == code)])
            yield int(first[0])
        column += 1


def _counts_rows(cells: Cells) -> bool:
    """R writes the rows' numbers with no name above them."""
    return bool(cells.texts.to_pylist() == ["1", "2", "3"])
