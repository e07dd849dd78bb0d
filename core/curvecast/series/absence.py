"""Slots with no reading as zeros, for feeds that only report when there is something to count."""

from dataclasses import replace

import numpy as np

from curvecast.series.periods import Periods, check_size
from curvecast.series.spec import SeriesSpec

_LONGEST_SILENCE = np.timedelta64(31, "D")
"""Whole periods with no reading are zeros too, unless together they last longer than this."""


def with_zeros(periods: Periods, spec: SeriesSpec, elapsed: int | None = None) -> Periods:
    """Put 0 in each slot with no reading, if that is what `spec.absent` says it means.

    Args:
        elapsed: how many slots of the last period are known to be over, by default all. Those
            before its last reading are in any case.
    """
    if spec.absent != "zero" or not len(periods):
        return periods
    empty = (periods.counts == 0) & ~spec.skipped(periods.starts)
    if elapsed is not None:
        empty[-1, np.flatnonzero(periods.counts[-1]).max(initial=elapsed) :] = False
    return replace(periods, values=np.where(empty, 0.0, periods.values))


def with_silent_periods(
    periods: Periods, spec: SeriesSpec, stop: np.datetime64 | None = None
) -> Periods:
    """Do what `with_zeros` does, and add the periods before `stop` that have no reading at all."""
    if spec.absent != "zero":
        return periods
    heard = periods.counts.any(axis=1)
    starts, silent = periods.starts[heard], []
    if spec.period != "year":
        length = np.timedelta64(1 if spec.period == "day" else 7, "D")
        silences = np.diff(starts if stop is None else np.append(starts, stop)) - length
        for row in np.flatnonzero((silences >= length) & (silences <= _LONGEST_SILENCE)):
            silent.append(starts[row] + length * np.arange(1, silences[row] // length + 1))
    every = np.sort(np.concatenate([starts, *silent]))
    check_size(len(every), spec)
    whole, rows = Periods.empty(every, spec, periods.counts.dtype), every.searchsorted(starts)
    whole.values[rows], whole.counts[rows] = periods.values[heard], periods.counts[heard]
    return with_zeros(whole, spec)
