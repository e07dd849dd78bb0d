"""Predicting a record's curves from the others, and scoring the bands."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from curvecast._runtime.cache import MemoryCache
from curvecast.arrays import Floats
from curvecast.data.calendar import following
from curvecast.data.covariates import Covariates
from curvecast.errors import TooFewCurves
from curvecast.evaluation.baseline import Baseline
from curvecast.evaluation.comparing import compared
from curvecast.evaluation.folds import Fold
from curvecast.evaluation.outcomes import Outcomes
from curvecast.evaluation.records import Omitted, Predictor, Record
from curvecast.evaluation.scoreboard import Answers, Scoreboard
from curvecast.evaluation.scores import Backtest
from curvecast.evaluation.trial import Trial
from curvecast.options import SUMMARY_OPTIONS, BandName
from curvecast.results.prediction import Notice
from curvecast.targets.ahead import Horizon
from curvecast.targets.alignment import Alignment

_SCRATCH_BYTES = 128 << 20
"""The folds share one cache, so that each reuses what the last has fitted."""
_FORECAST_ALONE = {"bands": ["forecast"]} | dict.fromkeys(SUMMARY_OPTIONS)


def run_backtest(record: Record, trial: Trial, progress: Callable[[int, int], None]) -> Backtest:
    """Score every fold of a trial. `progress` gets the curves done and their total."""
    tests = np.concatenate([fold.tests for fold in trial.folds])
    omitted = record.omitted(tests, trial.group)
    # What follows a tested period may be of any group.
    faulty = record.omitted(tests, None) if trial.group and trial.periods > 1 else omitted
    run = _Run(record, trial, {curve.arrival: curve.readings for curve in faulty})
    done, total = 0, len(tests) + len(omitted)
    progress(done, total)
    for fold in trial.folds:
        for _ in run.test(fold):
            progress(done := done + 1, total)
    for curve in omitted:
        run.test_omitted(curve)
        progress(done := done + 1, total)
    return run.result()


@dataclass(frozen=True, eq=False)
class _Case:
    """A curve to predict, with what was `seen` of it at each cut-off and the `horizons` from there.

    Attributes:
        options: those of `Predictor.predict` that differ from the trial's.
    """

    model: Predictor
    start: np.datetime64 | None
    seen: Mapping[float, Floats]
    horizons: Mapping[float, Horizon | None]
    covariates: Covariates
    options: Mapping[str, Any]

    def answers(self, trial: Trial) -> Iterator[Answers]:
        """Yield the predictions that are scored, and then any that they are compared with."""
        options = {**trial.options, **self.options, "group": trial.group, "start": self.start}

        def given(covariates: Covariates) -> Answers:
            predictions = {
                at: self.model.predict(
                    values, horizon=self.horizons[at], covariates=covariates, **options
                )
                for at, values in self.seen.items()
            }
            return Answers(predictions, self.horizons)

        yield (scored := given({} if trial.covariates == "without" else self.covariates))
        if trial.covariates == "compare":
            yield given({}) if self.covariates else scored


class _Run:
    """A backtest under way. `as_given` has the readings of the omitted curves, by their arrival."""

    def __init__(self, record: Record, trial: Trial, as_given: Mapping[int, Floats]) -> None:
        self._record, self._trial, self._as_given = record, trial, as_given
        self._scratch, self._has_covariates = MemoryCache(_SCRATCH_BYTES), False
        ways = 2 if trial.covariates == "compare" else 1
        self._boards = [Scoreboard(trial, record.history.grid) for _ in range(ways)]

    def test(self, fold: Fold) -> Iterator[None]:
        """Score a fold's curves, and yield after each."""
        record, trial, history = self._record, self._trial, self._record.history
        model, baseline = record.fit(fold, self._scratch), None
        for row in fold.tests:
            start = history.calendar.starts[row] if history.calendar else None
            alignment = model.alignment(trial.group).on(
                None if start is None else np.array([start]), adaptive=trial.options["adaptive"]
            )
            if baseline is None or alignment.dates is not None:  # Only days each have their own.
                baseline = Baseline.of(alignment, trial.bands)
            baselines = [baseline, *_baselines_at(model, start, range(1, trial.periods))]
            arrival = int(history.arrival[row])
            outcomes = Outcomes.of(record, arrival, trial.periods, self._as_given, baselines)
            truths = _truths(record, row, alignment, trial.bands)
            covariates = record.covariates_from(row, trial.periods)
            case = self._case(model, start, partial(record.seen, row), covariates, trial.bands)
            answers = list(case.answers(trial))
            for board, own in zip(self._boards, answers, strict=True):
                board.add(own, outcomes, truths, history.groups[row])
            self._add_leads(start, answers, outcomes)
            self._has_covariates |= bool(covariates)
            yield

    def test_omitted(self, curve: Omitted) -> None:
        """Score a faulty curve's forecast, which counts only for the unscreened scores."""
        trial, forecasts = self._trial, None
        with suppress(TooFewCurves):
            if "forecast" in trial.bands:
                model, covariates = curve.fit(self._scratch), curve.covariates_from(trial.periods)
                case = self._case(model, curve.start, curve.seen, covariates, ["forecast"])
                forecasts = next(case.answers(trial))
        outcomes = Outcomes.of(self._record, curve.arrival, trial.periods, self._as_given, None)
        self._boards[0].add_omitted(str(curve.start), forecasts, outcomes)
        if forecasts:
            self._add_leads(curve.start, [forecasts], outcomes)

    def result(self) -> Backtest:
        """Return the scores of all that was tested."""
        result, *without = (board.backtest() for board in self._boards)
        result = compared(result, *without) if without else result
        notices = _notices(self._trial, result, has_covariates=self._has_covariates)
        return replace(result, warnings=[*result.warnings, *notices])

    def _case(
        self,
        model: Predictor,
        start: np.datetime64 | None,
        seen_before: Callable[[float], Floats],
        covariates: Covariates,
        bands: Sequence[BandName],
    ) -> _Case:
        length = self._trial.horizon
        seen = {at: seen_before(at) for at in self._trial.cutoffs}
        horizons = {
            at: None if length is None else self._record.horizon(length, values)
            for at, values in seen.items()
        }
        return _Case(model, start, seen, horizons, covariates, {"bands": bands})

    def _add_leads(
        self, start: np.datetime64 | None, answers: Sequence[Answers], outcomes: Outcomes
    ) -> None:
        """Score the following periods on as many boards as have `answers`, each in its hours."""
        record, trial, boards = self._record, self._trial, self._boards[: len(answers)]
        if start is None or trial.horizon is None:
            return
        shared = outcomes.only(record.shares_hours(start, trial.periods))
        for board, own in zip(boards, answers, strict=True):
            board.add_leads(own, shared)
        for hours in record.other_hours(start, trial.leads + 1):
            horizons = {at: hours.horizon(trial.horizon, at) for at in trial.cutoffs}
            seen = {at: hours.seen(at) for at, horizon in horizons.items() if horizon}
            if not seen or np.isnan(hours.unscreened).all():
                continue
            model = hours.fit(self._scratch)
            if trial.group is not None and trial.group not in model.alignment(None).history.groups:
                continue
            case = _Case(model, start, seen, horizons, hours.covariates, _FORECAST_ALONE)
            with suppress(TooFewCurves):
                answers = list(islice(case.answers(trial), len(boards)))
                leads = range(len(hours.readings))
                baselines = outcomes.baselines and _baselines_at(model, start, leads)
                apart = Outcomes(outcomes.arrival, hours.readings, hours.unscreened, baselines)
                for board, own in zip(boards, answers, strict=True):
                    board.add_leads(own, apart)


def _baselines_at(model: Predictor, start: np.datetime64 | None, leads: range) -> list[Baseline]:
    """Return the forecast's for the periods so many after `start`, from all groups of the model."""
    whole = model.alignment(None)
    if start is None or whole.history.calendar is None:
        return []
    starts = (following(start, whole.history.calendar.period, lead) for lead in leads)
    return [Baseline.of(whole.on(np.array([at]), adaptive=True), ["forecast"]) for at in starts]


def _truths(
    record: Record, row: int, alignment: Alignment, bands: Sequence[BandName]
) -> dict[BandName, Floats]:
    """Return each band's (T,) truth, with NaN where it would rest on a filled-in value."""
    readings = record.readings(row)
    truths: dict[BandName, Floats] = {"forecast": readings}
    if set(bands) != {"forecast"}:
        whole = alignment.register(record.history.curves[row][None])
        amplitude, phase = whole.amplitude[0], whole.phase[0]
        in_gap = np.interp(phase, record.history.grid, np.isnan(readings)) > 0.5
        truths["amplitude"] = np.where(in_gap, np.nan, amplitude)
        truths["phase"] = np.where(in_gap, np.nan, phase)
    return truths


def _notices(trial: Trial, result: Backtest, *, has_covariates: bool) -> Iterator[Notice]:
    """Say what was asked for and could not be shown."""
    scored = {part.lead for band in result.results for part in band.by_lead}
    if unscored := [str(lead) for lead in range(1, trial.leads + 1) if lead not in scored]:
        yield Notice(
            "leads_unscored",
            f"There are no scores at a lead of {', '.join(unscored)}, since no tested period has "
            "readings so many periods after it; test more curves.",
        )
    if trial.covariates == "compare" and not has_covariates:
        yield Notice(
            "covariates_unused",
            "No tested curve has covariates, so the scores without them are the same.",
        )
