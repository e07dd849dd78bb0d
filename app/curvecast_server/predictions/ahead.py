"""A series' prediction that may run on into the following periods, each with its opening hours.

A forecaster knows one set of open slots. Periods that have another set are asked of another.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from curvecast import Prediction
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints, Mask
from curvecast.data.observation import observe
from curvecast.errors import InvalidOption
from curvecast.options import SUMMARY_OPTIONS
from curvecast.results.bands import AheadBand, Interval, Quantile
from curvecast.results.prediction import CovariateEffect
from curvecast.results.summaries import Summary
from curvecast.targets.ahead import Horizon
from curvecast.targets.summaries.request import WindowsOnClock
from curvecast.targets.summaries.stretch import Stretch
from curvecast_server.contents.loaded import SeriesContents
from curvecast_server.predictions.closed_slots import (
    OpenSlots,
    empty_history,
    filler_of,
    summaries_asked,
)
from curvecast_server.predictions.course import Course, course_of, passes_of
from curvecast_server.predictions.covariates import MOST_PERIODS
from curvecast_server.predictions.observations import Seen

if TYPE_CHECKING:
    from curvecast.forecaster import Forecaster

_NO_SUMMARIES = dict.fromkeys(SUMMARY_OPTIONS)


@dataclass(frozen=True, eq=False)
class SeriesQuestion:
    """`forecaster_of` takes the open slots, or None for those of the period at `start`."""

    series: SeriesContents
    start: np.datetime64
    seen: Seen
    forecaster_of: Callable[[Ints | None], "Forecaster"]

    def predict(self, options: Mapping[str, Any]) -> Prediction:
        """Answer the options of `Forecaster.predict`."""
        asked = None
        if options["windows"] and not self.series.outset(self.start).opening.open.all():
            asked = summaries_asked(self.series.spec, options)
        if asked is None:
            return self._with_ahead(options)
        hours = [0 if window == "auto" else self._hours_of(window) for window in asked.windows]
        here = [w for w, own in zip(asked.options["windows"], hours, strict=True) if not own]
        prediction = self._with_ahead({**options, **({"windows": here} if here else _NO_SUMMARIES)})
        of_today, summaries = list(prediction.summaries or ()), list[Summary]()
        peaks = len(of_today) - len(here)
        for window, own in zip(asked.options["windows"], hours, strict=True):
            if own:
                alone = {"windows": [window], "horizon": None, "samples": None}
                summaries += self._ask(own, {**options, **alone}).summaries or ()
            else:
                summaries += [of_today.pop(0) for _ in range(1 + peaks * (window == "auto"))]
        return replace(prediction, summaries=tuple(summaries))

    def _with_ahead(self, options: Mapping[str, Any]) -> Prediction:
        if options["horizon"] is None:
            return self._ask(0, options)
        spec, seen = self.series.spec, self.seen
        observation = observe(spec.grid, seen.values, seen.times)
        horizon = Horizon.checked(options["horizon"], empty_history(spec), observation)
        course = course_of(spec, self.start, horizon)
        is_open, parts = self._open[course.periods, course.slots], []
        for own in np.unique(np.append(0, self._alike[course.periods[is_open]])).tolist():
            moments = is_open & (self._alike[course.periods] == own)
            before = np.cumsum(self._open[own]) - 1
            columns = (course.periods * (before[-1] + 1) + before[course.slots])[moments]
            # Even with no open slot in the horizon, the band says how it would have been made.
            known = columns if len(columns) else before[-1:] + 1
            span = Horizon(int(known.min()), int(known.max()) + 1)
            answer = self._ask(own, {**options, "horizon": span, **(_NO_SUMMARIES if own else {})})
            parts.append(_Part(answer, moments, columns - span.first))
        return _joined(parts, course, ~is_open, filler_of(self.series.settings))

    def _ask(self, period: int, options: Mapping[str, Any]) -> Prediction:
        """Ask the forecaster that has the hours of a period, where 0 is the one under way."""
        seen, options = self.seen, {**options, "start": self.start}
        if not period:
            forecaster, hours = self.forecaster_of(None), OpenSlots.of(self.series, self.start)
        else:
            slots = np.flatnonzero(self._open[period])
            forecaster, options["bands"] = self.forecaster_of(slots), ["forecast"]
            hours = OpenSlots(self.series.spec, slots, filler_of(self.series.settings))

        def predict(values: Floats, times: Floats | None, **asked: Any) -> Prediction:
            has_summaries = any(asked[name] is not None for name in SUMMARY_OPTIONS)
            if has_summaries and (passes := self._passes) is not None:
                own = passes[:, hours.slots] if hours else passes
                asked["windows"] = WindowsOnClock(asked["windows"], own.ravel())
            return forecaster.predict(values, times, **asked)

        if hours is None:
            return predict(seen.values, seen.times, **options)
        return hours.predict(predict, seen.values, seen.times, **options)

    def _hours_of(self, window: Stretch) -> int:
        """Return the first period that has the hours of those which the window lies in."""
        points = len(self.series.spec.grid)
        periods = slice(window.slots.start // points, (window.slots.stop - 1) // points + 1)
        name = f"The window {window.start:g}-{window.end:g}"
        if not self._open[periods].any():
            raise InvalidOption(f"{name} lies on days that regularly have no readings.")
        if np.ptp(self._alike[periods]):
            raise InvalidOption(
                f"{name} spans days with different opening hours; ask for each day."
            )
        return int(self._alike[periods][0])

    @lazy
    def _passes(self) -> Ints | None:
        return passes_of(self.series.spec, self.start, self.seen)

    @lazy
    def _open(self) -> Mask:
        """(periods, T), from the one under way."""
        opening = self.series.outset(self.start).opening
        starts = self.series.spec.starts_from(self.start, MOST_PERIODS)
        return np.vstack([opening.masks(starts[:1]), opening.open_on(starts[1:])])

    @lazy
    def _alike(self) -> Ints:
        """For each period, the first that has its hours."""
        first: Ints = (self._open[:, None] == self._open).all(axis=2).argmax(axis=1)
        return first


@dataclass(frozen=True, eq=False)
class _Part:
    """An answer, whose `ahead` has these `moments` of the course in these `columns`."""

    answer: Prediction
    moments: Mask
    columns: Ints


def _joined(parts: Sequence[_Part], course: Course, closed: Mask, filler: float) -> Prediction:
    def gathered(rows: Sequence[Floats], elsewhere: float = filler) -> Floats:
        whole = np.full((*rows[0].shape[:-1], len(closed)), elsewhere)
        for part, own in zip(parts, rows, strict=True):
            whole[..., part.moments] = own[..., part.columns]
        return whole

    answers = [part.answer for part in parts]
    bands: list[AheadBand] = [answer.ahead for answer in answers if answer.ahead]
    intervals = tuple(
        Interval(
            each[0].level, gathered([i.lower for i in each]), gathered([i.upper for i in each])
        )
        for each in zip(*(band.intervals for band in bands), strict=True)
    )
    quantiles = tuple(
        Quantile(each[0].probability, gathered([one.values for one in each]))
        for each in zip(*(band.quantiles or () for band in bands), strict=True)
    )
    ahead = replace(
        bands[0],
        grid=course.times,
        timestamps=course.timestamps,
        point=gathered([band.point for band in bands]),
        intervals=intervals,
        quantiles=quantiles or None,
        closed=closed if closed.any() else None,
        # Bands that each hold as a whole do not together.
        coverage=bands[0].coverage if len(bands) == 1 else "pointwise",
    )
    paths = [answer.samples for answer in answers if answer.samples is not None]
    joined = replace(answers[0], ahead=ahead, samples=gathered(paths) if paths else None)
    lacking = [w for answer in answers for w in answer.warnings if w.code == "covariates_missing"]
    if lacking and lacking[0] not in joined.warnings:
        joined = replace(joined, warnings=(*joined.warnings, lacking[0]))
    if not any(answer.covariate_effect for answer in answers):
        return joined
    effects = list(map(_effect, answers))
    names = tuple(sorted({name for effect in effects for name in effect.names}))
    ahead_effect = gathered([np.asarray(effect.ahead) for effect in effects], 0.0)
    return replace(joined, covariate_effect=replace(effects[0], names=names, ahead=ahead_effect))


def _effect(answer: Prediction) -> CovariateEffect:
    """A part whose periods have no covariates has an effect of 0."""
    assert answer.ahead is not None
    zeros = np.zeros(len(answer.grid)), np.zeros(len(answer.ahead.point))
    return answer.covariate_effect or CovariateEffect((), *zeros)
