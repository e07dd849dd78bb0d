"""Predicting a record's curves from the others, and scoring the bands."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

import numpy as np

from curvecast._runtime.cache import MemoryCache
from curvecast.arrays import Floats, Ints
from curvecast.data.covariates import Covariates
from curvecast.errors import TooFewCurves
from curvecast.evaluation.baseline import Baseline, read_at
from curvecast.evaluation.records import Predictor, Record
from curvecast.evaluation.scores import Backtest
from curvecast.evaluation.summary_tally import SummaryTally
from curvecast.evaluation.tally import Tally
from curvecast.evaluation.trial import Trial
from curvecast.evaluation.unscreened import UnscreenedTally
from curvecast.options import BandName
from curvecast.results.bands import Band, PhaseBand
from curvecast.results.prediction import Prediction
from curvecast.targets.alignment import Alignment

_SCRATCH_BYTES = 128 << 20
"""The folds share one cache, so that each reuses what the last has fitted."""

_Tallies: TypeAlias = dict[tuple[BandName, float, float], Tally]


def run_backtest(record: Record, trial: Trial, progress: Callable[[int, int], None]) -> Backtest:
    """Score every fold of a trial. `progress` gets the curves done and their total."""
    tests, scratch = (
        np.concatenate([fold.tests for fold in trial.folds]),
        MemoryCache(_SCRATCH_BYTES),
    )
    omitted = record.omitted(tests, trial.group)
    total = len(tests) + len(omitted)
    tallies: _Tallies = {}
    groups: list[str | None] = []
    windows = SummaryTally(trial.summaries) if trial.summaries else None
    calendar, rolling = record.history.calendar, trial.scheme == "rolling"
    unscreened = UnscreenedTally(record.history.grid, in_time_order=rolling)
    progress(0, total)
    for fold in trial.folds:
        model, baseline = record.fit(fold, scratch), None
        for row in fold.tests:
            start = calendar.starts[row] if calendar else None
            alignment = model.alignment(trial.group).on(
                None if start is None else np.array([start]), adaptive=trial.options["adaptive"]
            )
            if baseline is None or alignment.dates is not None:  # Only days each have their own.
                baseline = Baseline.of(alignment, trial.bands)
            seen = partial(record.seen, row)
            predictions = _predict(trial, model, seen, record.covariates(row), start, trial.bands)
            given = record.unscreened(row)
            unscreened.add(int(record.history.arrival[row]), predictions, given)
            unscreened.points += int(np.isnan(record.readings(row)).sum() - np.isnan(given).sum())
            _tally(predictions, _truths(record, row, alignment, trial.bands), baseline, tallies)
            for cutoff, prediction in predictions.items():
                if windows and prediction.summaries:
                    past = baseline.past["forecast"]
                    windows.add(cutoff, prediction.summaries, record.readings(row), past)
            groups.append(record.history.groups[row])
            progress(len(groups), total)
    for done, curve in enumerate(omitted, len(tests) + 1):
        unscreened.curves.append(str(curve.start))
        with suppress(TooFewCurves):
            if "forecast" in trial.bands:
                model = curve.fit(scratch)
                predictions = _predict(
                    trial, model, curve.seen, curve.covariates, curve.start, ["forecast"]
                )
                unscreened.add(curve.arrival, predictions, curve.readings)
        progress(done, total)
    results = [
        unscreened.completed(tally.summarise(groups, in_time_order=rolling))
        for tally in tallies.values()
        if not np.isnan(tally.truths).all()
    ]
    return Backtest(
        scheme=trial.scheme,
        curves=len(tests),
        results=results,
        warnings=[*trial.notices, *unscreened.notices()],
        left_out=unscreened.left_out,
        summaries=list(windows.summaries(in_time_order=rolling)) if windows else [],
        exceedance=list(windows.exceedance()) if windows else [],
    )


def _predict(
    trial: Trial,
    model: Predictor,
    seen: Callable[[float], Floats],
    covariates: Covariates,
    start: np.datetime64 | None,
    bands: Sequence[BandName],
) -> dict[float, Prediction]:
    """Predict one curve from what was `seen` at each cut-off."""
    known = {"bands": bands, "group": trial.group, "covariates": covariates, "start": start}
    return {at: model.predict(seen(at), **trial.options, **known) for at in trial.cutoffs}


def _tally(
    predictions: dict[float, Prediction],
    truths: dict[BandName, Floats],
    baseline: Baseline,
    tallies: _Tallies,
) -> None:
    """Add one curve's bands at each cut-off."""
    grid, first = baseline.grid, next(iter(predictions.values()))
    for name in (name for name in truths if getattr(first, name)):
        band: Band = getattr(first, name)
        times = band.grid if isinstance(band, PhaseBand) else grid
        truth = read_at(truths[name][None], grid, times)[0]
        levels = dict.fromkeys(interval.level for interval in band.intervals)
        plain = {level: baseline.edges(name, times, level) for level in levels}
        for cutoff, prediction in predictions.items():
            band, scored = getattr(prediction, name), _scored_points(name, times, cutoff)
            for level, interval in {entry.level: entry for entry in band.intervals}.items():
                tally = tallies.setdefault(
                    (name, cutoff, level), Tally(name, cutoff, level, band.coverage, times[scored])
                )
                if band.guarantee == "empirical":
                    tally.guarantee = "empirical"
                tally.edges.append(np.array([interval.lower[scored], interval.upper[scored]]))
                tally.baselines.append(plain[level][:, scored])
                tally.truths.append(truth[scored])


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


def _scored_points(name: BandName, times: Floats, cutoff: float) -> Ints:
    """Leave out what cannot miss: the observed values, and the pinned ends of a warp."""
    points = np.arange(len(times))
    if name == "forecast":
        return points[times >= cutoff]
    return points[1:-1] if name == "phase" and len(points) > 2 else points
