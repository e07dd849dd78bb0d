"""The fit of one period, kept in the cache. Nothing in it depends on what has been seen."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from curvecast._runtime.cache import ArrayCache, cache_key, digest
from curvecast._runtime.fits import cached_fit
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints
from curvecast.conformal.holidays import holiday_code
from curvecast.conformal.question import Question
from curvecast.conformal.ranks import calibration_needed
from curvecast.data.calendar import following
from curvecast.data.curves import to_unit_interval
from curvecast.live.context import Context
from curvecast.live.covariates.choices import Choices, choose
from curvecast.live.covariates.slot_effect import slot_effects
from curvecast.live.holiday_season import HolidaySeason
from curvecast.live.lags import Lags
from curvecast.live.lookahead import Lookahead
from curvecast.live.profile import Profile
from curvecast.live.replay import WARM_UP, Replay
from curvecast.live.timeline import Timeline
from curvecast.live.transform import Stabiliser
from curvecast.live.tuning import tune

MOST_FITTED = 730
MOST_REPLAYED = 365
"""Unless the level needs more."""
_FEW = 42


@dataclass(frozen=True, eq=False)
class Responses:
    """What one band predicts of each period.

    Attributes:
        key: names them in cache keys.
        values: gives them as (n, D), in the history's order; called only to fit.
        times: (D,), as shares of the grid's span.
        minimum: under which they cannot fall, if they vary as counts do.
    """

    key: str
    values: Callable[[], Floats]
    times: Floats
    minimum: float | None


@dataclass(frozen=True, eq=False)
class ValuesFit:
    """What every band needs, since all are corrected by the residuals of the values.

    Attributes:
        covariates: the names of the covariate curves that were used.
        margin: a factor on the width, for what the replayed periods could not show.
    """

    profile: Profile
    context: Context
    holidays: str | None
    covariates: tuple[str, ...]
    margin: float


@dataclass(frozen=True, eq=False)
class PeriodFit:
    """Finds each part in the cache, or fits it.

    Attributes:
        level: the highest that is asked for.
        lead: how many periods the question's lies after the one that is under way.
        softness: the stabiliser's, if it has to be that of another period.
        skipped: (lead, T) each, the covariate curves from the period under way on.
        _lookaheads: shared by the fits that follow from one, for as long as a question lasts.
    """

    question: Question
    minimum: float | None
    level: float
    cache: ArrayCache
    lead: int = 0
    softness: float | None = None
    skipped: Mapping[str, Floats] = field(default_factory=dict)
    _lookaheads: dict[str, Lookahead] = field(default_factory=dict)

    @lazy
    def replayed(self) -> int:
        """How many of the latest periods calibrate the bands; the warm-up only if it is needed."""
        count = len(self.question.history)
        usual = min(max(count - WARM_UP, _FEW), MOST_REPLAYED)
        return min(count, max(usual, calibration_needed(self.level)))

    @lazy
    def rows(self) -> Ints:
        """The history's rows that are fitted, oldest first."""
        return self.question.history.by_arrival[-max(MOST_FITTED, self.replayed) :]

    @lazy
    def past(self) -> Floats:
        """The (n, T) replayed periods, oldest first."""
        return self.question.history.curves[self.rows[-self.replayed :]]

    @lazy
    def times(self) -> Floats:
        """The grid, as shares of its span."""
        grid = self.question.history.grid
        return to_unit_interval(grid, grid)

    @lazy
    def values(self) -> ValuesFit:
        """The profile of the values, and the context."""

        def fit() -> ValuesFit:
            replay, (stabiliser, stabilised) = self._replay, self._stabilised
            timeline, residuals = self._timeline, replay.residuals(stabilised)
            if timeline.curves:
                known = Lags.of(timeline.periods, self.lead).known
                residuals -= slot_effects(timeline, replay, stabiliser, stabilised, known)
            profile = Profile.fit(residuals, stabiliser, stabilised, self.times, self.replayed)
            context = Context.fit(
                timeline, replay, profile, stabilised[:, -1], self.times, self.lead
            )
            if timeline.curves:
                plain = self.without_covariates.values.profile.levels.astype(np.float64)
                shifts = profile.levels - stabiliser.softened(plain)
                context = replace(context, shifts=shifts.astype(np.float32))
            margin = 1.0
            if self.lead and (season := self._season):
                calendar = np.vstack([context.calendar, season.feature(self.replayed)])
                context, margin = replace(context, calendar=calendar), season.margin()
            names = tuple(curves.name for curves in timeline.curves)
            return ValuesFit(profile, context, self._holidays, names, margin)

        return cached_fit(self.cache, self._key, ValuesFit, fit)

    def following(self, lead: int) -> "PeriodFit":
        """Return the fit of a later period, with its own part of the covariate curves."""
        question = self.question
        assert question.start is not None
        assert question.history.calendar is not None
        start = np.array([following(question.start[0], question.history.calendar.period, lead)])
        curves = {name: v for name, v in question.known.items() if not isinstance(v, float)}
        known = {name: rows[lead:] for name, rows in curves.items() if len(rows) > lead}
        return replace(
            self,
            question=replace(question, start=start, known=known),
            lead=lead,
            softness=self.values.profile.stabiliser.softness,
            skipped={name: curves[name][:lead] for name in known},
        )

    @lazy
    def without_covariates(self) -> "PeriodFit":
        """The fit of the same period, had no covariates been given."""
        return replace(self, question=replace(self.question, known={}), softness=None)

    def profile(self, responses: Responses) -> Profile:
        """Return the profile of other responses.

        They are smoothed as the values are, so that their residuals follow the values' residuals
        as closely as they follow the values.
        """

        def fit() -> Profile:
            values = responses.values()[self.rows]
            stabiliser = Stabiliser.fit(values, responses.minimum)
            stabilised = stabiliser.apply(values)
            residuals = self._replay.residuals(stabilised)
            return Profile.fit(residuals, stabiliser, stabilised, responses.times, self.replayed)

        return cached_fit(self.cache, f"{self._key}:{responses.key}", Profile, fit)

    @lazy
    def _key(self) -> str:
        question, history = self.question, self.question.history
        when = history.arrival if question.start is None else question.start.tobytes()
        parts = history.digest, when, question.covariates, self.minimum, self.replayed
        curves = (part for pair in self._coming.items() for part in pair)
        softness = self.softness or (None if question.covariate_curves else math.inf)
        return cache_key("profile", *parts, self.lead, softness, *curves)

    @lazy
    def _holidays(self) -> str | None:
        # A replay claims no proof, and may look at every curve, also those of other groups.
        history = self.question.history.whole or self.question.history
        return holiday_code(history, len(history), self.cache)

    @lazy
    def _season(self) -> HolidaySeason | None:
        calendar, start = self.question.history.calendar, self.question.start
        if calendar is None or calendar.period != "day" or start is None:
            return None
        return HolidaySeason(np.append(calendar.starts[self.rows], start), self._holidays)

    @lazy
    def _curves(self) -> Floats:
        return self.question.history.curves[self.rows]

    @lazy
    def _coming(self) -> dict[str, Floats]:
        """(lead + 1, T) each: the covariate curves up to the question's period."""
        curves = self.question.covariate_curves.items()
        return {name: np.array([*self.skipped.get(name, ()), new]) for name, new in curves}

    @lazy
    def _offered(self) -> Timeline:
        asked = self.question
        known: dict[str, float | Floats] = {**asked.covariates, **self._coming}
        return Timeline.of(asked.history, self.rows, asked.start, known, self._holidays)

    @lazy
    def _choices(self) -> Choices:
        if not self._offered.curves:
            return Choices(np.empty(0), math.inf)
        return choose(self._offered, self._curves, self.minimum, self.cache, self.lead)

    @lazy
    def _timeline(self) -> Timeline:
        return self._choices.weighted(self._offered)

    @lazy
    def _stabilised(self) -> tuple[Stabiliser, Floats]:
        softness = self.softness or self._choices.softness
        stabiliser = Stabiliser.fit(self._curves, self.minimum, softness)
        return stabiliser, stabiliser.apply(self._curves)

    @lazy
    def _replay(self) -> Replay:
        timeline, curves, (stabiliser, stabilised) = self._timeline, self._curves, self._stabilised
        tuning = tune(timeline, curves, self.minimum, stabiliser.softness, self.cache, self.lead)
        if not self.lead:
            return Replay.fit(timeline, tuning, stabilised)
        key = digest(timeline[:-1].digest, stabiliser.softness, tuning.signal, tuning.noise)
        if key not in self._lookaheads:
            self._lookaheads[key] = Lookahead.fit(timeline, tuning, stabilised)
        return self._lookaheads[key].replay(timeline, self.lead)
