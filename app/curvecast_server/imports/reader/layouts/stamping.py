"""Which end of its interval a row's timestamp marks, as far as the file says."""

from dataclasses import replace

import numpy as np

from curvecast.arrays import Ints
from curvecast.series import infer_step
from curvecast.series.steps import DAY, HOUR
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.cells.written_times import are_ranges
from curvecast_server.imports.reader.contents import Stamping
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.layouts.timeline import Timeline

_DAY = DAY * MICROS


def read_stamping(source: Source, timeline: Timeline) -> tuple[Timeline, Stamping]:
    """Return what the file says, and the timeline with a day's closing 00:00 on the next date."""
    table, moments = source.table, timeline.moments
    clock = moments.stamps.clock
    sides = (names.side_of_interval(table.names[column]) for column in timeline.columns[::-1])
    side = next(filter(None, sides), None)
    has_end = side != "end" and any(
        names.side_of_interval(table.names[column]) == "end" and len(set(table.sample(column))) > 2
        for column in [*timeline.again, *source.columns(Kind.CLOCK)]
    )
    if timeline.is_numbered or are_ranges(table.sample(timeline.columns[-1])):
        return timeline, Stamping(side if timeline.is_numbered else None, has_both_ends=True)
    if has_end:
        return timeline, Stamping(has_both_ends=True)
    midnights = np.flatnonzero(moments.known & (clock % _DAY == 0))
    if len(midnights) == moments.known.sum():
        # A date such as "week ending 7 January" is a day of its interval.
        has_clock = any(":" in text for text in table.sample(timeline.columns[-1]))
        return timeline, Stamping(side if has_clock else None)
    if len(midnights) and _close_their_dates(clock, midnights, timeline):
        late = np.zeros(len(clock))
        late[midnights] = DAY
        return replace(timeline, moments=moments.plus(late)), Stamping(side or "end")
    if side is None and len(midnights) and clock[moments.known].min() % _DAY:
        written = table.load(timeline.columns[-1], table.rows[midnights])
        side = "end" if written.matching(r"(^|[\sT_]|^\d{8})24([:.]?00|$)").all() else None
    return timeline, Stamping(side)


def _close_their_dates(clock: Ints, midnights: Ints, timeline: Timeline) -> bool:
    """Whether 00:00 stands next to the last time of its own date, and not next to the first."""
    before, after = (
        clock.take(midnights + shift, mode="clip") - clock[midnights] for shift in (-1, 1)
    )
    is_late = [(gap > _DAY - 6 * HOUR * MICROS) & (gap < _DAY) for gap in (before, after)]
    is_outside = [(gap <= 0) | (gap > _DAY) for gap in (before, after)]
    closes = (is_late[0] & is_outside[1]) | (is_late[1] & is_outside[0])
    if closes.mean() <= 0.9:
        return False
    return (infer_step(timeline.moments.stamps[timeline.moments.known]) or DAY) < 6 * HOUR
