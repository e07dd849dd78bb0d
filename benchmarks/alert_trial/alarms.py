"""One sensor's last days, reading by reading, under the rules of `deploy/prometheus/alerts.yml`."""

import numpy as np
import pandas as pd

from benchmarks.live_trial.forecasts import fitted_before
from benchmarks.live_trial.trial import Sensor
from curvecast.arrays import Ints
from curvecast.cache import MemoryCache
from curvecast_server.fleets.states import LONGEST_RUN

DAYS = 14
LEVELS = (0.9, 0.99)
LIKELY = 0.8
_CAPACITY = 0.8
"""The quantile of the 56 earlier days' peaks that stands for a sensor's capacity."""


def alarms(sensor: Sensor) -> pd.DataFrame:
    """Return a row for each day: its alarms at each level, and those about its capacity."""
    rows, cache = [], MemoryCache()
    capacity = np.quantile(sensor.curves[-DAYS - 56 : -DAYS].max(axis=1), _CAPACITY)
    for day in sensor.tested[-DAYS:]:
        model, values = fitted_before(sensor, day, cache), sensor.curves[day]
        sides, is_warned = np.zeros((len(LEVELS), len(values)), np.int64), False
        for slot, value in enumerate(values):
            answer = model.predict(
                values[:slot],
                levels=LEVELS,
                bands=["forecast"],
                start=sensor.dates[day],
                thresholds=capacity,
            )
            for row, interval in enumerate(answer.forecast.intervals):
                sides[row, slot] = int(value > interval.upper[slot]) - int(
                    value < interval.lower[slot]
                )
            is_warned |= LIKELY <= answer.summaries[0].exceedance[0].probability < 1
        passed = bool(values.max() > capacity)
        outside = dict(zip(LEVELS, map(_long_runs, sides), strict=True))
        rows.append({"sensor": sensor.name, "warned": is_warned, "passed": passed, **outside})
    return pd.DataFrame(rows)


def _long_runs(sides: Ints) -> int:
    """Count the runs on one side of the band that are long enough for an alarm."""
    starts = np.flatnonzero(np.diff(sides, prepend=2))
    lengths = np.diff(starts, append=len(sides))
    return int(np.count_nonzero((sides[starts] != 0) & (lengths >= LONGEST_RUN)))
