"""How large each error was expected to be: σᵢ(t) = s(t)·(1 + dᵢ(t))².

s is the usual size of the errors at that time. The difficulty d is predicted at a few knots, as in
locally weighted conformal inference (Lei, G'Sell, Rinaldo, Tibshirani and Wasserman 2018). It is
a root of the errors' size, which keeps a few very bad periods from deciding the fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from curvecast._runtime.compiled import compiled
from curvecast.arrays import SINGLE_MATRIX, Mask, Singles
from curvecast.live.axis import HOUR, Axis, hat_functions
from curvecast.live.features import standardised

_FLOOR = 0.05
"""No time's usual size is under this share of the mean."""
_PENALTY, _PENALTY_PER_PERIOD = 20, 0.12
_FORGETTING = (0.5, 0.15, 0.04)
_FORGETTING_AT_A_KNOT = 0.05
_HARDEST = 3
_FACTORS = (0.35, 6)


@dataclass(frozen=True, eq=False)
class Scale:
    """σ = `usual` (D,) times `factors` (D, n + 1). A time is `quiet` where the floor holds s up."""

    usual: Singles
    factors: Singles
    quiet: Mask


def expected_sizes(
    errors: Singles,
    corrections: Singles,
    levels: Singles,
    clues: Singles,
    weights: Singles,
    axis: Axis,
) -> Scale:
    """Learn σ from (D, n) errors, with each period's own left out of its regression.

    Args:
        corrections: (D, n + 1), which say with `levels` how high each period was to be.
        levels: (K, n + 1), the profiles at the knots.
        clues: (k, n + 1), standardised features that all times share.
        weights: (n,), which keep wild periods out of s.
    """
    sizes = np.abs(errors)
    own = sizes @ weights / np.float32(len(weights))
    floor = _FLOOR * own.mean() + np.float32(1e-12)
    usual = np.maximum(axis.smooth(own[:, None], 0.5 * HOUR, growth=0.85)[:, 0], floor)

    hats = hat_functions(axis.times)
    used = hats.max(axis=1) >= 0.5
    hats = hats[used] / hats[used].sum(axis=0)
    means = hats / hats.sum(axis=1, keepdims=True)
    roots = np.sqrt(means / usual @ sizes + np.float32(0.01))
    difficulty = np.minimum(roots / roots.mean(axis=1, keepdims=True) - 1, _HARDEST)

    heights = levels[used] + means @ corrections
    overall = difficulty.mean(axis=0, keepdims=True)
    thirds = np.add.reduceat(heights, np.arange(3) * len(heights) // 3)
    recent = [_recent_means(overall, rate) for rate in _FORGETTING]
    predicted = _regress(np.vstack([clues, standardised(np.vstack([*recent, thirds]))]), difficulty)
    left = difficulty - predicted[:, :-1]
    at_knot = [heights, _recent_means(left, _FORGETTING_AT_A_KNOT)]
    predicted += _regress_pooled(np.array(at_knot), left)
    factors = np.square(np.maximum(1 + predicted, 0)).clip(*_FACTORS)
    return Scale(usual, hats.T @ factors, own < floor)


def _regress(features: Singles, responses: Singles) -> Singles:
    """Predict (K, n) responses from (k, n + 1) features, by leave-one-out ridge regression."""
    count = responses.shape[1]
    known = features[:, :-1]
    gram = (known @ known.T).astype(np.float64)
    gram.flat[:: len(gram) + 1] += _PENALTY + _PENALTY_PER_PERIOD * count
    inverse = lapack.dposv(gram, np.eye(len(gram)))[1].astype(np.float32)
    solved = inverse @ features
    fitted: Singles = responses @ known.T @ solved
    leverages = np.einsum("ki,ki->i", solved[:, :-1], known)
    fitted[:, :-1] = (fitted[:, :-1] - leverages * responses) / (1 - leverages)
    return fitted


def _regress_pooled(features: Singles, responses: Singles) -> Singles:
    """Predict (K, n) responses from (j, K, n + 1) features, with one coefficient for all knots."""
    features -= features[..., :-1].mean(axis=2, keepdims=True)
    known = features[..., :-1].reshape(len(features), -1)
    gram = (known @ known.T).astype(np.float64)
    gram.flat[:: len(gram) + 1] *= 1 + _PENALTY / responses.shape[1]
    gram.flat[:: len(gram) + 1] += 1e-6
    coefficients = lapack.dposv(gram, known @ responses.ravel())[1].astype(np.float32)
    fitted: Singles = coefficients @ features.reshape(len(features), -1)
    return fitted.reshape(features.shape[1:])


@compiled(f"float32[:, ::1]({SINGLE_MATRIX}, float64)")
def _recent_means(rows: Singles, rate: float) -> Singles:
    """Return (k, n + 1) exponentially weighted means of the periods before each, from 0."""
    count, width = rows.shape
    means = np.zeros((count, width + 1), np.float32)
    for i in range(width):
        for k in range(count):
            means[k, i + 1] = means[k, i] + np.float32(rate) * (rows[k, i] - means[k, i])
    return means
