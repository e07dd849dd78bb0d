"""MAPIE, with a model for each time. Methods return (tests, targets, 2) lower and upper edges."""

import numpy as np
from mapie.regression import CrossConformalRegressor
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.accuracy.trials import LEVEL, Trial
from curvecast.arrays import Floats
from curvecast.data.calendar import is_holiday, seasons, weekdays

_DAY = np.timedelta64(1, "D")


def mapie_ridge(trial: Trial) -> Floats:
    """CV+ round standardised ridge regression, its penalty chosen by leave-one-out error."""
    return _cv_plus(trial, make_pipeline(StandardScaler(), RidgeCV(np.logspace(-3, 4, 15))))


def mapie_trees(trial: Trial) -> Floats:
    """CV+ round extra trees."""
    trees = ExtraTreesRegressor(50, min_samples_leaf=2, max_features=0.5, random_state=0)
    return _cv_plus(trial, trees)


def _cv_plus(trial: Trial, estimator: object) -> Floats:
    edges = []
    for target in trial.series.targets:
        features = _features(trial, target)
        folds = KFold(5, shuffle=True, random_state=0)
        model = CrossConformalRegressor(estimator, LEVEL, method="plus", cv=folds)
        model.fit_conformalize(features[trial.history], trial.series.curves[trial.history, target])
        edges.append(model.predict_interval(features[trial.tests])[1][:, :, 0])
    return np.stack(edges, axis=1)


def _features(trial: Trial, target: int) -> Floats:
    """The morning's values, the calendar, and the days one and seven before."""
    series = trial.series
    dates, seen = series.dates, series.seen
    columns = [
        series.curves[:, :seen],
        np.eye(7)[weekdays(dates)],
        is_holiday(dates[:, None] + np.arange(-1, 2) * _DAY, series.holidays),
        seasons(dates),
        dates.astype(np.int64),
    ]
    for lag in (1, 7):
        before = trial.known(dates - lag * _DAY)
        columns += [before[:, target], before[:, :seen].mean(axis=1), before[:, seen:].mean(axis=1)]
    return np.column_stack(columns).astype(np.float64)
