"""Linear summaries of a stretch of residuals, and features put on one scale."""

import math

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import NEW_SINGLES, SINGLE_MATRIX, SINGLE_VECTOR, VECTOR, Floats, Singles


@compiled(f"{NEW_SINGLES}({VECTOR}, {VECTOR})")
def running_means(times: Floats, memories: Floats) -> Singles:
    """Return (k, m) weights of exponentially weighted means that end at the last of `times`."""
    weights = np.zeros((len(memories), len(times)), np.float32)
    for k in range(len(memories)):
        total = 0.0
        for t in range(len(times)):
            age = (times[-1] - times[t]) / memories[k]
            if age < 12:  # Older ones weigh next to nothing.
                weights[k, t] = math.exp(-age)
                total += weights[k, t]
        for t in range(len(times)):
            weights[k, t] /= total
    return weights


@compiled(f"{NEW_SINGLES}({VECTOR}, float64)")
def block_means(times: Floats, length: float) -> Singles:
    """Return (k, m) weights of the means over blocks of time, counted back from the last."""
    weights = np.zeros((int((times[-1] - times[0]) / length) + 2, len(times)), np.float32)
    filled, stop = 0, len(times)
    while stop:
        block, first = int((times[-1] - times[stop - 1]) / length + 1e-6), stop - 1
        while first and int((times[-1] - times[first - 1]) / length + 1e-6) == block:
            first -= 1
        for t in range(first, stop):
            weights[filled, t] = 1 / (stop - first)
        filled, stop = filled + 1, first
    return weights[:filled]


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX})", fastmath=VECTORISED)
def standardised(features: Singles) -> Singles:
    """Give each row of (k, n + 1) features a mean of 0 and a variance of 1 over its first n."""
    count = features.shape[1] - 1
    result = np.empty(features.shape, np.float32)
    for k in range(len(features)):
        total = squares = 0.0
        for i in range(count):
            total += features[k, i]
        mean = total / count
        for i in range(count):
            squares += (features[k, i] - mean) ** 2
        # A feature that varies by rounding alone becomes zero.
        factor = math.sqrt(count / squares) if squares > 1e-10 * count else 0.0
        for i in range(count + 1):
            result[k, i] = (features[k, i] - mean) * factor
    return result


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, {SINGLE_VECTOR}, float64)", fastmath=VECTORISED)
def scaled(features: Singles, weights: Singles, size: float) -> Singles:
    """Give each row a weighted root mean square of `size` over its first n, without centring."""
    result = np.empty(features.shape, np.float32)
    for k in range(len(features)):
        squares = 0.0
        for i in range(len(weights)):
            squares += weights[i] * features[k, i] * features[k, i]
        mean = squares / len(weights)
        factor = np.float32(size / math.sqrt(mean) if mean > 1e-10 else 0)
        for i in range(features.shape[1]):
            result[k, i] = features[k, i] * factor
    return result
