"""What the ridge smoother knows of a curve: blocks of numbers, each standardised as a whole."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from curvecast.arrays import Arrays, Dates, Floats
from curvecast.data.calendar import day_kinds, is_holiday, period_numbers, weekdays
from curvecast.data.history import History
from curvecast.data.observation import Window

Features: TypeAlias = dict[str, Floats]
"""Blocks of (n, k) numbers. Those whose name starts with `=` are used as they are."""

_FARTHEST = 1e3
"""Standardised features stop here, so that a wild observation cannot ruin the algebra."""
_MEMORIES = np.array([0.01, 0.04, 0.15])
"""How far back each summary of the latest readings looks, as a share of the grid."""
_RECENT = 0.08
_NEAREST = 5
_DAY = np.timedelta64(1, "D")
_LAGS = {"day": (1, 7), "week": (1,), "year": (1,)}


def describe(
    history: History,
    window: Window,
    observed: Floats,
    covariates: Mapping[str, Floats],
    starts: Dates | None,
    *,
    lags: bool,
    holidays: str | None,
) -> Features:
    """Return the raw features of n curves, from their (n, m) observed values and what is known."""
    features = {"observed": observed}
    if len(window.times) and len(window.unobserved):
        age = window.ages - window.ages.min()
        features["recent"] = observed * np.exp(-age / _RECENT)
        summaries = observed @ np.exp(-age[:, None] / _MEMORIES)
        features |= {f"latest {k}": summaries[:, k : k + 1] for k in range(len(_MEMORIES))}
    for index, (name, values) in enumerate(covariates.items()):
        if history.covariates[name].labels is None:
            features[f"number {index}"] = values[:, None]
        else:
            features[f"=label {index}"] = np.nan_to_num(values, nan=-2)[:, None]
    if history.calendar is not None and starts is not None:
        period = history.calendar.period
        features["=period"] = period_numbers(starts, period)[:, None].astype(np.float64)
        if period == "week":
            week = is_holiday(starts[:, None] + np.arange(5) * _DAY, holidays)
            features["=holidays"] = week.sum(axis=1, keepdims=True).astype(np.float64)
        if period == "day":
            around = is_holiday(starts[:, None] + np.arange(-1, 2) * _DAY, holidays)
            features["=holidays"] = around.astype(np.float64)
            features["=weekday"] = weekdays(starts)[:, None].astype(np.float64)
            # Working days are of one kind, Saturdays of another, Sundays and holidays of a third.
            kind = np.where(around[:, 1], 2, day_kinds(starts))
            features["=kind"] = kind[:, None].astype(np.float64)
        if lags:
            features |= {f"before {lag}": history.preceding(starts, lag) for lag in _LAGS[period]}
    return features


def learn_scales(raw: Features, training: slice) -> Arrays:
    """Return each block's centre, and the factor that gives it a mean square length of one."""
    scales = {}
    for name, block in raw.items():
        if not name.startswith("="):
            known = block[training][~np.isnan(block[training]).any(axis=1)]
            known = known if len(known) else np.zeros((1, block.shape[1]))
            centre = known[0] + (known - known[0]).mean(axis=0)
            largest = np.abs(known - centre).max(initial=0)
            varies = largest > 1e-13 * np.abs(centre).max(initial=1e-200)
            length = np.linalg.norm((known - centre) / largest) * largest if varies else np.inf
            scales[f"centre {name}"] = centre
            scales[f"factor {name}"] = np.array(np.sqrt(len(known)) / length)
    return scales


def standardise(raw: Features, scales: Arrays) -> Features:
    """Apply `scales`; a missing number becomes the centre."""
    features = {}
    for name, block in raw.items():
        if not name.startswith("="):
            block = (block - scales[f"centre {name}"]) * scales[f"factor {name}"]
            block = np.where(block == block, block, 0).clip(-_FARTHEST, _FARTHEST)
        features[name] = block
    return features


def squared_distances(left: Floats, right: Floats, products: Floats | None = None) -> Floats:
    """Return (a, b) squared distances between rows. Equal rows give exactly zero."""
    lengths = np.vecdot(left, left)[:, None] + np.vecdot(right, right)
    squares: Floats = lengths - 2 * (left @ right.T if products is None else products)
    squares[squares < 1e-13 * lengths] = 0
    return squares


def remoteness(squares: Floats) -> Floats:
    """Return each row's mean distance to its nearest columns, from squared distances."""
    count = min(_NEAREST, squares.shape[1])
    means: Floats = np.sqrt(np.partition(squares, count - 1)[:, :count]).mean(axis=1)
    return means


def rows_of(features: Features, rows: slice) -> Features:
    """Return the features of some of the curves."""
    return {name: block[rows] for name, block in features.items()}
