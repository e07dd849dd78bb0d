"""Each period's difficulty d at K knots: the root of its errors' size over the mean, less 1.

One ridge regression takes the features that all knots share: the clues, the difficulty of recent
periods, and how high the period was to be. Each knot's own height and recent past then get one
slope each.
"""

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import INTEGERS, NEW_SINGLES, SINGLE_MATRIX, Ints, Singles
from curvecast.live.features import standardised
from curvecast.live.leave_one_out import regress
from curvecast.live.products import put_rows

_PENALTY, _PENALTY_PER_PERIOD, _PENALTY_OF_A_SLOPE = 20, 0.12, 60
_FORGETTING = (0.5, 0.15, 0.04)
_FORGETTING_AT_A_KNOT = 0.05
_FORGETTING_OF_THE_FLOOR, _UNDER_RECENT = 0.1, 0.15
"""d is no further under its recent mean. Slopes from calm times forget a shift too soon."""
_CEILING = 3
_LEAST_FACTOR, _LARGEST_FACTOR = 0.35, 6


def difficulty_factors(
    sizes: Singles, heights: Singles, clues: Singles, known: Ints, shifts: Singles | None
) -> Singles:
    """Return (K, n + 1) factors (1 + d)², given the (K, n) `sizes` of errors over the usual.

    `known` is that of `Lags`: the recent past of a period is what was over when it was forecast.
    Where covariates moved a profile far down or up, by `shifts`, it is less sure.
    """
    difficulty = _difficulty(sizes)
    penalty = _PENALTY + _PENALTY_PER_PERIOD * sizes.shape[1]
    predicted = regress(_shared_features(difficulty, heights, clues, known), difficulty, penalty)
    left = difficulty - predicted[:, :-1]
    if shifts is not None:
        for side in (np.minimum, np.maximum):
            _add_slope(predicted, side(shifts, np.float32(0)), left)
            left = difficulty - predicted[:, :-1]
    _add_slope(predicted, heights, left)
    _add_slope(predicted, _recent_means(left, _FORGETTING_AT_A_KNOT, known), left)
    return _factors(predicted, _recent_means(difficulty, _FORGETTING_OF_THE_FLOOR, known))


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX})", fastmath=VECTORISED)
def _difficulty(sizes: Singles) -> Singles:
    knots, count = sizes.shape
    difficulty = np.empty((knots, count), np.float32)
    for k in range(knots):
        total = np.float32(0)
        for i in range(count):
            difficulty[k, i] = np.sqrt(sizes[k, i] + np.float32(0.01))
            total += difficulty[k, i]
        factor = np.float32(count) / total
        for i in range(count):
            difficulty[k, i] = min(difficulty[k, i] * factor - np.float32(1), np.float32(_CEILING))
    return difficulty


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, float32, {INTEGERS})")
def _recent_means(rows: Singles, rate: float, known: Ints) -> Singles:
    """Return (k, n + 1) exponentially weighted means of the periods known to each, from 0."""
    count, width = rows.shape
    means = np.zeros((count, width + 1), np.float32)
    for i in range(width):
        for k in range(count):
            means[k, i + 1] = means[k, i] + rate * (rows[k, i] - means[k, i])
    for k in range(count):
        for i in range(width, -1, -1):
            means[k, i] = means[k, known[i]]
    return means


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, {SINGLE_MATRIX}, {SINGLE_MATRIX}, {INTEGERS})")
def _shared_features(difficulty: Singles, heights: Singles, clues: Singles, known: Ints) -> Singles:
    knots, count = difficulty.shape
    overall, own = np.zeros((1, count), np.float32), np.empty((6, count + 1), np.float32)
    for k in range(knots):
        for i in range(count):
            overall[0, i] += difficulty[k, i]
    for third in range(3):
        middle = (2 * third + 1) * knots // 6
        put_rows(own, third, _recent_means(overall, _FORGETTING[third], known))
        put_rows(own, 3 + third, heights[middle : middle + 1])
    features = np.empty((len(clues) + len(own), count + 1), np.float32)
    put_rows(features, 0, clues)
    put_rows(features, len(clues), standardised(own))
    return features


@compiled(f"void({NEW_SINGLES}, {SINGLE_MATRIX}, {SINGLE_MATRIX})", fastmath=VECTORISED)
def _add_slope(predicted: Singles, feature: Singles, responses: Singles) -> None:
    """Regress (K, n) responses on a (K, n + 1) feature, with one slope for all knots."""
    knots, count = responses.shape
    means, product, squares = np.zeros(knots), 0.0, 1e-6
    for k in range(knots):
        total = 0.0
        for i in range(count):
            total += feature[k, i]
        means[k] = mean = total / count
        for i in range(count):
            product += (feature[k, i] - mean) * responses[k, i]
            squares += (feature[k, i] - mean) ** 2
    slope = product / squares * count / (count + _PENALTY_OF_A_SLOPE)
    for k in range(knots):
        mean = means[k]
        for i in range(count + 1):
            predicted[k, i] += slope * (feature[k, i] - mean)


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, {SINGLE_MATRIX})", fastmath=VECTORISED)
def _factors(difficulty: Singles, recent: Singles) -> Singles:
    factors = np.empty(difficulty.shape, np.float32)
    least, largest = np.float32(_LEAST_FACTOR**0.5), np.float32(_LARGEST_FACTOR**0.5)
    for k in range(len(difficulty)):
        for i in range(difficulty.shape[1]):
            floored = max(difficulty[k, i], recent[k, i] - np.float32(_UNDER_RECENT))
            factors[k, i] = min(max(np.float32(1) + floored, least), largest) ** 2
    return factors
