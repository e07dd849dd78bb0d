"""From a period's fit and the readings so far to paths."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints, Singles
from curvecast.conformal.holdout import Choices, neighborhood_choices
from curvecast.conformal.typicality import Ranking, rank_among
from curvecast.conformal.workspace import Workspace
from curvecast.live.axis import Axis
from curvecast.live.context import Context
from curvecast.live.correction import Ridge
from curvecast.live.design import Design
from curvecast.live.fit import PeriodFit, Responses, ValuesFit
from curvecast.live.neighbors import replay_neighbors
from curvecast.live.paths import Paths
from curvecast.live.profile import Profile
from curvecast.live.scale import expected_sizes
from curvecast.live.seen import Seen
from curvecast.live.transform import Stabiliser


@dataclass(frozen=True, eq=False)
class Replayed:
    """One band's paths, and the choices that led to them.

    Attributes:
        errors, sizes: (D, n) e and (D, n + 1) σ, which the paths were made from.
    """

    paths: Paths
    choices: Choices
    errors: Singles
    sizes: Singles


@dataclass(frozen=True, eq=False)
class Corrected:
    """One band's point forecasts: a profile, and its (D, n + 1) corrections r̂."""

    profile: Profile
    corrections: Singles
    axis: Axis
    choices: Choices

    @property
    def centre(self) -> Floats:
        """(D,), the new period's."""
        return self.profile.new + self.corrections[:, -1]

    @property
    def errors(self) -> Singles:
        """(D, n), e."""
        return self.profile.residuals - self.corrections[:, :-1]

    def replayed(self, context: Context, clues: Singles) -> Replayed:
        """Scale the errors, and carry them over to the new period."""
        profile, errors, axis = self.profile, self.errors, self.axis
        scale = expected_sizes(errors, self.corrections, profile.levels, clues, context, axis)
        paths = Paths.of(profile.stabiliser, self.centre, errors, scale, context, axis)
        return Replayed(paths, self.choices, errors, scale.sizes)


@dataclass(frozen=True, eq=False)
class LiveEngine:
    """Answers one question. Its bands share one design, and nothing outlasts it but the fit."""

    work: Workspace
    fit: PeriodFit

    @lazy
    def corrected(self) -> Corrected:
        """The point forecasts of the unobserved values."""
        question, fit = self.work.question, self.fit
        left = question.observation.window.unobserved
        profile = fit.values.profile.at(left)
        return self._correct(
            profile, fit.times[left], lambda: question.history.curves[:, left], left
        )

    @lazy
    def replayed(self) -> Replayed:
        """Their paths."""
        return self.corrected.replayed(self.fit.values.context, self.design.clues)

    def predict(self, responses: Responses) -> Replayed:
        """Return the paths of other responses."""
        profile = self.fit.profile(responses)
        corrected = self._correct(profile, responses.times, responses.values, None)
        return corrected.replayed(self.fit.values.context, self.design.clues)

    def calibrate(
        self, stabiliser: Stabiliser, centre: float, errors: Floats, time: float
    ) -> Paths:
        """Return the paths of one response at `time`, whose (n,) errors are known already."""
        axis = Axis.after(np.array([time]), self.fit.times[self.seen.slots])
        return calibrated(self.fit.values, self.design.clues, axis, stabiliser, centre, errors)

    def typicality(self) -> Ranking:
        """Rank the size of the residuals so far among those of the replayed periods."""
        # A wild value does not move the forecast, but does make the period atypical.
        design = self.design if self.seen is self._given else self._design_of(self._given)
        surprises = design.surprises
        return rank_among(surprises[:-1], float(surprises[-1]))

    def _correct(
        self, profile: Profile, times: Floats, values: Callable[[], Floats], slots: Ints | None
    ) -> Corrected:
        fitted, axis = self.fit.values, Axis.after(times, self.fit.times[self.seen.slots])
        choices: Choices = {"smoother": "ridge"}
        if self.work.question.method.smoother == "neighborhood":
            corrections, bandwidth = self._by_neighbors(profile, values())
            choices = neighborhood_choices(self.work, bandwidth)
        else:
            corrections = self._ridge.predict(profile.residuals, axis)
            if slots is not None and len(self.seen.borrowed):
                self._redo_borrowed(corrections, profile.residuals, slots, axis)
            choices |= {"holidays": fitted.holidays} if fitted.holidays else {}
        return Corrected(profile, corrections, axis, choices | {"tuning": "replay"})

    def _redo_borrowed(
        self, corrections: Singles, residuals: Singles, slots: Ints, axis: Axis
    ) -> None:
        """Predict each half of the borrowed slots without it, or each would predict itself."""
        seen, weights = self.seen, self.fit.values.context.weights
        for half in (seen.borrowed[::2], seen.borrowed[1::2]):
            at, others = np.searchsorted(slots, half), seen.without(half)
            ridge = Ridge.of(self._design_of(others).regressors, weights)
            corrections[at] = ridge.predict(residuals[at], Axis(axis.times[at], axis.leads[at]))

    def _by_neighbors(self, profile: Profile, values: Floats) -> tuple[Singles, float]:
        """Return the corrections that turn each profile into the neighbours' prediction."""
        stabilised = profile.stabiliser.apply(values[self.fit.rows])
        predicted, bandwidth = replay_neighbors(self.work, self.fit, stabilised)
        profiles = stabilised[-self.fit.replayed :].T - profile.residuals
        corrections = predicted - np.column_stack([profiles, profile.new])
        return np.ascontiguousarray(corrections, np.float32), bandwidth

    @lazy
    def _given(self) -> Seen:
        return Seen.of(self.work.question.observation, self.fit.values.profile)

    @lazy
    def seen(self) -> Seen:
        """The residuals so far, without lone wild ones."""
        return self._given.despiked(self.fit.values.context.spike_limit)

    @lazy
    def design(self) -> Design:
        """The features of what has been seen."""
        return self._design_of(self.seen)

    @lazy
    def _ridge(self) -> Ridge:
        return Ridge.of(self.design.regressors, self.fit.values.context.weights)

    def _design_of(self, seen: Seen) -> Design:
        fitted = self.fit.values
        residuals = np.empty((len(seen.slots), self.fit.replayed + 1), np.float32)
        residuals[:, :-1], residuals[:, -1] = fitted.profile.residuals[seen.slots], seen.residuals
        return Design.of(fitted.context, self.fit.times, seen.slots, residuals)


def calibrated(
    fitted: ValuesFit,
    clues: Singles,
    axis: Axis,
    stabiliser: Stabiliser,
    centre: float,
    errors: Floats,
) -> Paths:
    """Scale and track the (n,) errors of one response that needs no correction."""
    row, corrections = errors[None].astype(np.float32), np.zeros((1, len(errors) + 1), np.float32)
    scale = expected_sizes(row, corrections, fitted.profile.levels, clues, fitted.context, axis)
    return Paths.of(stabiliser, np.array([centre]), row, scale, fitted.context, axis)
