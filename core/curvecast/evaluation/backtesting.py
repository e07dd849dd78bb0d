"""Predicting a record's curves from the others, and scoring the bands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from curvecast._runtime.cache import MemoryCache
from curvecast.arrays import Floats, Ints
from curvecast.data.curves import interpolate
from curvecast.evaluation.records import Predictor, Record
from curvecast.evaluation.scores import Backtest
from curvecast.evaluation.tally import Tally
from curvecast.evaluation.trial import Trial
from curvecast.options import BandName
from curvecast.results.bands import Band, PhaseBand
from curvecast.targets.alignment import Alignment

_SCRATCH_BYTES = 128 << 20
"""The folds share one cache, so that each reuses what the last has fitted."""

_Tallies: TypeAlias = dict[tuple[BandName, float, float], Tally]


def run_backtest(record: Record, trial: Trial, progress: Callable[[int, int], None]) -> Backtest:
    """Score every fold of a trial. `progress` gets the curves done and their total."""
    total, scratch = sum(len(fold.tests) for fold in trial.folds), MemoryCache(_SCRATCH_BYTES)
    tallies: _Tallies = {}
    groups: list[str | None] = []
    progress(0, total)
    for fold in trial.folds:
        model = record.fit(fold, scratch)
        baseline = _Baseline.of(model.alignment(trial.group), trial.bands)
        for row in fold.tests:
            _test(record, trial, model, row, baseline, tallies)
            groups.append(record.history.groups[row])
            progress(len(groups), total)
    results = [
        tally.summarise(groups, in_time_order=trial.scheme == "rolling")
        for tally in tallies.values()
        if not np.isnan(tally.truths).all()
    ]
    return Backtest(scheme=trial.scheme, curves=total, results=results, warnings=trial.notices)


@dataclass(frozen=True, eq=False)
class _Baseline:
    """Plain quantiles of each band's (n, T) values in the `past`."""

    grid: Floats
    past: dict[BandName, Floats]
    _sorted: dict[BandName, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, alignment: Alignment, bands: Sequence[BandName]) -> "_Baseline":
        past: dict[BandName, Floats] = {"forecast": alignment.history.curves}
        if set(bands) != {"forecast"}:
            registered = alignment.registered()
            past |= {"amplitude": registered.amplitude, "phase": registered.phase}
        return cls(alignment.history.grid, past)

    def edges(self, name: BandName, times: Floats, level: float) -> Floats:
        """Return `np.quantile`'s (2, D) edges from one sort. A band's `times` never change."""
        if name not in self._sorted:
            self._sorted[name] = _read(self.past[name], self.grid, times).T.copy()
            self._sorted[name].sort()
        ordered = self._sorted[name].T
        ranks = np.array([1 - level, 1 + level]) / 2 * (len(ordered) - 1)
        below, above = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
        edges: Floats = below + (ranks % 1)[:, None] * (above - below)
        return edges


def _test(
    record: Record, trial: Trial, model: Predictor, row: int, baseline: _Baseline, tallies: _Tallies
) -> None:
    """Predict one curve at each cut-off."""
    grid, calendar = record.history.grid, record.history.calendar
    options = trial.options | {
        "bands": trial.bands,
        "group": trial.group,
        "covariates": record.covariates(row),
        "start": calendar.starts[row] if calendar else None,
    }
    predictions = {at: model.predict(record.seen(row, at), **options) for at in trial.cutoffs}
    start = calendar.starts[[row]] if calendar else None
    alignment = model.alignment(trial.group).on(start, adaptive=trial.options["adaptive"])
    truths = _truths(record, row, alignment, trial.bands)
    for name in trial.bands:
        band: Band = getattr(predictions[trial.cutoffs[0]], name)
        times = band.grid if isinstance(band, PhaseBand) else grid
        truth = _read(truths[name][None], grid, times)[0]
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


def _read(curves: Floats, grid: Floats, times: Floats) -> Floats:
    return curves if np.array_equal(grid, times) else interpolate(curves, grid, times)


def _scored_points(name: BandName, times: Floats, cutoff: float) -> Ints:
    """Leave out what cannot miss: the observed values, and the pinned ends of a warp."""
    points = np.arange(len(times))
    if name == "forecast":
        return points[times >= cutoff]
    return points[1:-1] if name == "phase" and len(points) > 2 else points
