"""The default rule: tune on the training part, rank on the calibration part, fit on both."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from curvecast.arrays import Floats
from curvecast.conformal import scales
from curvecast.conformal.feature_store import Sample
from curvecast.conformal.intervals import Scales
from curvecast.conformal.ranks import MIN_TUNING_SIZE, conformal_rank
from curvecast.conformal.scales import ScaleFit, typical_scale
from curvecast.conformal.target import Target
from curvecast.conformal.workspace import Workspace
from curvecast.smoothers import neighborhood, ridge
from curvecast.smoothers.covariances import compare_in_batches
from curvecast.smoothers.neighborhood import NeighborhoodFit
from curvecast.smoothers.residuals import Residuals
from curvecast.smoothers.ridge import Blend, RidgeFit

MAX_TUNING_SIZE = 400
"""More training curves than this cost time and memory, and change little."""

_SPARE_RANKS = 2
"""One curve's scaled score can outrun the new one's, so scaling needs ranks to spare."""


Choices: TypeAlias = dict[str, str | int | float]


@dataclass(frozen=True, eq=False)
class Scored:
    """All that a band is read from, and the choices that led to it."""

    residuals: Residuals
    scales: Scales
    choices: Choices

    def paths(self) -> Floats:
        """Return (n, D) futures: the centre plus each ranked curve's residual, at the new scale."""
        paths = self.residuals.base * self.scales.new[:, None]
        paths /= self.scales.calibration
        paths += self.residuals.centre[:, None]
        return paths.T


@dataclass(frozen=True, eq=False)
class HoldoutFit:
    """The smoother that the training part chose, and the scales of its residuals.

    Attributes:
        typical_scale: (D,), the same for every curve.
        scales: each curve's own, where there were enough training curves to learn them.
    """

    smoother: RidgeFit | NeighborhoodFit
    typical_scale: Floats
    scales: ScaleFit | None = None


def score(work: Workspace, target: Target, level: float) -> Scored:
    """Fit, or find in the cache, the smoother for bands up to `level`; add the new curve."""
    if target.training_size < MIN_TUNING_SIZE:
        if work.question.method.smoother == "neighborhood":
            return _untuned_neighborhood(work, target)
        return untuned_ridge(work, target)
    sample, fit = tuned_fit(work, target)
    smoother, expected = fit.smoother, Scales.shared(fit.typical_scale)
    if isinstance(smoother, NeighborhoodFit):
        distances = work.distances.to_new[sample.first :]
        residuals = neighborhood.residuals(smoother, distances, work.question.kernel)
        return Scored(residuals, expected, neighborhood_choices(work, smoother.bandwidth))
    new = work.features.new_covariances(sample)
    ranked = len(work.question.history) - target.training_size
    if fit.scales and conformal_rank(level, ranked) + _SPARE_RANKS <= ranked:
        expected = fit.scales.scales(new)
    return Scored(smoother.residuals(new), expected, ridge_choices(work, sample, "holdout"))


def tuned_fit(work: Workspace, target: Target) -> tuple[Sample, HoldoutFit]:
    """Return the curves that the smoother is fitted on, and the fit, from the cache if it can."""
    size = min(target.training_size, MAX_TUNING_SIZE)
    sample = Sample(target.training_size - size, size)
    parts = (target.key, sample, work.question.smoother_options)
    return sample, work.fits.get("fit", parts, HoldoutFit, lambda: _fit(work, target, sample))


def untuned_ridge(work: Workspace, target: Target) -> Scored:
    """Use fixed defaults. The band is finite whatever the curves are."""
    untrained = Sample(0, 0)
    raw = work.features.raw(untrained).joined(work.features.new_raw(untrained))
    responses = target.responses()
    return Scored(
        ridge.untuned_residuals(raw, responses, target.training_size),
        training_scales(responses, target),
        ridge_choices(work, untrained, "none"),
    )


def training_scales(responses: Floats, target: Target) -> Scales:
    """Expect residuals to vary as the training responses do, or evenly if those are too few."""
    if target.training_size < MIN_TUNING_SIZE:
        return Scales.shared(np.ones(responses.shape[1]))
    training = responses[: target.training_size]
    return Scales.shared(typical_scale(training - np.median(training, axis=0), target.points))


def ridge_choices(work: Workspace, sample: Sample, tuning: str) -> Choices:
    """Describe a ridge smoother as the response does."""
    choices: Choices = {"smoother": "ridge", "tuning": tuning}
    if holidays := work.features.holidays(sample):
        choices["holidays"] = holidays
    return choices


def neighborhood_choices(work: Workspace, bandwidth: float) -> Choices:
    """Describe a neighborhood smoother as the response does."""
    choices: Choices = {
        "smoother": "neighborhood",
        "tuning": work.question.method.tuning,
        "distance": work.question.metric.distance,
        "kernel": work.question.kernel,
        "bandwidth": bandwidth,
    }
    if work.question.observation.window.pattern == "fragments":
        choices["fragment_weights"] = work.question.metric.fragment_weights
    return choices


def _untuned_neighborhood(work: Workspace, target: Target) -> Scored:
    method, new = work.question.method, work.distances.to_new
    kernel, distances, responses = work.question.kernel, work.distances.within(), target.responses()
    # Taken over all the curves alike, the new one among them, this needs no training part.
    everyone = np.block([[distances, new[:, None]], [new, 0.0]])
    bandwidth = neighborhood.default_bandwidth(everyone, kernel)
    if method.bandwidths:
        bandwidth = min(method.bandwidths, key=lambda candidate: abs(candidate - bandwidth))
    fitted = neighborhood.fit(distances, responses, target.training_size, kernel, bandwidth)
    return Scored(
        neighborhood.residuals(fitted, new, kernel),
        training_scales(responses, target),
        neighborhood_choices(work, bandwidth) | {"tuning": "none"},
    )


def _fit(work: Workspace, target: Target, sample: Sample) -> HoldoutFit:
    method, training = work.question.method, sample.training
    responses = target.responses()[sample.first :]
    kernel, ridged, ridge_error = work.question.kernel, None, np.inf
    if method.smoother != "neighborhood":
        ridged, ridge_error = _fit_ridge(work, target, sample, responses)
        if method.smoother == "ridge":
            return ridged
    # The choice needs only the training part's distances; the others wait until it is made.
    predictors = work.question.predictors[sample.first :][training]
    within = (
        work.question.metric.between(work.question.observation.window, predictors)
        if method.smoother == "auto"
        else work.distances.within()[sample.first :, sample.first :][training, training]
    )
    bandwidth, errors = neighborhood.tune(within, responses[training], kernel, method.bandwidths)
    if ridged and np.abs(errors).mean() >= ridge_error * (1 - 1e-9):
        return ridged
    ridged = None  # It is as large as the fit that takes its place.
    distances = work.distances.within()[sample.first :, sample.first :]
    fitted = neighborhood.fit(distances, responses, sample.training_size, kernel, bandwidth)
    return HoldoutFit(fitted, typical_scale(errors, target.points))


def _fit_ridge(
    work: Workspace, target: Target, sample: Sample, responses: Floats
) -> tuple[HoldoutFit, float]:
    features, size = work.features.standardised(sample), sample.training_size
    batches = compare_in_batches(features, 0, size)
    blend = Blend.fit(features, batches, responses, target.horizons)
    plain, studentised = blend.leave_one_out(size)
    learned = None
    if size >= scales.MIN_CURVES:
        learned = scales.fit_scales(studentised, features, batches, target.points)
    fit = HoldoutFit(RidgeFit.of(blend, size), typical_scale(studentised, target.points), learned)
    return fit, float(np.abs(plain).mean())
