"""A series' periods as spans of its local clock, in the microseconds that storage counts."""

import re
from datetime import UTC, datetime

import numpy as np

from curvecast.series import SeriesSpec, Stamps
from curvecast.series.spec import StampPosition
from curvecast.series.stamps import FIRST_YEAR, LAST_YEAR
from curvecast.series.steps import HOUR
from curvecast.series.zones import MICROS, zone_info
from curvecast_server.errors import InvalidRequest
from curvecast_server.storage.records import EARLIEST, LATEST

_FURTHEST_EAST = 14 * HOUR


def now(timezone: str | None) -> datetime:
    """Return the time by the server's clock; with no timezone, in UTC."""
    return datetime.now(UTC if timezone is None else zone_info(timezone))


def latest_plausible(spec: SeriesSpec) -> int:
    """Return the latest local time that a reading made by now can have, with an hour to spare."""
    spare = HOUR + spec.step + (_FURTHEST_EAST if spec.timezone is None else 0)
    shown = now(spec.timezone).replace(tzinfo=UTC)
    return (int(shown.timestamp()) + spare) * MICROS


def local_time(start: np.datetime64) -> int:
    """Return the local time at which a date begins."""
    return int(start.astype("datetime64[us]").astype(np.int64))


def first_stamp(spec: SeriesSpec, start: np.datetime64) -> int:
    """Return the local time from which stamps fall into the period that begins on `start`."""
    return local_time(start) + (spec.stamps == "end")


def period_span(spec: SeriesSpec, start: np.datetime64) -> range:
    """Return the local times of the stamps in the period that begins on `start`."""
    return range(first_stamp(spec, start), first_stamp(spec, spec.shift(start)))


def local_span(
    start: datetime | None, stop: datetime | None, timezone: str | None, stamps: StampPosition
) -> range:
    """Return the local times of the stamps that `from` and `to` name. Either may be left open."""
    first, last = (
        default if end is None else int(Stamps.of([end]).local(timezone)[0])
        for end, default in ((start, EARLIEST), (stop, LATEST))
    )
    if first > last:
        raise InvalidRequest("from must not be later than to.")
    shift = stamps == "end"
    return range(first + shift, last + shift) or range(first, first + 1)


def with_lookback(spec: SeriesSpec, first: int) -> int:
    """Return the local time from which to read, for the slots whose stamps begin at `first`."""
    return first - (spec.lookback and spec.lookback + HOUR) * MICROS


def period_named(spec: SeriesSpec, curve_id: str) -> np.datetime64 | None:
    """Return the first date of the period whose id this is, if it is the id of one."""
    if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", curve_id):
        return None
    try:
        start = np.array([curve_id], "datetime64[D]")
    except ValueError:
        return None
    is_start = FIRST_YEAR <= int(curve_id[:4]) <= LAST_YEAR and spec.start_of(start) == start
    return start[0] if is_start else None
