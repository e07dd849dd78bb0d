"""curvecast's forecasts with its defaults. The release and the checkout both run this module."""

import numpy as np

from benchmarks.live_trial.trial import LEVELS, Sensor, scored_hours, scored_slots
from curvecast import Calendar, Forecaster
from curvecast.arrays import Floats
from curvecast.cache import MemoryCache


def fitted_before(sensor: Sensor, day: int, cache: MemoryCache | None = None) -> Forecaster:
    """Return a new forecaster that knows the days before the one at position `day`.

    A `cache` that the days share saves tuning again, and changes no answer.
    """
    calendar = Calendar(period="day", starts=sensor.dates[:day], holidays=sensor.holidays)
    return Forecaster(cache=cache).fit(sensor.curves[:day], sensor.grid, calendar=calendar)


def forecasts(sensor: Sensor) -> Floats:
    """Return the (tested days, scored points, levels, 2) lower and upper edges."""
    days, cache = [], MemoryCache()
    for day in sensor.tested:
        model, edges = fitted_before(sensor, day, cache), []
        for seen in sensor.cut_offs:
            band = model.predict(
                sensor.curves[day, :seen],
                levels=LEVELS,
                bands=["forecast"],
                start=sensor.dates[day],
            ).forecast
            edges.append([(interval.lower, interval.upper) for interval in band.intervals])
        days.append(np.array(edges)[scored_hours()[0], :, :, scored_slots(sensor)])
    return np.array(days)
