"""Learning how large residuals will be: at which times, for which curves, and on which side."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from curvecast.arrays import Arrays, Floats
from curvecast.conformal.evidence import weigh, with_noise
from curvecast.conformal.intervals import Spread
from curvecast.conformal.question import Likeness
from curvecast.conformal.whitening import whitener

MIN_CURVES = 40
"""With fewer training curves, difficulty and skew are mostly noise."""

_FLOOR = 0.15


def typical_size(residuals: Floats, points: int) -> Floats:
    """Return the (D,) mean size of (n, D) residuals, smoothed over time and floored above zero."""
    size = _over_time(np.abs(residuals).mean(axis=0), points / 80)
    return np.maximum(size, _FLOOR * size.mean()) if size.any() else np.ones(len(size))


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


def fit_hardness(kernels: Floats, hard: Floats) -> tuple[Floats, Floats]:
    """Return (J,) weights of the (J, n, n) kernels that predict `hard`, and the whitener."""
    weights = weigh(kernels, np.ones((1, len(hard))), hard, robust=False)
    covariance = np.tensordot(weights.kernels, kernels, 1)
    return weights.kernels, whitener(with_noise(covariance, weights.noises))


def reaches(scaled: Floats, points: int) -> tuple[Floats, Floats]:
    """Return how far (n, D) residuals reach below zero and above it, each as (D,)."""
    tails = np.quantile(scaled, [0.05, 0.95], axis=0) * [[-1], [1]]
    below, above = _over_time(np.maximum(tails, 0.1), points / 8)
    return below, above


def fit_spread(residuals: Floats, kernels: Floats, to_calibration: Floats, points: int) -> Arrays:
    """Learn from (n, D) training residuals and (J, n, n) kernels; `to_calibration` is (J, c, n)."""
    size = typical_size(residuals, points)
    hard = hardness(residuals / size, points)
    weights, factor = fit_hardness(kernels, hard)
    duals = factor.T @ (factor @ hard)
    held_out = hard - duals / (factor**2).sum(axis=0)[:, None]
    below, above = reaches(residuals / size / difficulty(held_out), points)
    calibration = size * difficulty(np.tensordot(weights, to_calibration, 1) @ duals)
    return {
        "size": size,
        "skew": above / below,
        "hardness weights": weights,
        "hardness duals": duals,
        "calibration spread": np.ascontiguousarray(calibration.T),
    }


def spread_of(fitted: Arrays, likeness: Likeness) -> Spread:
    """Apply `fit_spread` to the new curve."""
    duals = fitted["hardness duals"]
    kernel = fitted["hardness weights"] @ likeness.with_sample[: likeness.for_spread, : len(duals)]
    new = fitted["size"] * difficulty(kernel @ duals)
    return Spread(new, fitted["calibration spread"], fitted["skew"])


def _over_time(values: Floats, width: float) -> Floats:
    smoothed: Floats = gaussian_filter1d(values, width, axis=-1, mode="nearest")
    return smoothed
