"""Quantiles of many scores, from a fine histogram. Sorting them would take ten times as long."""

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import INTEGERS, SINGLE_MATRIX, VECTOR, Floats, Ints, Singles

_HALF = 1024
"""Bins on each side of zero. They are even in s/(3 + |s|), so 0.4% wide at a score of 3."""
_KNEE = 3


@compiled(f"float64[::1]({SINGLE_MATRIX}, {INTEGERS}, {VECTOR})")
def pooled_quantiles(scores: Singles, pooled: Ints, shares: Floats) -> Floats:
    """Return the scores under which these `shares` of the `pooled` rows' scores lie."""
    count, half = scores.shape[1], np.float32(_HALF)
    bins, counts = np.empty(count, np.uint32), np.zeros(2 * _HALF, np.int32)
    for t in pooled:
        for i in range(count):
            squeezed = scores[t, i] / (np.float32(_KNEE) + abs(scores[t, i]))
            place = half + half * squeezed
            # Written so that even a NaN lands in a bin.
            bins[i] = min(place, 2 * half - 1) if place > 0 else 0
        for i in range(count):
            counts[bins[i]] += 1
    quantiles = np.empty(len(shares))
    for k in range(len(shares)):
        left, at = shares[k] * count * len(pooled), 0
        while left > counts[at] and at < len(counts) - 1:
            left, at = left - counts[at], at + 1
        squeezed = (at + left / counts[at]) / _HALF - 1
        quantiles[k] = _KNEE * squeezed / (1 - abs(squeezed))
    return quantiles
