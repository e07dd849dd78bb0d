"""A road whose flow is halved for good. The release runs this module too."""

from dataclasses import replace

import numpy as np

from benchmarks.live_trial.forecasts import fitted_before
from benchmarks.live_trial.trial import SCORED_LEVEL, Sensor
from curvecast.arrays import Floats
from curvecast.cache import MemoryCache

DAYS = 10


def halved(sensor: Sensor, first: int) -> Sensor:
    """Halve the flow from the day at position `first`."""
    factors = np.where(np.arange(len(sensor.dates)) < first, 1, 0.5)
    return replace(sensor, curves=sensor.curves * factors[:, None])


def coverage_after(sensor: Sensor, first: int) -> Floats:
    """Return the (DAYS, 2) coverage and width over the mean flow, from the day at `first`."""
    days, cache = [], MemoryCache()
    for day in range(first, first + DAYS):
        model, truth, points = fitted_before(sensor, day, cache), sensor.curves[day], []
        for seen in sensor.cut_offs:
            start = sensor.dates[day]
            band = model.predict(
                truth[:seen], levels=[SCORED_LEVEL], bands=["forecast"], start=start
            )
            (interval,) = band.forecast.intervals
            covered = (interval.lower <= truth) & (truth <= interval.upper)
            points.append(
                np.array([covered, (interval.upper - interval.lower) / truth.mean()])[:, seen:]
            )
        days.append(np.hstack(points).mean(axis=1))
    return np.array(days)
