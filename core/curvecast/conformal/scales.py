"""Learning how large residuals will be: at which times, for which curves, and on which side.

Scores are |residual|/σ, as in locally weighted conformal inference (Lei, G'Sell, Rinaldo,
Tibshirani and Wasserman 2018, section 5.2). Here σᵢ(t) = s(t)·(1 + dᵢ(t))², where s is the typical
scale, and the difficulty d is predicted from curve i's features by a second ridge regression.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import fftconvolve

from curvecast._runtime.blocks import by_row_blocks
from curvecast.arrays import Floats
from curvecast.conformal.intervals import Scales
from curvecast.smoothers.covariances import Batches, NewCovariances, weighted_sums
from curvecast.smoothers.features import Features
from curvecast.smoothers.marginal_likelihood import (
    Search,
    Weights,
    maximise_marginal_likelihood,
    with_noise,
)
from curvecast.smoothers.whitening import whitener

MIN_CURVES = 40
"""With fewer training curves, difficulty and skew are mostly noise."""

_FLOOR = 0.15
_NEGLIGIBLE = 1e-290
"""A fraction of a smaller scale could round to zero."""
_WIDE = 8
"""From this width in grid steps, a Gaussian is quicker to apply by the Fourier transform."""
_SEARCH = Search(steps=1, signal=0.1, noise=0.9, robust=False)
"""How difficult a curve will be is mostly unpredictable, so the search starts there."""


def typical_scale(residuals: Floats, points: int) -> Floats:
    """Return the (D,) mean size of (n, D) residuals, smoothed over time and floored above zero."""
    scale = _over_time(np.abs(residuals).mean(axis=0), points / 80)
    if scale.max() < _NEGLIGIBLE:
        return np.ones(len(scale))
    floored: Floats = np.maximum(scale, _FLOOR * scale.mean())
    return floored


def difficulty_of(scaled: Floats, points: int) -> Floats:
    """Return how difficult each curve was around each time, as (n, D) deviations from the usual.

    The square root keeps a few very bad curves from deciding the fit.
    """

    def root_sizes(rows: slice) -> Floats:
        return np.sqrt(_quickly_over_time(np.abs(scaled[rows]), points / 34))

    roots = by_row_blocks(root_sizes, *scaled.shape)
    usual = roots.mean(axis=0)
    roots -= usual
    roots /= np.maximum(usual, 0.1)
    return roots


def scale_factor(predicted: Floats) -> Floats:
    """Turn a predicted difficulty d into the factor (1 + d)² on the scale."""
    return np.square(np.maximum(1 + predicted, 0)).clip(0.4, 3)


def reaches(scaled: Floats, points: int) -> tuple[Floats, Floats]:
    """Return how far (n, D) residuals reach below zero and above it, each as (D,)."""
    tails = np.quantile(scaled, [0.05, 0.95], axis=0) * [[-1], [1]]
    below, above = _over_time(np.maximum(tails, 0.1), points / 8)
    return below, above


@dataclass(frozen=True, eq=False)
class DifficultyFit:
    """A ridge regression of difficulty: (J,) weights of the covariances, and (k, D) duals G·d."""

    weights: Floats
    duals: Floats

    def factor(self, new: NewCovariances, learned_from: slice) -> Floats:
        """Return the new curve's (D,) factor on the scale, given the k curves that were fitted."""
        covariance = self.weights @ new.with_sample[: new.for_difficulty, learned_from]
        return scale_factor(covariance @ self.duals)


@dataclass(frozen=True, eq=False)
class ScaleFit:
    """The (D,) `typical` scale and `skew`, and the (D, c) scales of the calibration curves."""

    typical: Floats
    skew: Floats
    calibration: Floats
    difficulty: DifficultyFit

    def scales(self, new: NewCovariances) -> Scales:
        """Add the new curve's scale."""
        factor = self.difficulty.factor(new, slice(len(self.difficulty.duals)))
        return Scales(self.typical * factor, self.calibration, self.skew)


def fit_scales(residuals: Floats, features: Features, batches: Batches, points: int) -> ScaleFit:
    """Learn from the (n, D) residuals of the training curves, which come first in `features`."""
    typical = typical_scale(residuals, points)
    difficulty = difficulty_of(residuals / typical, points)
    weights = _difficulty_weights(batches, difficulty[batches.rows])
    matrix, known = weighted_sums(features, weights.signal[None])[0], slice(len(difficulty))
    factor = whitener(with_noise(matrix[known, known].copy(), weights.noise))
    duals = factor.T @ (factor @ difficulty)
    precisions = (factor**2).sum(axis=0)[:, None]

    def scores(rows: slice) -> Floats:
        held_out = difficulty[rows] - duals[rows] / precisions[rows]
        scaled: Floats = residuals[rows] / typical / scale_factor(held_out)
        return scaled

    below, above = reaches(by_row_blocks(scores, *residuals.shape), points)
    across = matrix[known, known.stop :]

    def of_calibration_part(rows: slice) -> Floats:
        return typical[rows, None] * scale_factor(duals[:, rows].T @ across)

    calibration = by_row_blocks(of_calibration_part, len(typical), across.shape[1])
    return ScaleFit(typical, above / below, calibration, DifficultyFit(weights.signal, duals))


def _difficulty_weights(batches: Batches, difficulty: Floats) -> Weights:
    covariances, noises = batches.values[: batches.for_difficulty], np.ones((1, len(difficulty)))
    return maximise_marginal_likelihood(covariances, noises, difficulty, _SEARCH)


def _over_time(values: Floats, width: float) -> Floats:
    smoothed: Floats = gaussian_filter1d(values, width, axis=-1, mode="nearest")
    return smoothed


def _quickly_over_time(sizes: Floats, width: float) -> Floats:
    """As `_over_time`, for (k, D) sizes of about 1: its rounding is that of a row's largest."""
    if width < _WIDE:
        return _over_time(sizes, width)
    radius = int(4 * width + 0.5)  # Where scipy cuts its Gaussian off.
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / width) ** 2)
    padded = np.pad(sizes, [(0, 0), (radius, radius)], mode="edge")
    smoothed: Floats = fftconvolve(padded, kernel[None] / kernel.sum(), "valid", axes=1)
    return smoothed.clip(min=0)
