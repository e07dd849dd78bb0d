"""The default rule: tune on the training part, rank on the calibration part, fit on both."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from curvecast.arrays import Arrays, Floats
from curvecast.conformal import spread
from curvecast.conformal.intervals import Residuals, Spread
from curvecast.conformal.question import Question, Sample, Target
from curvecast.conformal.ranks import conformal_rank
from curvecast.data.split import MIN_TUNING_SIZE
from curvecast.smoothers import neighborhood, ridge
from curvecast.smoothers.similarity import compare_in_batches

MAX_TUNING_SIZE = 400
"""More training curves than this cost time and memory, and change little."""

_SPARE_RANKS = 2
"""One curve's scaled score can outrun the new one's, so scaling needs ranks to spare."""


Choices: TypeAlias = dict[str, str | int | float]


@dataclass(frozen=True, eq=False)
class Scored:
    """All that a band is read from, and the choices that led to it."""

    residuals: Residuals
    spread: Spread
    choices: Choices


def score(question: Question, target: Target, level: float) -> Scored:
    """Fit, or find in the cache, the smoother for bands up to `level`; let in the new curve."""
    if target.training_size < MIN_TUNING_SIZE:
        if question.method.smoother == "neighborhood":
            return _untuned_neighborhood(question, target)
        return untuned_ridge(question, target)
    size = min(target.training_size, MAX_TUNING_SIZE)
    sample = Sample(target.training_size - size, size)
    fitted = question.cached(
        "fit", (target.key, sample, question.method), lambda: _fit(question, target, sample)
    )
    flat = Spread.shared(fitted["size"])
    if "bandwidth" in fitted:
        distances = question.new_distances[sample.first :]
        residuals = neighborhood.residuals(fitted, distances, question.kernel)
        return Scored(residuals, flat, neighborhood_choices(question, float(fitted["bandwidth"])))
    likeness = question.likeness(sample)
    ranked = len(question.history) - target.training_size
    scaled = "skew" in fitted and conformal_rank(level, ranked) + _SPARE_RANKS <= ranked
    return Scored(
        ridge.residuals(fitted, likeness),
        spread.spread_of(fitted, likeness) if scaled else flat,
        ridge_choices(question, sample, "holdout"),
    )


def untuned_ridge(question: Question, target: Target) -> Scored:
    """Use fixed defaults. The band is finite whatever the curves are."""
    untrained = Sample(0, 0)
    known, new = question.raw_features(untrained), question.new_raw_features(untrained)
    raw = {name: np.concatenate([known[name], new[name]]) for name in known}
    responses = target.responses()
    return Scored(
        ridge.untuned_residuals(raw, responses, target.training_size),
        training_spread(responses, target),
        ridge_choices(question, untrained, "none"),
    )


def training_spread(responses: Floats, target: Target) -> Spread:
    """Expect residuals to vary as the training responses do, or evenly if those are too few."""
    if target.training_size < MIN_TUNING_SIZE:
        return Spread.shared(np.ones(responses.shape[1]))
    training = responses[: target.training_size]
    return Spread.shared(spread.typical_size(training - np.median(training, axis=0), target.points))


def ridge_choices(question: Question, sample: Sample, tuning: str) -> Choices:
    """Describe a ridge smoother as the response does."""
    choices: Choices = {"smoother": "ridge", "tuning": tuning}
    if holidays := question.holidays(sample):
        choices["holidays"] = holidays
    return choices


def neighborhood_choices(question: Question, bandwidth: float) -> Choices:
    """Describe a neighborhood smoother as the response does."""
    choices: Choices = {
        "smoother": "neighborhood",
        "tuning": question.method.tuning,
        "distance": question.metric.distance,
        "kernel": question.kernel,
        "bandwidth": bandwidth,
    }
    if question.observation.window.pattern == "fragments":
        choices["fragment_weights"] = question.metric.fragment_weights
    return choices


def _untuned_neighborhood(question: Question, target: Target) -> Scored:
    method, new = question.method, question.new_distances
    kernel, distances, responses = (
        question.kernel,
        question.distances(),
        target.responses(),
    )
    # Taken over all the curves alike, the new one among them, this needs no training part.
    everyone = np.block([[distances, new[:, None]], [new, 0.0]])
    bandwidth = neighborhood.default_bandwidth(everyone, kernel)
    if method.bandwidths:
        bandwidth = min(method.bandwidths, key=lambda candidate: abs(candidate - bandwidth))
    fitted = neighborhood.fit(distances, responses, target.training_size, kernel, bandwidth)
    return Scored(
        neighborhood.residuals(fitted, new, kernel),
        training_spread(responses, target),
        neighborhood_choices(question, bandwidth) | {"tuning": "none"},
    )


def _fit(question: Question, target: Target, sample: Sample) -> Arrays:
    method, training = question.method, sample.training
    responses = target.responses()[sample.first :]
    kernel, ridge_error = question.kernel, np.inf
    if method.smoother != "neighborhood":
        ridged, ridge_error = _fit_ridge(question, target, sample, responses)
        if method.smoother == "ridge":
            return ridged
    # The choice needs only the training part's distances; the others wait until it is made.
    predictors = question.predictors[sample.first :][training]
    within = (
        question.metric.between(question.observation.window, predictors)
        if method.smoother == "auto"
        else question.distances()[sample.first :, sample.first :][training, training]
    )
    bandwidth, errors = neighborhood.tune(within, responses[training], kernel, method.bandwidths)
    if np.abs(errors).mean() >= ridge_error * (1 - 1e-9):
        return ridged
    distances = question.distances()[sample.first :, sample.first :]
    fitted = neighborhood.fit(distances, responses, sample.training_size, kernel, bandwidth)
    return {**fitted, "size": spread.typical_size(errors, target.points)}


def _fit_ridge(
    question: Question, target: Target, sample: Sample, responses: Floats
) -> tuple[Arrays, float]:
    features, size = question.features(sample), sample.training_size
    batches = compare_in_batches(features, 0, size)
    blend = ridge.Blend.fit(features, batches, responses, target)
    plain, studentised = blend.leave_one_out(size)
    fitted = {**vars(blend), **ridge.calibrate(blend, size)}
    if size < spread.MIN_CURVES:
        fitted["size"] = spread.typical_size(studentised, target.points)
    else:
        fitted |= spread.fit_spread(studentised, features, batches, target.points)
    return fitted, float(np.abs(plain).mean())
