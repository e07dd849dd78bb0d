"""Readings at even times, and the periods that they make."""

import numpy as np

from curvecast.series import Readings, Stamps, cut_periods
from curvecast.series.stamps import NO_OFFSET

MONDAY = np.datetime64("2024-01-01")


def stamps(*times):
    clock = np.array(times, "datetime64[us]").ravel().astype(np.int64)
    return Stamps(clock, np.full_like(clock, NO_OFFSET))


def cut(values, spec, seconds=None, first=MONDAY):
    """Cut values that come every so many seconds, by default every step. NaN is no reading."""
    values = np.ravel(values).astype(float)
    times = np.datetime64(first) + np.arange(len(values)) * np.timedelta64(
        seconds or spec.step, "s"
    )
    return cut_periods(Readings.of(stamps(times), values, spec.timezone), spec)
