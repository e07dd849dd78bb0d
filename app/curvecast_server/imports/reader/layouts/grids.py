"""The grid of plain curves, from a header or from a column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from curvecast.arrays import Floats, Ints
from curvecast.series import Stamps, infer_step
from curvecast.series.steps import DAY, HOUR
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader.cells.kinds import Kind, kind_of
from curvecast_server.imports.reader.cells.written_times import (
    parse_times_of_day,
    parse_written_times,
)
from curvecast_server.imports.reader.errors import UnreadableFile
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.table import Cells

_NUMBERED = re.compile(r"(\D*?)((?:(?<!\w)-)?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?)(\D*)")
_SLOT_STEM = re.compile(
    r"(h|hh|he|hr|hour|hora|heure|ora|stunde|uhr|uur|t|p|v|q|qh|i|int|interval|period|slot|"
    r"val|value|wert|vol|kwh)?"
)


@dataclass(frozen=True, eq=False)
class HeaderGrid:
    """Columns whose names are points of a grid; `stem` is the text around each name's number."""

    columns: Sequence[int]
    points: Floats
    stem: str = ""
    is_clock: bool = False

    @property
    def could_count_hours(self) -> bool:
        """Whether the names are like 1, h01 or Hour 1, and not like sensor1."""
        return bool(re.fullmatch(_SLOT_STEM, self.stem.strip(" _").lower()))


def grid_in_header(source: Source, columns: Sequence[int]) -> HeaderGrid | None:
    """Read names such as 0.5, t12, 08:15 or dates as a grid, if most of the columns have them."""
    names = {column: source.table.names[column] for column in columns}
    kinds = {column: kind_of(name) for column, name in names.items()}
    for kind in (Kind.CLOCK, Kind.DATE):
        found = [column for column in columns if kinds[column] is kind]
        if len(found) > max(1, len(columns) / 2):
            points = _times(source, _cells([names[column] for column in found]), kind)
            return _checked(HeaderGrid(found, points, is_clock=kind is Kind.CLOCK))
    parts = {k: match for k, name in names.items() if (match := _NUMBERED.fullmatch(name[:100]))}
    stems = Counter((match[1], match[3]) for match in parts.values())
    if not stems:
        return None
    stem, count = stems.most_common(1)[0]
    if count <= max(1, len(columns) / 2):
        return None
    found = [column for column, match in parts.items() if (match[1], match[3]) == stem]
    points = source.counts(_cells([parts[column][2] for column in found]))
    return _checked(HeaderGrid(found, points, "".join(stem)))


def positions_in(source: Source, column: int) -> Floats:
    """Read a column of numbers, or of times of day as hours; NaN where a cell is neither."""
    cells = source.table.column(column)
    if source.table.kinds[column] is Kind.CLOCK:
        return parse_times_of_day(cells) / HOUR
    return source.counts(cells)


def elapsed(stamps: Stamps, curves: Ints | None = None) -> Floats:
    """Turn timestamps into hours since midnight, or days if they are at least a day apart.

    Curves that cover the same time count from its first day. Others each count from their own
    first day, or from 1 January if each of them is a year.
    """
    is_daily = (infer_step(stamps) or DAY) >= DAY
    days = stamps.clock // (DAY * MICROS)
    curves = (
        np.zeros(len(stamps), np.int64)
        if curves is None
        else np.unique(curves, return_inverse=True)[1]
    )
    first, last = np.full(curves.max() + 1, days.max()), np.full(curves.max() + 1, days.min())
    np.minimum.at(first, curves, days)
    np.maximum.at(last, curves, days)
    years = first.view("datetime64[D]").astype("datetime64[Y]")
    if first.max() < last.min():
        first[:] = first.min()
    elif is_daily and len(np.unique(years)) == len(years) and (last < _days(years + 1)).all():
        first = _days(years)
    since: Ints = stamps.clock - first[curves] * DAY * MICROS
    return since / ((DAY if is_daily else HOUR) * MICROS)


def _days(years: NDArray[np.datetime64]) -> Ints:
    return years.astype("datetime64[D]").view(np.int64)


def _times(source: Source, cells: Cells, kind: Kind) -> Floats:
    if kind is Kind.CLOCK:
        hours = parse_times_of_day(cells) / HOUR
        # A day that runs from 01:00 to 00:00, or back from 00:00 to 01:00, ends at midnight.
        for end, beside in ((-1, -2), (0, 1))[: len(hours) - 1]:
            if hours[end] == 0 and hours[beside] == hours.max():
                hours[end] = 24
        return hours
    moments = parse_written_times(cells, source.options.dayfirst, source.findings)
    return elapsed(moments.stamps) if moments.known.all() else np.full(len(cells), np.nan)


def _cells(texts: Sequence[str]) -> Cells:
    return Cells(pa.array(texts, pa.string()))


def _checked(grid: HeaderGrid) -> HeaderGrid | None:
    if np.isnan(grid.points).any():
        return None
    order = np.argsort(grid.points, kind="stable")
    if len(repeats := np.flatnonzero(grid.points[order][1:] == grid.points[order][:-1])):
        raise UnreadableFile(
            f"The header has the grid point {grid.points[order][repeats[0]]:g} twice, "
            f"the second time in column {grid.columns[order[repeats[0] + 1]] + 1}; remove one."
        )
    return replace(
        grid, columns=[grid.columns[place] for place in order], points=grid.points[order]
    )
