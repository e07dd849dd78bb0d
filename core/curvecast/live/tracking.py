"""Following what the scale missed: wider after misses, narrower after hits.

This is adaptive conformal inference (Gibbs and Candès 2021), with the step applied to the logarithm
of the width. One width is tracked for all levels, so that bands, quantiles and samples agree.
"""

import math

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import SINGLE_MATRIX, Ints, Singles

_LEVEL = 0.9
_SAMPLED = 2000
"""So many scores give the width to start from; the steps make up for its error."""
_STEP = 0.03
_STEP_BY_KIND = 0.06
"""Working days and days off also move apart, each after its own misses."""


def track(scores: Singles, days_off: Ints) -> Singles:
    """Return the (n + 1,) factors on the width that were in force, given (D, n) signed scores."""
    sizes = np.abs(scores.T, order="C")
    some = sizes[:: 1 + sizes.size // _SAMPLED]
    rank = int(_LEVEL * some.size)
    threshold = float(np.partition(some, rank, axis=None)[rank])
    if threshold == 0:
        return np.ones(len(days_off), np.float32)
    return _replay(sizes, days_off, threshold)


@compiled(f"float32[::1]({SINGLE_MATRIX}, Array(int64, 1, 'C', readonly=True), float64)")
def _replay(sizes: Singles, days_off: Ints, threshold: float) -> Singles:
    count, width = sizes.shape
    factors = np.empty(count + 1, np.float32)
    shared, own = 0.0, np.zeros(2)
    for i in range(count):
        factors[i] = math.exp(shared + own[days_off[i]])
        edge, misses = np.float32(threshold * factors[i]), 0
        for t in range(width):
            misses += sizes[i, t] > edge
        excess = misses / width - (1 - _LEVEL)
        shared += _STEP * excess
        own[days_off[i]] += _STEP_BY_KIND * excess
    factors[count] = math.exp(shared + own[days_off[count]])
    return factors
