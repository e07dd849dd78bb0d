"""How large each error was expected to be: σᵢ(t) = s(t)·(1 + dᵢ(t))².

s is the usual size of the errors at that time. The difficulty d is predicted at a few knots, as in
locally weighted conformal inference (Lei, G'Sell, Rinaldo, Tibshirani and Wasserman 2018). It is
a root of the errors' size, which keeps a few very bad periods from deciding the fit. A period's own
errors are left out of both, as the new period's must be.
"""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import SINGLE_MATRIX, SINGLE_VECTOR, Mask, Singles
from curvecast.live.axis import HOUR, Axis
from curvecast.live.features import standardised
from curvecast.live.leave_one_out import regress

_FLOOR = 0.05
"""No time's usual size is under this share of the mean."""
_REACH = 9 * HOUR
"""Over √n: how far along the period the usual size is averaged."""
_PENALTY, _PENALTY_PER_PERIOD = 20, 0.12
_FORGETTING = (0.5, 0.15, 0.04)
_FORGETTING_AT_A_KNOT = 0.05
_HARDEST = 3
_LEAST_FACTOR, _LARGEST_FACTOR = 0.35, 6


@dataclass(frozen=True, eq=False)
class Scale:
    """The (D, n + 1) σ. A time is `quiet` where the floor holds s up."""

    sizes: Singles
    quiet: Mask


def expected_sizes(
    errors: Singles,
    corrections: Singles,
    levels: Singles,
    clues: Singles,
    weights: Singles,
    axis: Axis,
) -> Scale:
    """Learn σ from (D, n) errors.

    Args:
        corrections: (D, n + 1), which say with `levels` how high each period was to be.
        levels: (K, n + 1), the profiles at the knots.
        clues: (k, n + 1), standardised features that all times share.
        weights: (n,), which keep wild periods out of s.
    """
    count, sizes = len(weights), np.abs(errors)
    nearby = axis.smooth(sizes, _REACH / count**0.5, growth=0.85)
    usual = nearby @ weights / np.float32(count)
    floor = _FLOOR * float(usual.sum()) / len(usual) + 1e-12
    knots = axis.knots()
    relative = np.divide(knots.means, np.maximum(usual, floor), dtype=np.float32)
    difficulty, overall = _difficulty(relative @ sizes)
    heights = levels[knots.used] + knots.means @ corrections

    recent = [_recent_means(overall, rate) for rate in _FORGETTING]
    thirds = heights[np.arange(1, 6, 2) * len(heights) // 6]
    shared = np.concatenate([clues, standardised(np.concatenate([*recent, thirds]))])
    predicted = regress(shared, difficulty, _PENALTY + _PENALTY_PER_PERIOD * count)
    left = difficulty - predicted[:, :-1]
    _add_pooled_fit(predicted, heights, left)
    _add_pooled_fit(predicted, _recent_means(left, _FORGETTING_AT_A_KNOT), left)

    expected = knots.hats.T @ _factors(predicted)
    _multiply_by_usual(expected, usual, nearby, weights, floor)
    return Scale(expected, usual < floor)


@compiled(f"UniTuple(float32[:, ::1], 2)({SINGLE_MATRIX})", fastmath={"reassoc", "nnan", "nsz"})
def _difficulty(sizes: Singles) -> tuple[Singles, Singles]:
    """Return d = √size over its mean, less 1: as (K, n) at each knot, and (1, n) over all."""
    knots, count = sizes.shape
    difficulty, overall = np.empty_like(sizes), np.zeros((1, count), np.float32)
    for k in range(knots):
        total = np.float32(0)
        for i in range(count):
            difficulty[k, i] = np.sqrt(sizes[k, i] + np.float32(0.01))
            total += difficulty[k, i]
        factor = np.float32(count) / total
        for i in range(count):
            difficulty[k, i] = min(difficulty[k, i] * factor - np.float32(1), np.float32(_HARDEST))
            overall[0, i] += difficulty[k, i] / np.float32(knots)
    return difficulty, overall


@compiled(f"float32[:, ::1]({SINGLE_MATRIX}, float64)")
def _recent_means(rows: Singles, rate: float) -> Singles:
    """Return (k, n + 1) exponentially weighted means of the periods before each, from 0."""
    count, width = rows.shape
    means = np.zeros((count, width + 1), np.float32)
    for i in range(width):
        for k in range(count):
            means[k, i + 1] = means[k, i] + np.float32(rate) * (rows[k, i] - means[k, i])
    return means


@compiled(f"void(float32[:, ::1], {SINGLE_MATRIX}, {SINGLE_MATRIX})", fastmath={"reassoc"})
def _add_pooled_fit(predicted: Singles, feature: Singles, responses: Singles) -> None:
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
    slope = product / squares * count / (count + 3 * _PENALTY)
    for k in range(knots):
        for i in range(count + 1):
            predicted[k, i] += slope * (feature[k, i] - means[k])


def _factors(difficulty: Singles) -> Singles:
    roots = np.minimum(np.maximum(1 + difficulty, _LEAST_FACTOR**0.5), _LARGEST_FACTOR**0.5)
    return np.asarray(roots * roots, np.float32)


@compiled(
    f"void(float32[:, ::1], {SINGLE_VECTOR}, {SINGLE_MATRIX}, {SINGLE_VECTOR}, float32)",
    fastmath={"nnan", "nsz"},
)
def _multiply_by_usual(
    factors: Singles, usual: Singles, nearby: Singles, weights: Singles, floor: float
) -> None:
    """Multiply by s, the weighted mean of `nearby` over the other periods."""
    count = len(weights)
    own = weights / np.float32(count)
    rest = np.float32(1) / np.maximum(np.float32(1) - own, np.float32(1e-3))
    for t in range(len(usual)):
        for i in range(count):
            factors[t, i] *= max((usual[t] - own[i] * nearby[t, i]) * rest[i], floor)
        factors[t, count] *= max(usual[t], floor)
