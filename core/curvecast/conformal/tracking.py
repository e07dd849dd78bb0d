"""Following the size of forecast errors through time.

The band is a quantile of past errors, each taken relative to the errors just before it. It then
moves up after misses and down after hits, as in adaptive conformal inference (Gibbs and Candès
2021), with the step applied to the logarithm of the width.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from curvecast._runtime.compiled import compiled
from curvecast.arrays import MATRIX, Arrays, Floats, Mask
from curvecast.conformal.scales import reaches
from curvecast.options import Coverage

_FORGETTING = 0.03
_VOLATILITY_POWER = 1.4
"""On the mean root of recent errors. 2 would follow them in full, and their noise with them."""
_STEP = 0.03
_STEP_BY_KIND = 0.06
"""Weekdays and weekends also move apart, each after its own misses."""


def replay_scores(errors: Floats, points: int) -> Arrays:
    """Turn (n, D) scaled errors, oldest first, into scores.

    A score of 1 stands for an error of `below` or `above` on the next curve.
    """
    roots = np.sqrt(np.abs(errors)).mean(axis=1)
    roots = np.maximum(roots / roots.mean(), 0.2) if roots.any() else np.ones(len(roots))
    first = roots[:20].mean()
    recent = lfilter([_FORGETTING], [1, _FORGETTING - 1], roots - first) + first
    volatility = np.concatenate([[first], recent]) ** _VOLATILITY_POWER
    relative = errors / volatility[:-1, None]
    below, above = reaches(relative, points)
    scores = np.ascontiguousarray(np.maximum(relative / above, -relative / below))
    worst = scores.max(axis=1, keepdims=True)
    return {
        "below": below * volatility[-1],
        "above": above * volatility[-1],
        "pointwise": scores,
        "sorted pointwise": np.sort(scores, axis=None),
        "simultaneous": worst,
        "sorted simultaneous": np.sort(worst, axis=None),
    }


def thresholds(replay: Arrays, coverage: Coverage, kinds: Mask, levels: Sequence[float]) -> Floats:
    """Return the largest score that each level lets in; a higher level never lets in less.

    `kinds` sorts the replayed curves and, last, the new one into two kinds.
    """
    scores, ordered = replay[coverage], replay[f"sorted {coverage}"]
    found = np.empty(len(levels))
    for index, level in enumerate(levels):
        rank = math.ceil(level * (len(scores) + 1) * scores.shape[1])
        found[index] = _track(scores, kinds, ordered[min(rank, len(ordered)) - 1], level)
    order = np.argsort(levels)
    found[order] = np.maximum.accumulate(found[order])
    return found


@compiled(f"float64({MATRIX}, boolean[::1], float64, float64)")
def _track(scores: Floats, kinds: Mask, start: float, level: float) -> float:
    shared, own = 0.0, np.zeros(2)
    for row in range(scores.shape[0]):
        kind = 1 if kinds[row] else 0
        threshold, misses = start * math.exp(shared + own[kind]), 0
        for t in range(scores.shape[1]):
            misses += scores[row, t] > threshold
        excess = misses / scores.shape[1] - (1 - level)
        shared += _STEP * excess
        own[kind] += _STEP_BY_KIND * excess
    return start * math.exp(shared + own[1 if kinds[-1] else 0])
