"""Which of a file's first rows is the header, and where its data begin."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest

import numpy as np

from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.kinds import Kind, kind_of, usual_kind
from curvecast_server.imports.reader.errors import NothingMeasured, UnreadableFile
from curvecast_server.imports.reader.options import ReadOptions

SEARCHED_ROWS = 1000
LONGEST_PREAMBLE = 10
"""Of rows in a row that look like data."""
_COMPARED_COLUMNS = 200

Row = Sequence[str]


@dataclass(frozen=True)
class Shape:
    """What data look like: some rows from far down, and their usual kinds of cell and width."""

    body: Sequence[Row]
    kinds: Sequence[Kind]
    width: int

    @staticmethod
    def of(body: Sequence[Row]) -> "Shape":
        width = int(np.median([len(row) for row in body]))
        cells = (row[: min(width, _COMPARED_COLUMNS)] for row in body)
        kinds = [usual_kind(column) for column in zip_longest(*cells, fillvalue="")]
        if not {Kind.NUMBER, Kind.DATE} & set(kinds):
            raise NothingMeasured(
                "The file holds no table of numbers. It needs a row for each reading, "
                "with a time and a value, or a row or a column for each curve."
            )
        return Shape(body, kinds, width)

    def is_reading(self, row: Row) -> bool:
        """Whether a row is data beyond doubt: "From, 2024-01-08" has a date in its place too."""
        if not (fits := _is_data(row, self.kinds, self.width)) or Kind.DATE not in self.kinds:
            return fits
        pairs = set(zip_longest(self.kinds, map(kind_of, row), fillvalue=Kind.EMPTY))
        if (Kind.NUMBER, Kind.WORD) in pairs or (Kind.CLOCK, Kind.EMPTY) in pairs:
            return False
        if Kind.NUMBER in self.kinds:
            return (Kind.NUMBER, Kind.NUMBER) in pairs
        return (Kind.WORD, Kind.EMPTY) not in pairs

    def is_header(self, row: Row) -> bool:
        """Whether a row has a name, and no figure, for about every column."""
        kinds = [kind_of(cell) for cell in row if cell]
        return len(kinds) >= self.width - 1 and set(kinds) == {Kind.WORD} and len({*row} - {""}) > 1


def find_header(head: Iterable[Row], shape: Shape, options: ReadOptions) -> tuple[int | None, int]:
    """Return the places in `head` of the header, if there is one, and of the first row of data."""
    body, kinds, width = shape.body, shape.kinds, shape.width
    rows: list[Row] = []
    fits: list[bool] = []
    head = iter(head)
    for row in head:
        rows.append(row)
        fits.append(_is_data(row, kinds, width))
        if fits[-2:] == [True, True] and all(map(shape.is_reading, rows[-2:])):
            break
    if not any(fits):
        raise UnreadableFile(f"No data begin in the first {SEARCHED_ROWS:,} rows of the file.")
    after = _end_of_preamble(rows, [] if options.header is False else head, shape)
    fits = [_is_data(row, kinds, width) for row in rows] if len(rows) > len(fits) else fits
    pairs = (k for k in range(after, len(fits) - 1) if fits[k] and fits[k + 1])
    start = next(pairs, fits.index(True, after))
    if options.header is False:
        return None, start
    candidates = [place for place in range(start) if _could_name(rows[place], width)]
    if candidates:
        header = max(candidates, key=lambda place: (_merit(rows[place], kinds, options), place))
        if Kind.DATE in kinds or not _is_grid(rows[start], body, titled=True):
            # A row of units is passed over; a faulty row of data stays, to be counted.
            below = range(header + 1, start)
            faulty = (k for k in below if fits[k] or Kind.NUMBER in map(kind_of, rows[k]))
            return header, next(faulty, start)
    is_declared = options.header or _count_named(rows[start], options)
    if is_declared or (Kind.DATE not in kinds and _is_grid(rows[start], body, titled=False)):
        return start, start + 1
    return None, start


def _end_of_preamble(rows: list[Row], more: Iterable[Row], shape: Shape) -> int:
    """Return the place after a header that follows rows which look like data; else 0.

    If nothing above the first reading could be a header, `rows` is extended to look below it.
    """
    sure = next((k for k, row in enumerate(rows) if shape.is_reading(row)), 0)
    if Kind.DATE not in shape.kinds or any(_could_name(row, shape.width) for row in rows[:sure]):
        return max((k + 1 for k in range(sure) if shape.is_header(rows[k])), default=0)
    rows += islice(more, LONGEST_PREAMBLE)
    for place, (row, below) in enumerate(pairwise(rows), start=1):
        if shape.is_header(row) and any(map(names.TIME.occurs_in, row)) and shape.is_reading(below):
            return place
    return 0


def _is_data(row: Row, kinds: Sequence[Kind], width: int) -> bool:
    pairs = list(zip(kinds, map(kind_of, row), strict=False))
    if not pairs or (len(row) == 1 and width > 1):
        return False
    if row[0].startswith("#"):  # A comment, unless it is a label such as #12 before a reading.
        is_reading = {(Kind.DATE, Kind.DATE), (Kind.NUMBER, Kind.NUMBER)} <= set(pairs)
        return is_reading and len(row) == width and row[0][1:2].isalnum()
    if Kind.DATE in kinds:
        return (Kind.DATE, Kind.DATE) in pairs
    typed = [(usual, seen) for usual, seen in pairs if usual in (Kind.NUMBER, Kind.CLOCK)]
    agreeing = sum(usual is seen for usual, seen in typed)
    differing = sum(seen not in (usual, Kind.EMPTY) for usual, seen in typed)
    opens_with_name = bool(typed) and typed[0][1] is Kind.WORD
    could_be_title = agreeing < 3 and sum(map(bool, row)) < width / 2
    return agreeing > differing and not opens_with_name and not could_be_title


def _could_name(row: Row, width: int) -> bool:
    filled = sum(map(bool, row))
    return (filled >= width - 1 >= 1 and not row[0]) or filled >= max(min(2, width), width / 2)


def _merit(row: Row, kinds: Sequence[Kind], options: ReadOptions) -> tuple[int, ...]:
    """Rank rows above the data: notes, a row of units and the header can all be as wide."""
    cells = row[:_COMPARED_COLUMNS]
    times = [cell for cell, kind in zip(cells, kinds, strict=False) if kind is Kind.DATE]
    return (
        _count_named(row, options),
        sum(map(bool, cells)) >= len(kinds) - 1 and len(cells) <= len(kinds) + 1,
        not any(kind_of(cell) is Kind.DATE for cell in cells),
        not _has_units(cells),
        any(names.TIME.occurs_in(cell) for cell in times),
        min(sum(kind_of(cell) is Kind.WORD for cell in set(cells)), len(kinds)),
    )


def _has_units(row: Row) -> bool:
    # Campbell loggers begin their row of units with TS and RN.
    return list(row[:2]) == ["TS", "RN"] or any(re.fullmatch(r"[(\[].*[)\]]", cell) for cell in row)


def _count_named(row: Row, options: ReadOptions) -> int:
    known = {names.comparable(cell) for cell in row}
    wanted = (name for name in options.named_columns if not name.isdigit())
    return sum(names.comparable(name) in known for name in wanted)


def _is_grid(row: Row, body: Sequence[Row], *, titled: bool) -> bool:
    """Whether a first row of numbers is the grid of the curves under it, or their numbers."""
    points = _numbers(row)
    if len(points) < 2 or not _rises(points):
        return False
    if any(names.CURVE.names(cell) or names.GROUP.names(cell) for cell in row[:2]):
        return True
    others = [_numbers(other) for other in body if other != row]
    if titled or not others or len(points) < 3:
        return False
    if not row[0] and all(other[0] for other in body if other != row):
        return True
    if _is_even(points):
        return not any(len(other) == len(points) and _is_even(other) for other in others) and (
            len(points) >= 5 or points[0] in (0, 1)
        )
    return len(points) >= 10 and not any(_rises(other) for other in others)


def _numbers(row: Row) -> list[float]:
    plain = (
        cell
        for cell in row
        if re.fullmatch(r"-?[0-9]{1,30}([.,][0-9]*)?([eE][-+]?[0-9]{1,2})?", cell)
    )
    return [float(cell.replace(",", ".")) for cell in plain]


def _rises(points: Sequence[float]) -> bool:
    return all(before < after for before, after in pairwise(points))


def _is_even(points: Sequence[float]) -> bool:
    steps = np.diff(points)
    return bool(steps.min() > 0 and np.ptp(steps) < 0.02 * steps.min())
