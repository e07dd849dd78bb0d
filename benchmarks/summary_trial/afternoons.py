"""One sensor's summaries of 12:00 to 24:00, with the baseline's and the truth."""

import numpy as np
import pandas as pd

from benchmarks.live_trial.forecasts import fitted_before
from benchmarks.live_trial.trial import SCORED_LEVEL, Sensor
from curvecast.arrays import Floats
from curvecast.cache import MemoryCache
from curvecast.data.calendar import kinds_with_holidays
from curvecast.evaluation.scores import interval_score

SEEN_HOURS, NOON = 10, 12
DAYS_COMPARED = 60
CAPACITY_QUANTILES = (0.5, 0.8)
"""The thresholds: these quantiles of the peaks of the last working days before the trial."""


def afternoons(sensor: Sensor) -> pd.DataFrame:
    """Return a row for each tested day and quantity. For `exceedance` the scores are Brier's."""
    kinds, cache = kinds_with_holidays(sensor.dates, sensor.holidays), MemoryCache()
    curves = sensor.curves[:, NOON * sensor.per_hour :]
    peaks = curves.max(axis=1)
    truths = {
        "peak_time": NOON + curves.argmax(axis=1) / sensor.per_hour,
        "peak_value": peaks,
        "total": curves.sum(axis=1),
    }

    def alike(values: Floats, day: int, kind: int) -> Floats:
        return values[:day][kinds[:day] == kind][-DAYS_COMPARED:]

    capacities = np.quantile(alike(peaks, sensor.tested[0], 0), CAPACITY_QUANTILES)
    tails, rows = np.array([1 - SCORED_LEVEL, 1 + SCORED_LEVEL]) / 2, []
    for day in sensor.tested:
        (summary,) = (
            fitted_before(sensor, day, cache)
            .predict(
                sensor.curves[day, : SEEN_HOURS * sensor.per_hour],
                levels=SCORED_LEVEL,
                bands=["forecast"],
                start=sensor.dates[day],
                windows=[(NOON, 24)],
                thresholds=capacities,
            )
            .summaries
        )
        where = {"sensor": sensor.name, "date": sensor.dates[day]}
        for name, values in truths.items():
            (limits,), truth = getattr(summary, name).intervals, values[day]
            plain = np.quantile(alike(values, day, kinds[day]), tails)
            ours, baseline = (
                float(interval_score(lower, upper, truth, SCORED_LEVEL))
                for lower, upper in ((limits.lower, limits.upper), plain)
            )
            covered = limits.lower <= truth <= limits.upper
            rows.append(
                where | {"quantity": name, "ours": ours, "baseline": baseline, "hit": covered}
            )
        for each in summary.exceedance:
            crossed = peaks[day] > each.threshold
            rate = (alike(peaks, day, kinds[day]) > each.threshold).mean()
            scores = {"ours": (each.probability - crossed) ** 2, "baseline": (rate - crossed) ** 2}
            outcome = {"hit": crossed, "probability": each.probability}
            rows.append(where | {"quantity": "exceedance"} | scores | outcome)
    return pd.DataFrame(rows)
