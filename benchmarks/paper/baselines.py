"""The paper's two baselines: linear regression on principal components of the observed part.

The paper fits them with the R package refund. These are plain least squares with no penalty, on as
many splines as `refund::pffr` takes by default. refund itself has not been run.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.stats import t as student

from curvecast.arrays import Floats

MAX_COMPONENTS = 8
EXPLAINED_VARIANCE = 0.9
MEAN_SPLINES = 20
SLOPE_SPLINES = 5


@dataclass(frozen=True, eq=False)
class Estimate:
    """A regression's (T,) estimate of a new curve's mean, with the model's (T,) variances."""

    mean: Floats
    mean_variance: Floats
    noise_variance: Floats
    degrees_of_freedom: int

    def half_width(self, level: float, *, noise: bool) -> Floats:
        """Without `noise` the interval is for the mean alone, from the coefficients' covariance."""
        variance = self.mean_variance + (self.noise_variance if noise else 0)
        return student.ppf((1 + level) / 2, self.degrees_of_freedom) * np.sqrt(variance)


def principal_scores(observed: Floats, new: Floats) -> tuple[Floats, Floats]:
    """Return the (n, k) orthonormal scores of (n, m) values, and the (k,) scores of `new`.

    k is the fewest components that explain 90% of the variance, and at most 8.
    """
    centre = observed.mean(axis=0)
    scores, sizes, directions = np.linalg.svd(observed - centre, full_matrices=False)
    explained = np.cumsum(sizes**2) / np.sum(sizes**2)
    count = min(MAX_COMPONENTS, 1 + int(np.searchsorted(explained, EXPLAINED_VARIANCE)))
    return scores[:, :count], directions[:count] @ (new - centre) / sizes[:count]


def scalar_on_function(observed: Floats, curves: Floats, new: Floats) -> Estimate:
    """Regress each time of the (n, T) curves on its own, with a noise variance of its own."""
    scores, new_scores = principal_scores(observed, new)
    mean, slopes = curves.mean(axis=0), scores.T @ curves
    freedom = len(curves) - 1 - len(slopes)
    noise = np.sum((curves - mean - scores @ slopes) ** 2, axis=0) / freedom
    leverage = 1 / len(curves) + new_scores @ new_scores
    return Estimate(mean + new_scores @ slopes, leverage * noise, noise, freedom)


def function_on_function(observed: Floats, curves: Floats, new: Floats) -> Estimate:
    """Regress whole curves, with spline coefficients and noise that is independent over time.

    The scores are orthogonal to each other and to the mean, so the joint least-squares fit is
    each pointwise coefficient projected on its splines.
    """
    scores, new_scores = principal_scores(observed, new)
    count, points = curves.shape
    on_mean, on_slope = _projection(points, MEAN_SPLINES), _projection(points, SLOPE_SPLINES)
    mean, slopes = curves.mean(axis=0) @ on_mean, scores.T @ curves @ on_slope
    freedom = curves.size - MEAN_SPLINES - len(slopes) * SLOPE_SPLINES
    noise = np.full(points, np.sum((curves - mean - scores @ slopes) ** 2) / freedom)
    leverage = on_mean.diagonal() / count + new_scores @ new_scores * on_slope.diagonal()
    return Estimate(mean + new_scores @ slopes, leverage * noise, noise, freedom)


def splines(points: int, count: int) -> Floats:
    """Return (points, count) cubic B-splines with even knots, on an even grid."""
    knots = np.pad(np.linspace(0, 1, count - 2), 3, mode="edge")
    return BSpline.design_matrix(np.linspace(0, 1, points), knots, 3).toarray()


@cache
def _projection(points: int, count: int) -> Floats:
    basis = np.linalg.qr(splines(points, count)).Q
    return basis @ basis.T
