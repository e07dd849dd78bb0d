"""Forecasts that follow drift, calibrated by replaying the history in time order.

Each past curve is predicted from the curves before it, and the band follows those errors. Nothing
is remembered between calls: the answer is a function of the history alone.
"""

from collections.abc import Sequence

import numpy as np

from curvecast.arrays import Arrays, Floats, Mask
from curvecast.conformal import spread, tracking
from curvecast.conformal.holdout import Choices, neighborhood_choices, ridge_choices
from curvecast.conformal.intervals import Edges
from curvecast.conformal.question import Question, Sample, Target
from curvecast.conformal.ranks import calibration_needed
from curvecast.data.calendar import weekdays
from curvecast.options import Coverage
from curvecast.smoothers import neighborhood
from curvecast.smoothers.ridge import Blend
from curvecast.smoothers.similarity import compare_in_batches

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
    question: Question, target: Target, levels: Sequence[float], coverage: Coverage
) -> tuple[Edges, Choices]:
    """Return the band. The question's history must be in time order."""
    count = len(question.history)
    sample = Sample(max(0, count - _FITTED), min(count, _FITTED), lags=True)
    by_ridge = question.method.smoother != "neighborhood"
    fit = _fit_ridge if by_ridge else _fit_neighborhood
    fitted = question.cached(
        "replay", (target.key, question.method), lambda: fit(question, target, sample)
    )
    if by_ridge:
        point, scale = _admit_ridge(question, fitted, sample)
        choices = ridge_choices(question, sample, "replay")
    else:
        bandwidth, kernel = float(fitted["bandwidth"]), question.kernel
        distances = question.new_distances[None, sample.first :]
        shares = neighborhood.weights(distances, kernel, bandwidth)[0][0]
        point, scale = fitted["offset"] + shares @ fitted["responses"], fitted["size"]
        choices = neighborhood_choices(question, bandwidth) | {"tuning": "replay"}
    weekends = _weekends(question)[-len(fitted[coverage]) - 1 :]
    margin = 1 + _OPTIMISM / _tuned(sample.training_size)
    reach = margin * tracking.thresholds(fitted, coverage, weekends, levels)[:, None] * scale
    return Edges(point, point - reach * fitted["below"], point + reach * fitted["above"]), choices


def _tuned(count: int) -> int:
    """Return how many of the latest of `count` fitted curves tune the smoother."""
    return min(replay_size(count, 0.5), _TUNED)


def _weekends(question: Question) -> Mask:
    """Mark the weekend days among the history's curves and, last, the new one."""
    calendar = question.history.calendar
    if calendar is None or calendar.period != "day" or question.start is None:
        return np.zeros(len(question.history) + 1, dtype=bool)
    return weekdays(np.concatenate([calendar.starts, question.start])) >= 5


def _fit_ridge(question: Question, target: Target, sample: Sample) -> Arrays:
    features, responses = question.features(sample), target.responses()[sample.first :]
    count = len(responses)
    replayed = slice(count - replay_size(count, 0.5), count)
    batches = compare_in_batches(features, count - _tuned(count), count)
    blend = Blend.fit(features, batches, responses, target)
    roots = blend.whiteners.diagonal(axis1=1, axis2=2)[:, replayed]
    errors = blend.mix(blend.innovations[..., replayed] / roots[:, None], roots**-2, replayed)[1]
    size = spread.typical_size(errors, target.points)
    hard = spread.hardness(errors / size, target.points)
    weights, _, factor = spread.fit_hardness(features, batches, hard, replayed.start)
    surprises = factor @ hard
    foreseen = hard - surprises / factor.diagonal()[:, None]
    return {
        **vars(blend),
        **tracking.replay_scores(errors / size / spread.difficulty(foreseen), target.points),
        "size": size,
        "hardness weights": weights,
        "hardness duals": factor.T @ surprises,
    }


def _admit_ridge(question: Question, fitted: Arrays, sample: Sample) -> tuple[Floats, Floats]:
    likeness, replayed = question.likeness(sample), slice(-len(fitted["hardness duals"]), None)
    new = Blend.load(fitted).admit(likeness)
    return new.centre, spread.expected_size(fitted, likeness, replayed) / new.gain


def _fit_neighborhood(question: Question, target: Target, sample: Sample) -> Arrays:
    method, kernel = question.method, question.kernel
    distances = question.distances()[sample.first :, sample.first :]
    responses = target.responses()[sample.first :]
    tuning, size = slice(-_tuned(len(responses)), None), replay_size(len(responses), 0.5)
    given = (method.bandwidth,) if method.bandwidth else method.bandwidths
    bandwidth = neighborhood.tune(distances[tuning, tuning], responses[tuning], kernel, given)[0]
    earlier = np.where(np.tri(len(distances), k=-1, dtype=bool), distances, np.inf)[-size:]
    centred = responses - responses[0]
    errors = centred[-size:] - neighborhood.weights(earlier, kernel, bandwidth)[0] @ centred
    typical = spread.typical_size(errors, target.points)
    return {
        **tracking.replay_scores(errors / typical, target.points),
        "bandwidth": np.array(bandwidth),
        "offset": responses[0].copy(),
        "responses": centred,
        "size": typical,
    }
