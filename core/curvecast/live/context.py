"""All that the correction and the scale know of each period before its first reading."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints, Mask, Singles
from curvecast.live.axis import HOUR
from curvecast.live.features import block_means, running_means, scaled, standardised
from curvecast.live.lags import Lags
from curvecast.live.profile import Profile
from curvecast.live.replay import WARM_UP, Replay
from curvecast.live.timeline import Timeline
from curvecast.smoothers.despiking import spike_limit

_DEGREES_OF_FREEDOM = 3
_RECENT = 20
_RECENT_BONUS = 3
"""The latest period weighs 1 + this, and the bonus fades over `_RECENT` periods."""
_OTHER_KIND = 0.5
"""The weight of a working day when the new one is a day off, and the other way round."""
_EVENING_MEMORIES = np.array([1e-3, 1]) * HOUR
_PRECEDING = 0.3
"""The prior standard deviation of the coefficients of `Context.preceding`."""
_FARTHEST = 5
"""Times their 90% quantile: the most that a wild period passes on to the next."""
_SCALE_FLOOR = 0.15


@dataclass(frozen=True, eq=False)
class Context:
    """Features are rows, and have a column for each replayed period and the new one.

    Attributes:
        robust_weights: (n,), with a mean of 1; small for a wild period.
        weights: (n,), the same, and larger for recent periods and those of the new one's kind.
        days_off: (n + 1,), 1 for a Saturday, Sunday or holiday.
        typical: (T,), the mean size of the residuals in each slot.
        preceding: a constant, and summaries of the period just before or else zeros.
        calendar: the profile's variance, the kind of day, holidays and lacking covariates; and
            the mean of the most relevant covariate, and its size, since extremes are less sure.
        spike_limit: how far a lone residual of the new period may lie from its neighbours.
        shifts: (K, n + 1), how far covariate curves moved `Profile.levels`, if there are any.
    """

    robust_weights: Singles
    weights: Singles
    days_off: Ints
    typical: Singles
    preceding: Singles
    calendar: Singles
    spike_limit: float
    lags: Lags
    shifts: Singles | None = None

    @classmethod
    def fit(
        cls,
        timeline: Timeline,
        replay: Replay,
        profile: Profile,
        closing: Floats,
        times: Floats,
        lead: int,
    ) -> "Context":
        """Describe the last periods of the timeline. `closing` has each one's last value, z."""
        residuals, count = profile.residuals, profile.residuals.shape[1]
        recent = timeline[-count - 1 :]
        days_off, ages = recent.days_off, np.arange(count)[::-1]
        robust = _student_weights(block_means(times, HOUR) @ residuals)
        weights = robust * (1 + _RECENT_BONUS * np.exp(-ages / _RECENT))
        weights *= np.where(days_off[:-1] == days_off[-1], 1, _OTHER_KIND)
        typical = np.abs(residuals) @ robust / count

        follows = (np.diff(recent.periods) == 1) & (lead == 0)
        # A residual of the warm-up has seen the period after it, and would give that away.
        follows[: max(0, WARM_UP - (len(timeline) - len(recent)))] = False
        steps = closing[-count:] - profile.opening[1:]
        weights = (weights / weights.mean()).astype(np.float32)
        preceding = _preceding(residuals, steps, follows, times)

        variances = replay.variances[:, -count - 1 :]
        calendar = [np.log((variances / np.median(variances, axis=1, keepdims=True)).mean(axis=0))]
        if recent.dates.kinds is not None:
            calendar += [days_off, recent.dates.kinds[:, 0] == 2]
        if (lacking := recent.lacking) is not None:
            calendar.append(lacking)
        if recent.curves:
            means = max(recent.curves, key=lambda curves: curves.relevance).means()
            calendar += [means, np.abs(means)]
        features = standardised(np.array(calendar, np.float32))
        if recent.dates.holidays is not None:
            # Holidays are rare, and would each weigh too much if they were standardised.
            holidays = 2 * np.minimum(recent.dates.holidays.T, 1)
            features = np.vstack(
                [features, holidays - holidays[:, :-1].mean(axis=1, keepdims=True)]
            )
        return cls(
            robust.astype(np.float32),
            weights,
            days_off.astype(np.int64),
            np.maximum(typical, _SCALE_FLOOR * typical.mean() + 1e-6).astype(np.float32),
            scaled(preceding, weights, _PRECEDING),
            features.astype(np.float32),
            spike_limit(residuals.T),
            Lags.of(recent.periods, lead),
        )


def _preceding(residuals: Singles, steps: Floats, follows: Mask, times: Floats) -> Singles:
    """Summarise each period for the next, if that `follows` it directly; add a constant.

    `steps` is how far it ended above the next one's profile, which a smooth series carries over.
    """
    means = np.vstack([block_means(times, 3 * HOUR), running_means(times, _EVENING_MEMORIES)])
    summaries = np.vstack([means @ residuals, steps - np.median(steps)])
    limits = _FARTHEST * np.quantile(np.abs(summaries), 0.9, axis=1, keepdims=True)
    features = np.ones((len(summaries) + 1, len(follows) + 1), np.float32)
    features[1:, 0], features[1:, 1:] = 0, summaries.clip(-limits, limits) * follows
    return features


def _student_weights(summaries: Singles) -> Floats:
    """Weigh the n columns of (k, n) summaries as a multivariate t distribution does.

    w = (ν + 1)/(ν + d²), at most 1, where d is the Mahalanobis distance over its median (Lange,
    Little and Taylor 1989). A holiday is far from its profile, but in a direction that other
    periods share, so it keeps its weight and teaches the correction.
    """
    points = summaries.astype(np.float64)

    def weights_of(squares: Floats, freedom: float) -> Floats:
        relative = squares / (np.median(squares) or squares.mean() or 1)
        weights: Floats = np.minimum((freedom + 1) / (freedom + relative), 1)
        return weights

    # Starting from plain lengths keeps a wild period from hiding in its own variance.
    weights = weights_of(np.vecdot(points.T, points.T), 10 * _DEGREES_OF_FREEDOM)
    for _ in range(2):
        scatter = (points * weights) @ points.T
        # With few periods the scatter is singular, and shrinks to a sphere.
        shrinkage = max(1e-3, (len(points) / len(weights)) ** 2)
        scatter += (shrinkage * scatter.diagonal().mean() + 1e-30) * np.eye(len(points))
        squares = np.vecdot(np.linalg.solve(scatter, points).T, points.T)
        weights = weights_of(squares, _DEGREES_OF_FREEDOM)
    weights /= weights.mean()
    return weights
