"""curvecast with its defaults, and the paper's FFCP. Each returns (tests, T, 2) edges."""

import numpy as np

from benchmarks.accuracy.trials import LEVEL, Trial
from curvecast import Calendar, Forecaster, Method
from curvecast.arrays import Floats


def curvecast(trial: Trial) -> Floats:
    """The default forecast: adaptive in time order, and finite-sample on shuffled days."""
    return _forecast(trial, Method(), adaptive=trial.scheme == "rolling")


def ffcp(trial: Trial) -> Floats:
    """The paper's forecast: neighborhood smoothing on the L2 distance, tuned locally."""
    return _forecast(trial, Method(tuning="local"), adaptive=False)


def _forecast(trial: Trial, method: Method, *, adaptive: bool) -> Floats:
    series = trial.series
    calendar = Calendar(period="day", starts=series.dates[trial.history], holidays=series.holidays)
    model = Forecaster().fit(series.curves[trial.history], series.grid, calendar=calendar)
    edges = []
    for day in trial.tests:
        band = model.predict(
            series.curves[day, : series.seen],
            levels=[LEVEL],
            bands=["forecast"],
            start=series.dates[day],
            adaptive=adaptive,
            method=method,
        ).forecast
        assert band is not None
        edges.append(np.column_stack([band.intervals[0].lower, band.intervals[0].upper]))
    return np.array(edges)
