"""A day's forecasts from what was known then, with screening or without, and their scores."""

from collections.abc import Iterable

import numpy as np

from benchmarks.fault_trial.datasets import RawSensor
from benchmarks.live_trial.trial import CUT_OFF_HOURS, SCORED_LEVEL
from curvecast import Calendar, Forecaster
from curvecast.arrays import Floats
from curvecast.cache import MemoryCache
from curvecast.evaluation.scores import interval_score
from curvecast.series import fill_gaps
from curvecast.series.screening import screen, screen_current

_LONGEST_HISTORY = 365


def total_score(
    sensor: RawSensor, truth: Floats, days: Iterable[int], cache: MemoryCache, *, screened: bool
) -> float:
    """Add up the interval scores of some days' forecasts, judged by the (n, T) `truth`."""
    return sum(_score(sensor, truth[day], day, cache, screened) for day in days)


def _score(sensor: RawSensor, truth: Floats, day: int, cache: MemoryCache, screened: bool) -> float:
    spec, periods, grid = sensor.spec, sensor.periods, sensor.spec.grid
    history, start = periods[max(0, day - _LONGEST_HISTORY) : day], periods.starts[day]
    screening = screen(history, spec) if screened else None
    filled = fill_gaps(screening.values if screening else history.values, grid)
    calendar = Calendar(
        period="day", starts=history.starts[filled.usable], holidays=sensor.holidays
    )
    total = 0.0
    for hour in CUT_OFF_HOURS:
        today, curves = np.where(grid < hour, periods.values[day], np.nan), filled.values
        if screening:
            counts = periods.counts[day] * (grid < hour)
            faulty, findings = screen_current(screening.norms, spec, start, today, counts)
            today[faulty] = np.nan
            for finding in findings:
                today[grid < (finding.start - start) / np.timedelta64(1, "h")] *= finding.factor
                curves = curves * finding.factor
        model = Forecaster(cache=cache).fit(curves, grid, calendar=calendar)
        band = model.predict(today, levels=[SCORED_LEVEL], bands=["forecast"], start=start).forecast
        (interval,) = band.intervals
        scores = interval_score(interval.lower, interval.upper, truth, SCORED_LEVEL)
        total += np.nansum(scores[grid >= hour])
    return total
