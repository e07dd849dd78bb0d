"""Learning how large residuals will be: at which times, for which curves, and on which side."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from curvecast.arrays import Arrays, Floats
from curvecast.conformal.intervals import Spread
from curvecast.conformal.question import Likeness
from curvecast.smoothers.evidence import Search, weigh, with_noise
from curvecast.smoothers.features import Features, rows_of
from curvecast.smoothers.similarity import Batches, weighted_sums
from curvecast.smoothers.whitening import whitener

MIN_CURVES = 40
"""With fewer training curves, difficulty and skew are mostly noise."""

_FLOOR = 0.15
_NEGLIGIBLE = 1e-290
"""A fraction of a smaller size could round to zero."""
_SEARCH = Search(steps=1, signal=0.1, noise=0.9, robust=False)
"""How hard a curve will be is mostly unpredictable, so the search starts there."""


def typical_size(residuals: Floats, points: int) -> Floats:
    """Return the (D,) mean size of (n, D) residuals, smoothed over time and floored above zero."""
    size = _over_time(np.abs(residuals).mean(axis=0), points / 80)
    if size.max() < _NEGLIGIBLE:
        return np.ones(len(size))
    floored: Floats = np.maximum(size, _FLOOR * size.mean())
    return floored


def hardness(scaled: Floats, points: int) -> Floats:
    """Return how hard each curve was around each time, as (n, D) deviations from the usual.

    The square root keeps a few very bad curves from deciding the fit.
    """
    roots = np.sqrt(_over_time(np.abs(scaled), points / 34))
    usual = roots.mean(axis=0)
    deviations: Floats = (roots - usual) / np.maximum(usual, 0.1)
    return deviations


def difficulty(predicted_hardness: Floats) -> Floats:
    """Turn predicted hardness into a factor on the width."""
    return np.square(np.maximum(1 + predicted_hardness, 0)).clip(0.4, 3)


def fit_hardness(
    features: Features, batches: Batches, hard: Floats, first: int
) -> tuple[Floats, Floats, Floats]:
    """Learn to predict `hard`, which is that of the curves from `first` on.

    Returns the (J,) kernel weights, the kernel matrix of all curves from `first`, and the whitener
    of those that `hard` covers.
    """
    tuned = hard[batches.rows.start - first : batches.rows.stop - first]
    kernels = batches.values[: batches.for_spread]
    weights = weigh(kernels, np.ones((1, len(tuned))), tuned, _SEARCH)
    matrix = weighted_sums(rows_of(features, slice(first, None)), weights.kernels[None])[0]
    known = matrix[: len(hard), : len(hard)].copy()
    return weights.kernels, matrix, whitener(with_noise(known, weights.noises))


def reaches(scaled: Floats, points: int) -> tuple[Floats, Floats]:
    """Return how far (n, D) residuals reach below zero and above it, each as (D,)."""
    tails = np.quantile(scaled, [0.05, 0.95], axis=0) * [[-1], [1]]
    below, above = _over_time(np.maximum(tails, 0.1), points / 8)
    return below, above


def fit_spread(residuals: Floats, features: Features, batches: Batches, points: int) -> Arrays:
    """Learn from the (n, D) residuals of the training curves, which come first in `features`."""
    size = typical_size(residuals, points)
    hard = hardness(residuals / size, points)
    weights, matrix, factor = fit_hardness(features, batches, hard, 0)
    duals = factor.T @ (factor @ hard)
    held_out = hard - duals / (factor**2).sum(axis=0)[:, None]
    below, above = reaches(residuals / size / difficulty(held_out), points)
    calibration = size * difficulty(matrix[len(hard) :, : len(hard)] @ duals)
    return {
        "size": size,
        "skew": above / below,
        "hardness weights": weights,
        "hardness duals": duals,
        "calibration spread": np.ascontiguousarray(calibration.T),
    }


def spread_of(fitted: Arrays, likeness: Likeness) -> Spread:
    """Apply `fit_spread` to the new curve."""
    new = expected_size(fitted, likeness, slice(len(fitted["hardness duals"])))
    return Spread(new, fitted["calibration spread"], fitted["skew"])


def expected_size(fitted: Arrays, likeness: Likeness, learned_from: slice) -> Floats:
    """Return the new curve's (D,) scale, given which of the sample's curves taught hardness."""
    kernel = fitted["hardness weights"] @ likeness.with_sample[: likeness.for_spread, learned_from]
    size: Floats = fitted["size"] * difficulty(kernel @ fitted["hardness duals"])
    return size


def _over_time(values: Floats, width: float) -> Floats:
    smoothed: Floats = gaussian_filter1d(values, width, axis=-1, mode="nearest")
    return smoothed
