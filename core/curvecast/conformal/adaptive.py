"""Forecasts that follow drift, calibrated by replaying the history in time order.

Each past curve is predicted from the curves before it, and the band follows those errors. Nothing
is remembered between calls: the answer is a function of the history alone.
"""

from collections.abc import Sequence

import numpy as np

from curvecast._runtime.cache import cache_key
from curvecast._runtime.fits import from_arrays, to_arrays
from curvecast.arrays import Arrays, Floats, Mask
from curvecast.conformal import scales, tracking
from curvecast.conformal.feature_store import Sample
from curvecast.conformal.holdout import Choices, neighborhood_choices, ridge_choices
from curvecast.conformal.intervals import Edges
from curvecast.conformal.ranks import calibration_needed
from curvecast.conformal.scales import DifficultyFit, typical_scale
from curvecast.conformal.target import Target
from curvecast.conformal.workspace import Workspace
from curvecast.data.calendar import weekdays
from curvecast.options import Coverage
from curvecast.smoothers import neighborhood
from curvecast.smoothers.covariances import compare_in_batches
from curvecast.smoothers.ridge import Blend

_FITTED = 730
_TUNED = 300
_REPLAYED = 365
_WARM_UP = 28
"""The first curves have too little before them for their errors to say anything of today's."""
_OPTIMISM = 3
"""The replay's curves also tuned the smoother, so bands widen by this over their number."""


def replay_size(count: int, level: float) -> int:
    """Return how many of `count` curves are replayed, or 0 if they are too few for `level`."""
    size = min(count - _WARM_UP, _REPLAYED)
    return size if size >= max(calibration_needed(level), _WARM_UP) else 0


def forecast(
    work: Workspace, target: Target, levels: Sequence[float], coverage: Coverage
) -> tuple[Edges, Choices]:
    """Return the band. The question's history must be in time order."""
    count = len(work.question.history)
    sample = Sample(max(0, count - _FITTED), min(count, _FITTED), lags=True)
    by_ridge = work.question.method.smoother != "neighborhood"
    fit = _fit_ridge if by_ridge else _fit_neighborhood
    question = work.question
    key = cache_key(
        "replay",
        question.history.digest,
        question.observation.window.digest,
        *question.covariates,
        target.key,
        question.smoother_options,
    )
    fitted = work.fits.cache.get_or_compute(key, lambda: fit(work, target, sample))
    if by_ridge:
        point, scale = _admit_ridge(work, fitted, sample)
        choices = ridge_choices(work, sample, "replay")
    else:
        bandwidth, kernel = float(fitted["bandwidth"]), work.question.kernel
        distances = work.distances.to_new[None, sample.first :]
        shares = neighborhood.weights(distances, kernel, bandwidth)[0][0]
        point, scale = fitted["offset"] + shares @ fitted["responses"], fitted["size"]
        choices = neighborhood_choices(work, bandwidth) | {"tuning": "replay"}
    weekends = _weekends(work)[-len(fitted[coverage]) - 1 :]
    margin = 1 + _OPTIMISM / _tuned(sample.training_size)
    reach = margin * tracking.thresholds(fitted, coverage, weekends, levels)[:, None] * scale
    return Edges(point, point - reach * fitted["below"], point + reach * fitted["above"]), choices


def _tuned(count: int) -> int:
    """Return how many of the latest of `count` fitted curves tune the smoother."""
    return min(replay_size(count, 0.5), _TUNED)


def _weekends(work: Workspace) -> Mask:
    """Mark the weekend days among the history's curves and, last, the new one."""
    calendar = work.question.history.calendar
    if calendar is None or calendar.period != "day" or work.question.start is None:
        return np.zeros(len(work.question.history) + 1, dtype=bool)
    return weekdays(np.concatenate([calendar.starts, work.question.start])) >= 5


def _fit_ridge(work: Workspace, target: Target, sample: Sample) -> Arrays:
    features, responses = work.features.standardised(sample), target.responses()[sample.first :]
    count = len(responses)
    replayed = slice(count - replay_size(count, 0.5), count)
    batches = compare_in_batches(features, count - _tuned(count), count)
    blend = Blend.fit(features, batches, responses, target.horizons)
    roots = blend.whiteners.diagonal(axis1=1, axis2=2)[:, replayed]
    errors = blend.mix(blend.innovations[..., replayed] / roots[:, None], roots**-2, replayed)[1]
    size = typical_scale(errors, target.points)
    hard = scales.difficulty_of(errors / size, target.points)
    weights, _, factor = scales.tune_difficulty(features, batches, hard, replayed.start)
    surprises = factor @ hard
    foreseen = hard - surprises / factor.diagonal()[:, None]
    return {
        **to_arrays(blend),
        **tracking.replay_scores(errors / size / scales.scale_factor(foreseen), target.points),
        "size": size,
        "difficulty weights": weights,
        "difficulty duals": factor.T @ surprises,
    }


def _admit_ridge(work: Workspace, fitted: Arrays, sample: Sample) -> tuple[Floats, Floats]:
    new, duals = work.features.new_covariances(sample), fitted["difficulty duals"]
    update = from_arrays(Blend, fitted).add_observation(new)
    factor = DifficultyFit(fitted["difficulty weights"], duals).factor(
        new, slice(-len(duals), None)
    )
    return update.centre, fitted["size"] * factor / update.gain


def _fit_neighborhood(work: Workspace, target: Target, sample: Sample) -> Arrays:
    method, kernel = work.question.method, work.question.kernel
    distances = work.distances.within()[sample.first :, sample.first :]
    responses = target.responses()[sample.first :]
    tuning, size = slice(-_tuned(len(responses)), None), replay_size(len(responses), 0.5)
    given = (method.bandwidth,) if method.bandwidth else method.bandwidths
    bandwidth = neighborhood.tune(distances[tuning, tuning], responses[tuning], kernel, given)[0]
    earlier = np.where(np.tri(len(distances), k=-1, dtype=bool), distances, np.inf)[-size:]
    centred = responses - responses[0]
    errors = centred[-size:] - neighborhood.weights(earlier, kernel, bandwidth)[0] @ centred
    typical = typical_scale(errors, target.points)
    return {
        **tracking.replay_scores(errors / typical, target.points),
        "bandwidth": np.array(bandwidth),
        "offset": responses[0].copy(),
        "responses": centred,
        "size": typical,
    }
