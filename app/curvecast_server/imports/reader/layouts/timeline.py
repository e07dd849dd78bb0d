"""The columns that say when each row was measured, and their timestamps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series import Stamps, infer_step
from curvecast.series.stamps import EARLIEST, FIRST_YEAR, LAST_YEAR, LATEST
from curvecast.series.steps import DAY, MINUTE
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.counted_times import (
    parse_counted_times,
    parse_packed_dates,
    seconds_of_dates,
    seconds_of_day,
)
from curvecast_server.imports.reader.cells.dates import full_years
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.cells.moments import Moments
from curvecast_server.imports.reader.cells.written_times import parse_written_times
from curvecast_server.imports.reader.errors import AmbiguousFile, UnreadableFile, quoted
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.table import Cells, Column

_HALVES = frozenset({"AM", "PM", "am", "pm", ""})
_MOST_NAMED_M = 4


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each row's timestamp, the `columns` it came from, and those that say the same `again`.

    It `is_numbered` if the times of day are the numbers of slots.
    """

    moments: Moments
    columns: Sequence[int]
    again: Sequence[int] = ()
    is_numbered: bool = False

    def part(self, rows: Ints) -> "Timeline":
        """Return the timestamps of some rows."""
        return replace(self, moments=Moments(self.moments.stamps[rows], self.moments.known[rows]))

    def check(self, source: Source, has_value: Mask) -> None:
        """Refuse stray years, and too many rows that have a value but no readable time."""
        clock, known = self.moments.stamps.clock, self.moments.known
        stray = known & has_value & ((clock < EARLIEST) | (clock > LATEST))
        if stray.any():
            raise UnreadableFile(
                f"{source.describe(self.columns[0], int(stray.argmax()))} is outside the years "
                f"{FIRST_YEAR} to {LAST_YEAR}; correct or remove that row."
            )

        def describe(row: int) -> str:
            cells = " with ".join(source.describe(column, row) for column in self.columns[:2])
            return f"{cells} is not a date and time"

        remedy = "Correct them, or name the right columns with the option `time`."
        source.tolerate(has_value & ~known, known, describe, remedy, "unreadable_times")
        source.findings.time = [source.table.label(column) for column in self.columns]


def find_timeline(source: Source) -> Timeline | None:
    """Read the columns that `time` names, or find them; None if the rows have no timestamps."""
    if source.options.time:
        columns = [source.table.find(name, "time") for name in source.options.time]
        if len(columns) > 1:
            return _combined(source, columns)
        return _completed(source, columns, ())
    taken = [
        source.chosen(name, getattr(source.options, name)) for name in ("value", "id", "group")
    ]
    if source.options.layout == "long" and source.options.id is None:
        taken.append(source.named(names.CURVE))
    candidates = source.columns(Kind.DATE, taken) or _counted_columns(source, taken)
    if candidates:
        best = _best_of(source, candidates)
        return _completed(source, [best], [column for column in candidates if column != best])
    year, day = source.named(names.YEAR, taken), source.named(names.DAY, taken)
    month = _month_column(source, taken)
    parts = [month, day] if month is not None else [source.named(names.DAY_OF_YEAR, taken)]
    if year is None or parts[0] is None or (len(source.table.names[year]) == 1 and day is None):
        return None
    return _completed(source, [year, *(part for part in parts if part is not None)], ())


def required(source: Source, timeline: Timeline | None) -> Timeline:
    """Ask for the column of times, if none was found."""
    if timeline is None:
        labels = [source.table.label(k) for k in range(min(len(source.table.names), 1000))]
        raise AmbiguousFile("No column was found to hold dates and times.", "time", labels)
    return timeline


def _month_column(source: Source, taken: Sequence[int | None]) -> int | None:
    """M and MM may be the minute, which is 0 or over 12 now and then."""
    first = column = source.named(names.MONTH, taken)
    for _ in range(_MOST_NAMED_M):
        if column is None or not names.MINUTE.names(source.table.names[column]):
            break
        numbers = source.counts(source.table.column(column))
        if np.mean((numbers < 1) | (numbers > 12)) < 0.05:
            break
        taken = [*taken, column]
        column = source.named(names.MONTH, taken)
    return first if column is None else column


def _counted_columns(source: Source, taken: Sequence[int | None]) -> list[int]:
    """Numbers are only timestamps under a fitting name, or if they come first and run one way."""
    table = source.table
    found = []
    for column in source.columns(Kind.NUMBER, taken)[:20]:
        name = table.names[column]
        is_named = names.TIME.occurs_in(name) or (names.DAY.names(name) and len(name) > 2)
        is_first = column == 0 and not names.SENSOR.names(table.names[0])
        if is_named or is_first or (column < 3 and not table.has_header):
            numbers = source.counts(table.column(column))
            if is_named:
                found += [column] if _moments(source, [column], Findings()) else []
            elif parse_counted_times(numbers) is not None and _is_steady(numbers):
                found.append(column)
    return found


def _is_steady(numbers: Floats) -> bool:
    steps = np.sign(np.diff(numbers[~np.isnan(numbers)]))
    return bool(steps.any() and max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.95)


def _best_of(source: Source, candidates: list[int]) -> int:
    """Of several columns of times, take the finest; of an interval's two ends, its start."""
    table = source.table
    coarse: list[int] = []
    if len(candidates) > 1:
        counts = {column: table.streamed(column).count_distinct() for column in candidates[:20]}
        candidates = [k for k, count in counts.items() if count > 0.75 * max(counts.values())]
        coarse = [column for column in counts if column not in candidates]
        candidates = _without_ends(source, candidates)
    if len(candidates) > 1:
        every = [_moments(source, [column], Findings()) for column in candidates]
        first, *others = every
        # Of local time and UTC, the file's own column of dates follows one.
        dates = _moments(source, coarse[:1], Findings()) if coarse else None
        dated = [k for k, own in zip(candidates, every, strict=True) if _lie_on(own, dates)]
        if len(dated) == 1:
            return dated[0]
        is_interval = first and all(other and _ends_intervals(first, other) for other in others)
        clocks = {names.CLOCK_NAME.found_in(table.names[column]) for column in candidates}
        if not is_interval or len(clocks) > 1:
            labels = [table.label(column) for column in candidates]
            raise AmbiguousFile("Several columns could hold the times.", "time", labels)
    return candidates[0]


def _without_ends(source: Source, columns: list[int]) -> list[int]:
    return [k for k in columns if names.side_of_interval(source.table.names[k]) != "end"] or columns


def _lie_on(moments: Moments | None, dates: Moments | None) -> bool:
    if moments is None or dates is None:
        return False
    lag = (moments.stamps.clock - dates.stamps.clock)[moments.known & dates.known]
    return bool(len(lag) and ((lag >= 0) & (lag <= DAY * MICROS)).all())


def _ends_intervals(first: Moments, other: Moments) -> bool:
    """Whether the other column says the same as the first, or the same one step later."""
    both = first.known & other.known
    step = infer_step(first.stamps[both]) or 0
    lag = other.stamps.clock[both] - first.stamps.clock[both]
    return bool(both.any() and np.mean((lag >= 0) & (lag <= step * MICROS) & (lag == lag[0])) > 0.9)


def _completed(source: Source, dates: list[int], again: Sequence[int]) -> Timeline | None:
    """Add the time of day, if the dates repeat and other columns tell it."""
    moments = _moments(source, dates, source.findings)
    if moments is None:
        return None
    are_dates = moments.shared_time_of_day() == 0
    if not are_dates or len(np.unique(moments.stamps.clock[moments.known])) == moments.known.sum():
        return Timeline(moments, dates, again)
    taken = [*dates, source.chosen("value", source.options.value)]
    clocks = source.columns(Kind.CLOCK, taken)
    starts = _without_ends(source, clocks)
    hour = starts[0] if starts else _hour_column(source, taken)
    if hour is None:
        return Timeline(moments, dates, again)
    # 200108 is a month, but a day if it has hours.
    if len(dates) == 1 and all(len(text) == 6 for text in source.table.sample(dates[0])):
        cells, dayfirst = source.table.column(dates[0]), source.options.dayfirst
        moments = parse_packed_dates(cells, dayfirst, source.findings) or moments
    halves = (k for k in source.columns(Kind.WORD) if _HALVES.issuperset(source.table.sample(k)))
    detail = next(halves, None) if starts else source.named(names.MINUTE, [*taken, hour])
    times = [hour] if detail is None else [hour, detail]
    return _with_times(source, Timeline(moments, dates, again), times)


def _hour_column(source: Source, taken: Sequence[int | None]) -> int | None:
    """Return one that is named for the hour, or else has that in its name and runs through it."""
    if (column := source.named(names.HOUR, taken)) is not None:
        return column
    for column in source.columns(Kind.NUMBER, taken)[:20]:
        if names.HOUR.occurs_in(source.table.names[column]):
            hours = set(source.counts(source.table.column(column)).tolist())
            if 23 <= len(hours) <= 25 and hours <= set(range(26)):
                return column
    return None


def _combined(source: Source, columns: list[int]) -> Timeline | None:
    """Read a date and a time, in either order, or a year, month, day, hour and minute."""
    kinds = source.table.kinds
    columns = sorted(columns, key=lambda column: kinds[column] is not Kind.DATE)
    count = 1 if _moments(source, columns[:1], Findings()) else 3
    dates, times = columns[:count], columns[count:]
    moments = _moments(source, dates, source.findings)
    if moments is None or len(times) > 2:
        raise UnreadableFile(
            "The option `time` must name a timestamp, a date and a time, "
            "or a year, month, day, hour and minute."
        )
    timeline = Timeline(moments, dates)
    return _with_times(source, timeline, times) if times else timeline


def _moments(source: Source, columns: Sequence[int], findings: Findings) -> Moments | None:
    table = source.table
    if table.kinds[columns[0]] is not Kind.NUMBER:
        moments = parse_written_times(table.streamed(columns[0]), source.options.dayfirst, findings)
        return moments if moments.known.any() or table.kinds[columns[0]] is Kind.DATE else None
    if len(columns) == 1:
        cells = table.column(columns[0])
        counted = parse_counted_times(source.counts(cells))
        # 050108 is no count of Excel's days.
        if counted is None or any(text.startswith("0") for text in table.sample(columns[0])):
            return parse_packed_dates(cells, source.options.dayfirst, findings) or counted
        return counted
    if table.kinds[columns[1]] is Kind.WORD:
        return parse_written_times(table.streamed(*columns), None, findings)
    years, *parts = (source.counts(table.column(column)) for column in columns)
    years = np.where(years < 100, full_years(years), years)
    ones = np.ones(len(table))
    if names.DAY_OF_YEAR.names(table.names[columns[1]]):
        days = np.where((parts[0] >= 1) & (parts[0] <= 366), parts[0] - 1, np.nan)
        return Moments.from_seconds(seconds_of_dates(years, ones, ones) + days * DAY)
    return Moments.from_seconds(seconds_of_dates(years, parts[0], [*parts, ones][1]))


def _with_times(source: Source, dates: Timeline, times: Sequence[int]) -> Timeline:
    table, moments = source.table, dates.moments
    timeline = replace(dates, columns=[*dates.columns, *times])
    cells = table.column(times[0])
    is_coded = all(re.fullmatch("(HE?)[0-9]{1,2}", text) for text in table.sample(times[0]))
    if is_coded:
        cells = Cells(pc.utf8_ltrim(cells.texts, "HE"))
    if is_coded or table.kinds[times[0]] is Kind.NUMBER:
        name = quoted(table.label(times[0]))
        seconds, is_numbered = seconds_of_day(source.counts(cells), name, source.findings)
        if len(times) > 1:
            minutes = source.counts(table.column(times[1]))
            seconds += np.where((minutes >= 0) & (minutes < 60), minutes, np.nan) * MINUTE
        return replace(timeline, moments=moments.plus(seconds), is_numbered=is_numbered)

    def on_day_zero(rows: Ints) -> Cells:
        first, *rest = (table.load(column, rows).texts for column in times)
        # Some sheets put Excel's day zero before each time.
        first = pc.replace_substring_regex(first, "^1(899-12-3[01]|900-01-0[01])[ T]", "")
        return Cells(pc.binary_join_element_wise("1970-01-01", first, *rest, " "))

    clock = parse_written_times(Column(on_day_zero, table.rows), None, Findings())
    known = moments.known & clock.known & cells.matching(".")
    stamps = Stamps(moments.stamps.clock + clock.stamps.clock, clock.stamps.offsets)
    return replace(timeline, moments=Moments(stamps, known))
