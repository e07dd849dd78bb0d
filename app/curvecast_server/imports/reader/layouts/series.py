"""A timestamped series: a row for each reading, or a row for each day."""

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.series import Stamps
from curvecast.series.steps import DAY
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader.cells.counted_times import seconds_of_day
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.cells.moments import Moments
from curvecast_server.imports.reader.cells.numbers import has_any
from curvecast_server.imports.reader.contents import SeriesContents
from curvecast_server.imports.reader.errors import UnreadableFile
from curvecast_server.imports.reader.layouts.grids import grid_in_header
from curvecast_server.imports.reader.layouts.sensors import check_one_sensor
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.layouts.timeline import Timeline

_STRAY_DAYS = 5 * 365


def read_series(source: Source, timeline: Timeline) -> SeriesContents:
    """Read the timestamps and the one column of values."""
    if source.options.value is None and (days := _read_days(source, timeline)):
        return days
    used = [*timeline.columns, *timeline.again]
    column = source.value_column([*used, source.chosen("id", source.options.id)])
    values = usable_values(source, column, timeline.moments.known)
    timeline.check(source, ~np.isnan(values))
    rows = timeline.moments.known & ~np.isnan(values)
    stamps = timeline.moments.stamps
    if not rows.all():
        stamps, values = stamps[rows], values[rows]
    check_one_sensor(source, rows, stamps.instants(None), values, [*used, column])
    return _contents(source, stamps, values)


def usable_values(source: Source, column: int, has_time: Mask) -> Floats:
    """Read a column of values, and count the rows that give no reading."""
    numbers = source.values([column], has_time)
    absent = np.isnan(numbers.values) & ~numbers.unreadable
    source.findings.skip("no_time", int(np.sum(~has_time)))
    source.findings.skip("no_value", int(np.sum(has_time & absent)))
    source.findings.skip("not_a_number", int(np.sum(has_time & numbers.unreadable)))
    return numbers.values


def _read_days(source: Source, timeline: Timeline) -> SeriesContents | None:
    """Read a row for each date and a column for each time of day, if the table is so."""
    moments = timeline.moments
    if (moments.stamps.clock[moments.known] % (DAY * MICROS)).any():
        return None
    used = [*timeline.columns, *timeline.again]
    candidates = sorted(source.columns(Kind.NUMBER, used) + source.columns(Kind.EMPTY, used))
    header = grid_in_header(source, candidates)
    if header is None:
        return None
    if header.is_clock:
        seconds = header.points * (DAY // 24)
    elif len(header.columns) in (24, 48, 96) and header.could_count_hours:
        seconds = seconds_of_day(header.points, "header", source.findings)
    else:
        return None
    values = source.values(header.columns, moments.known).values.reshape(len(seconds), -1).T
    has_value = has_any(values)
    timeline.check(source, has_value)
    rows = moments.known & has_value
    source.findings.skip("no_time", int(np.sum(~moments.known)))
    source.findings.skip("no_value", int(np.sum(moments.known & ~has_value)))
    days, values = moments.stamps[rows], values[rows]
    check_one_sensor(source, rows, days.clock, np.nanmax(values, axis=1), [*used, *header.columns])
    repeated = days[np.repeat(np.arange(len(days)), len(seconds))]
    cells = Moments(repeated, ~np.isnan(values.ravel())).plus(np.tile(seconds, len(days)))
    return _contents(source, cells.stamps[cells.known], values.ravel()[cells.known])


def _contents(source: Source, stamps: Stamps, values: Floats) -> SeriesContents:
    if not len(values):
        raise UnreadableFile("No row of the file has both a time and a value.")
    source.findings.layout = "series"
    _warn_of_stray_dates(source, stamps)
    # In a file that runs backwards, the first 02:00 of an autumn night is the later one.
    if np.mean(np.diff(stamps.clock, append=0) < 0) > 0.9:
        stamps, values = stamps[::-1], values[::-1]
    zone = source.table.timezone
    return SeriesContents(stamps, values, timezone=zone if stamps.has_offset.all() else None)


def _warn_of_stray_dates(source: Source, stamps: Stamps) -> None:
    days = stamps.clock // (DAY * MICROS)
    low, high = np.quantile(days, [0.05, 0.95], method="nearest")
    margin = max(_STRAY_DAYS if high - low > 365 else 365, high - low)
    stray = (days < low - margin) | (days > high + margin)
    if stray.any():
        source.findings.warn(
            "stray_times",
            f"{stray.sum():,} readings lie years away from the rest, such as the one at "
            f"{stamps[stray][:1].to_text()[0]}. They were kept; check that their dates are right.",
        )
