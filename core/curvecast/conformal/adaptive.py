"""Forecasts that follow drift, calibrated by replaying the history in time order.

Each past curve is predicted from the curves before it. The band is a quantile of those errors,
moved up after misses and down after hits, as in adaptive conformal inference (Gibbs and Candès
2021). Nothing is remembered between calls: the answer is a function of the history alone.
"""

import math
from collections.abc import Sequence

import numpy as np

from curvecast.arrays import Arrays, Floats
from curvecast.compiled import compiled
from curvecast.conformal import neighborhood, spread
from curvecast.conformal.features import rows_of
from curvecast.conformal.holdout import neighborhood_choices
from curvecast.conformal.intervals import Edges
from curvecast.conformal.question import Question, Sample, Target
from curvecast.conformal.ranks import calibration_needed
from curvecast.conformal.ridge import Blend
from curvecast.conformal.similarity import compare
from curvecast.options import Coverage

_FITTED = 730
_TUNED = 300
_REPLAYED = 365
_WARM_UP = 28
"""The first curves have too little before them for their errors to say anything of today's."""
_STEP = 0.05


def replay_size(count: int, level: float) -> int:
    """Return how many of `count` curves are replayed, or 0 if they are too few for `level`."""
    size = min(count - _WARM_UP, _REPLAYED)
    return size if size >= max(calibration_needed(level), _WARM_UP) else 0


def forecast(
    question: Question, target: Target, levels: Sequence[float], coverage: Coverage
) -> tuple[Edges, dict[str, str | int | float]]:
    """Return the band. The question's history must be in time order."""
    count = len(question.history)
    sample = Sample(max(0, count - _FITTED), min(count, _FITTED), lags=True)
    by_ridge = question.method.smoother != "neighborhood"
    fit = _fit_ridge if by_ridge else _fit_neighborhood
    fitted = question.cached(
        "replay", (target.key, question.method), lambda: fit(question, target, sample)
    )
    choices: dict[str, str | int | float]
    if by_ridge:
        point, scale = _admit_ridge(question, fitted, sample)
        choices = {"smoother": "ridge", "tuning": "replay"}
    else:
        bandwidth, kernel = float(fitted["bandwidth"]), question.method.kernel or "gaussian"
        distances = question.new_distances[None, sample.first :]
        shares = neighborhood.weights(distances, kernel, bandwidth)[0][0]
        point, scale = fitted["offset"] + shares @ fitted["responses"], fitted["size"]
        choices = neighborhood_choices(question, bandwidth) | {"tuning": "replay"}
    reach = _thresholds(fitted[coverage], fitted[f"sorted {coverage}"], levels)[:, None] * scale
    return Edges(point, point - reach * fitted["below"], point + reach * fitted["above"]), choices


def _fit_ridge(question: Question, target: Target, sample: Sample) -> Arrays:
    features, responses = question.features(sample), target.responses()[sample.first :]
    tuning, replayed = slice(-_TUNED, None), slice(-replay_size(len(responses), 0.5), None)
    latest = rows_of(features, slice(-max(_TUNED, _REPLAYED), None))
    kernels = compare(latest, latest)
    tuned = np.ascontiguousarray(kernels.values[:, tuning, tuning])
    blend = Blend.fit(features, tuned, responses, tuning, target)
    roots = blend.whiteners.diagonal(axis1=1, axis2=2)[:, replayed]
    errors = blend.mix(blend.innovations[..., replayed] / roots[:, None], roots**-2, replayed)[1]
    size = spread.typical_size(errors, target.points)
    hard = spread.hardness(errors / size, target.points)
    weights, factor = spread.fit_hardness(
        np.ascontiguousarray(kernels.values[: kernels.for_spread, replayed, replayed]), hard
    )
    surprises = factor @ hard
    foreseen = hard - surprises / factor.diagonal()[:, None]
    return {
        **vars(blend),
        **_scores(errors / size / spread.difficulty(foreseen), target.points),
        "size": size,
        "hardness weights": weights,
        "hardness duals": factor.T @ surprises,
    }


def _admit_ridge(question: Question, fitted: Arrays, sample: Sample) -> tuple[Floats, Floats]:
    blend, likeness = Blend.load(fitted), question.likeness(sample)
    _, predictions, variances = blend.admit(likeness)
    own = blend.shares * blend.gains(variances[:, None])
    total, duals = own.sum(axis=0), fitted["hardness duals"]
    kernel = fitted["hardness weights"] @ likeness.with_sample[: likeness.for_spread, -len(duals) :]
    scale = fitted["size"] * spread.difficulty(kernel @ duals) / total
    return blend.offset + (own * predictions).sum(axis=0) / total, scale


def _fit_neighborhood(question: Question, target: Target, sample: Sample) -> Arrays:
    method, kernel = question.method, question.method.kernel or "gaussian"
    distances = question.distances()[sample.first :, sample.first :]
    responses = target.responses()[sample.first :]
    tuning, size = slice(-_TUNED, None), replay_size(len(responses), 0.5)
    given = (method.bandwidth,) if method.bandwidth else method.bandwidths
    bandwidth = neighborhood.tune(distances[tuning, tuning], responses[tuning], kernel, given)[0]
    earlier = np.where(np.tri(len(distances), k=-1, dtype=bool), distances, np.inf)[-size:]
    centred = responses - responses[0]
    errors = centred[-size:] - neighborhood.weights(earlier, kernel, bandwidth)[0] @ centred
    typical = spread.typical_size(errors, target.points)
    return {
        **_scores(errors / typical, target.points),
        "bandwidth": np.array(bandwidth),
        "offset": responses[0].copy(),
        "responses": centred,
        "size": typical,
    }


def _scores(scaled: Floats, points: int) -> Arrays:
    below, above = spread.reaches(scaled, points)
    scores = np.ascontiguousarray(np.maximum(scaled / above, -scaled / below))
    worst = scores.max(axis=1, keepdims=True)
    return {
        "below": below,
        "above": above,
        "pointwise": scores,
        "sorted pointwise": np.sort(scores, axis=None),
        "simultaneous": worst,
        "sorted simultaneous": np.sort(worst, axis=None),
    }


def _thresholds(scores: Floats, ordered: Floats, levels: Sequence[float]) -> Floats:
    """Return the largest score that each level lets in; a higher level never lets in less."""
    count = len(scores)
    thresholds = np.array(
        [
            _track(scores, ordered[min(math.ceil(share * len(ordered)), len(ordered)) - 1], level)
            for level, share in ((level, level * (count + 1) / count) for level in levels)
        ]
    )
    order = np.argsort(levels)
    thresholds[order] = np.maximum.accumulate(thresholds[order])
    return thresholds


@compiled("float64(Array(float64, 2, 'C', readonly=True), float64, float64)")
def _track(scores: Floats, threshold: float, level: float) -> float:
    """Move the threshold after each of the (n, D) rows, by how far its misses were from due."""
    for row in range(scores.shape[0]):
        misses = 0
        for t in range(scores.shape[1]):
            misses += scores[row, t] > threshold
        threshold *= math.exp(_STEP * (misses / scores.shape[1] - (1 - level)))
    return threshold
