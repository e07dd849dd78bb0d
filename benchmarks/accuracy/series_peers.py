"""Peers that see the days as one long series, or do not look at the morning at all."""

import numpy as np
from statsforecast.models import MSTL, AutoETS
from statsforecast.utils import ConformalIntervals

from benchmarks.accuracy.trials import LEVEL, Trial
from curvecast.arrays import Floats
from curvecast.data.calendar import is_holiday, weekdays

_DAY = np.timedelta64(1, "D")
_MSTL_WEEKS = 5
_MSTL_WINDOWS = 20


def historical_quantiles(trial: Trial) -> Floats:
    """Quantiles of past working days, or of past weekends and holidays."""
    series = trial.series
    off = (weekdays(series.dates) >= 5) | is_holiday(series.dates, series.holidays)
    past = series.curves[trial.history][:, series.targets]
    tails = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
    return np.array(
        [np.quantile(past[off[trial.history] == off[day]], tails, axis=0).T for day in trial.tests]
    )


def mstl(trial: Trial) -> Floats:
    """Daily and weekly seasons over the last weeks. It needs time order, so rolling only."""
    series = trial.series
    (day,) = trial.tests
    points = len(series.grid)
    weeks = trial.known(series.dates[day] - np.arange(7 * _MSTL_WEEKS, 0, -1) * _DAY)
    horizon = points - series.seen
    intervals = ConformalIntervals(n_windows=_MSTL_WINDOWS, h=horizon)
    # MSTL takes its intervals from the trend model. Given to MSTL itself, they come out the same,
    # after a needless decomposition for each window.
    model = MSTL([points, 7 * points], AutoETS(model="ZZN", prediction_intervals=intervals))
    level = round(100 * LEVEL)
    readings = np.concatenate([weeks.ravel(), series.curves[day, : series.seen]])
    edges = model.fit(readings).predict(horizon, level=[level])
    return np.column_stack([edges[f"lo-{level}"], edges[f"hi-{level}"]])[
        None, series.targets - series.seen
    ]
