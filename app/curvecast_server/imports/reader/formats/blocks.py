"""Tables stacked in one file or sheet, each under its own title or header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from curvecast.arrays import Ints
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.kinds import Kind, kind_of
from curvecast_server.imports.reader.formats.header import Row, Shape
from curvecast_server.imports.reader.formats.ragged import RaggedRows
from curvecast_server.imports.reader.table import Blocks

_MOST_TITLE_ROWS = 20_000
_LONGEST_PREAMBLE = 10


@dataclass(frozen=True)
class _Heading:
    """The rows above a block's data, the first of which is the file's row `start`."""

    start: int
    header: Row | None
    titles: Sequence[Row]


def find_blocks(
    ragged: RaggedRows, filled: Ints, header: int | None, first: int, shape: Shape
) -> Blocks | None:
    """Divide the `filled` rows wherever words interrupt the data; None if they never do.

    `header` and `first` are the places in `filled` of the first header and row of data.
    """
    runs = _interruptions(ragged, filled[first:], shape)
    if not runs:
        return None
    known = None if header is None else ragged[filled[header]]
    above = [ragged[row] for row in filled[:first]]
    headings = [_Heading(0, known, [row for row in above if row != known])]
    for run in runs:
        rows = [ragged[row] for row in run]
        own = known if known in rows else next(filter(shape.is_header, rows[::-1]), None)
        rest = [row for row in rows if row != own]
        # A row of data whose time is unreadable has a number; a title need not.
        if own or any(Kind.NUMBER not in map(kind_of, row) for row in rest):
            headings.append(_Heading(int(run[0]), own or known, rest))
    if len(headings) == 1:
        return None
    titles = _differences([[_line(row) for row in one.titles] for one in headings])
    columns = _differences([one.header or () for one in headings]) if known else []
    labels = [
        " ".join(filter(None, parts))[:150].strip()
        for parts in zip(titles, columns or [""] * len(titles), strict=True)
    ]
    names_sensors = all(titles) and any(map(names.SENSOR.found_in, titles))
    return Blocks(
        np.array([one.start for one in headings]),
        [label or str(place) for place, label in enumerate(labels, start=1)],
        are_unlike=any(columns) or names_sensors,
    )


def _interruptions(ragged: RaggedRows, rows: Ints, shape: Shape) -> list[Ints]:
    """Return each run of rows, with data after it, that have words where the data have figures."""
    figures = [kind in (Kind.NUMBER, Kind.DATE) for kind in shape.kinds]
    column = shape.kinds.index(Kind.DATE) if Kind.DATE in shape.kinds else figures.index(True)
    suspects = np.flatnonzero(~ragged.begin_with_digit(column, rows))
    cells = ragged.load(column, rows[suspects])
    # Dates may begin with a name, as may a title: "May 17, 2024", "Site 12".
    is_date = Kind.DATE in shape.kinds and 2 * len(suspects) > len(rows)
    odd = suspects[~cells.matching(r"\d\D+\d|\d{4}$" if is_date else r"^\W*\d")]
    if not 0 < len(odd) <= _MOST_TITLE_ROWS:
        return []
    odd = np.array([k for k in odd if Kind.WORD in map(kind_of, ragged[rows[k]][: column + 1])])
    runs = [[int(place), int(place) + 1] for place in odd[:1]]
    for before, place in pairwise(odd.tolist()):
        between = range(before + 1, place)
        is_preamble = len(between) <= _LONGEST_PREAMBLE and not any(
            shape.is_reading(ragged[rows[k]]) for k in between
        )
        if not is_preamble:
            runs.append([place, place])
        runs[-1][1] = place + 1
    return [
        rows[start:stop]
        for start, stop in runs
        if any(shape.is_reading(ragged[row]) for row in rows[stop : stop + _LONGEST_PREAMBLE])
    ]


def _line(row: Row) -> str:
    return re.sub(r"\s+", " ", " ".join(row)).strip()


def _differences(texts: Sequence[Sequence[str]]) -> list[str]:
    """Return for each list of texts those that not all of the lists have."""
    shared = set.intersection(*(set(map(names.comparable, own)) for own in texts))
    return [" ".join(x for x in own if x and names.comparable(x) not in shared) for own in texts]
