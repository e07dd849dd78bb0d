"""A series' periods as spans of its local clock, in the microseconds that storage counts."""

import re

import numpy as np

from curvecast.series import SeriesSpec
from curvecast.series.stamps import FIRST_YEAR, LAST_YEAR


def local_time(start: np.datetime64) -> int:
    """Return the local time at which a date begins."""
    return int(start.astype("datetime64[us]").astype(np.int64))


def period_span(spec: SeriesSpec, start: np.datetime64) -> range:
    """Return the local times of the period that begins on `start`."""
    return range(local_time(start), local_time(spec.shift(start)))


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
