"""Coverage and ratios of scores, with standard errors that allow for what the points share.

The points of a day miss together, a fleet's sensors share their days, and neighbouring days are
alike. So all that happened on one date is one observation, and dates up to a week apart may be
correlated (Newey and West, 1987).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from curvecast.arrays import Floats

_CORRELATED_DAYS = 7


@dataclass(frozen=True)
class Estimate:
    """A figure and its standard error."""

    value: float
    standard_error: float

    def __str__(self) -> str:
        return f"{self.value:.3f} ± {self.standard_error:.3f}"

    def agrees_with(self, target: float) -> bool:
        """Say whether `target` is within three standard errors."""
        return abs(self.value - target) <= 3 * self.standard_error


def variance_of_sum(terms: Floats, dates: ArrayLike) -> float:
    """Estimate the variance of a sum from its centred terms.

    With u the terms' totals on n dates, it is u'Wu / (1 − ΣW/n²), where W falls linearly with the
    days between two dates and the divisor makes up for the centring. It is never taken to be less
    than for independent dates, W = I.
    """
    days, position = np.unique(np.asarray(dates, "datetime64[D]").astype(int), return_inverse=True)
    if len(days) < 2:
        return np.inf
    totals = np.bincount(position, terms)
    bartlett = np.maximum(1 - np.abs(days[:, None] - days) / (_CORRELATED_DAYS + 1), 0)
    return max(float(totals @ w @ totals / (1 - w.mean())) for w in (bartlett, np.eye(len(days))))


def coverage(covered: ArrayLike, dates: ArrayLike, level: float) -> Estimate:
    """Return the share covered, from truth values or from shares.

    Few misses show little of their spread, so the error of truth values is at least that of
    independent ones.
    """
    hits = np.asarray(covered)
    variance = variance_of_sum((hits - hits.mean()) / len(hits), dates)
    least = level * (1 - level) / len(hits) if hits.dtype == bool else 0
    return Estimate(hits.mean(), np.sqrt(max(variance, least)))


def score_ratio(
    ours: ArrayLike, theirs: ArrayLike, sensors: ArrayLike, dates: ArrayLike
) -> Estimate:
    """Return the geometric mean over sensors of our total score over theirs.

    To first order a point adds a/A − b/B to its sensor's log ratio, where a and b are its scores
    and A and B the sensor's totals. To the variance of that sum is added as much of the spread
    between sensors as their own noise does not explain.
    """
    ours, theirs, dates = np.asarray(ours), np.asarray(theirs), np.asarray(dates)
    names, sensor = np.unique(sensors, return_inverse=True)
    own, other, count = np.bincount(sensor, ours), np.bincount(sensor, theirs), len(names)
    terms = (ours / own[sensor] - theirs / other[sensor]) / count
    logs, variance = np.log(own / other), variance_of_sum(terms, dates)
    if count > 1:
        noise = sum(variance_of_sum(terms[sensor == k], dates[sensor == k]) for k in range(count))
        variance += max(logs.var(ddof=1) / count - noise, 0)
    ratio = np.exp(logs.mean())
    return Estimate(ratio, ratio * np.sqrt(variance))
