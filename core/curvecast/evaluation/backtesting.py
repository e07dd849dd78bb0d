"""Predicting a history's own curves from the others, and scoring the bands."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from curvecast.arrays import Floats, Ints
from curvecast.data.covariates import MAX_COVARIATES, Covariates
from curvecast.data.curves import as_floats, interpolate
from curvecast.data.history import History
from curvecast.errors import InvalidOption
from curvecast.evaluation.folds import Fold
from curvecast.evaluation.scores import BandScores, Scheme
from curvecast.evaluation.tally import Tally
from curvecast.options import BandName
from curvecast.results.bands import Band, PhaseBand
from curvecast.results.prediction import Prediction, Registration

MAX_CUTOFFS = 24

_TEMPLATES = 10
"""A rolling backtest refits the forecast for every curve, but amplitude and phase only so often."""


class Predictor(Protocol):
    """What a backtest tests: something fitted to a history, such as a `Forecaster`."""

    def predict(
        self,
        values: ArrayLike,
        *,
        bands: Iterable[BandName] | None,
        group: str | None,
        covariates: Covariates | None,
        start: np.datetime64 | None,
    ) -> Prediction:
        """Predict the rest of a curve. It also takes a trial's `options`."""

    def register(self, curves: ArrayLike, group: str | None) -> Registration:
        """Return the true amplitude and phase of complete curves."""


def check_cutoffs(cutoffs: ArrayLike | None, grid: Floats) -> list[float]:
    """Return the cut-offs in order; by default a quarter, half and three quarters of the grid."""
    if cutoffs is None:
        cutoffs = grid[len(grid) * np.arange(1, 4) // 4]
    times = np.unique(as_floats(cutoffs, "cutoffs", InvalidOption))
    if not 1 <= len(times) <= MAX_CUTOFFS:
        raise InvalidOption(f"cutoffs must hold 1 to {MAX_CUTOFFS} times, in grid units.")
    for time in times:
        if not grid[0] <= time <= grid[-1]:
            raise InvalidOption(
                f"The cut-off {time:g} is outside the grid, "
                f"which runs from {grid[0]:g} to {grid[-1]:g}."
            )
    return list(map(float, times))


@dataclass(frozen=True, eq=False)
class Trial:
    """What is asked about each test curve; `options` go to `Predictor.predict` as they are."""

    history: History
    scheme: Scheme
    cutoffs: Sequence[float]
    bands: Sequence[BandName]
    group: str | None
    options: dict[str, Any]


def run_backtest(
    trial: Trial,
    folds: Sequence[Fold],
    refit: Callable[[History], Predictor],
    progress: Callable[[int, int], None],
) -> list[BandScores]:
    """Predict each fold's test curves with a predictor that `refit` makes of its known curves."""
    history, rolling = trial.history, trial.scheme == "rolling"
    total, stride = sum(len(fold.tests) for fold in folds), -(-len(folds) // _TEMPLATES)
    aligned = [name for name in trial.bands if name != "forecast"]
    tallies: dict[tuple[str, float, float], Tally] = {}
    groups: list[str | None] = []
    progress(0, total)
    for index, fold in enumerate(folds):
        known = history.take(fold.known)
        model, past = refit(known), known.group(trial.group).curves
        if aligned and (index % stride == 0 or not rolling):
            aligner = model
            registered = aligner.register(past, trial.group)
        for row in fold.tests:
            if "forecast" in trial.bands:
                curve = history.curves[row]
                _record(trial, tallies, model, row, {"forecast": (curve, past)})
            if aligned:
                truth = aligner.register(history.curves[row][None], trial.group)
                _record(trial, tallies, aligner, row, _targets(aligned, truth, registered))
            groups.append(history.groups[row])
            progress(len(groups), total)
    return [tally.summarise(groups, in_time_order=rolling) for tally in tallies.values()]


def _targets(
    names: Iterable[BandName], truth: Registration, past: Registration
) -> dict[BandName, tuple[Floats, Floats]]:
    return {name: (getattr(truth, name)[0], getattr(past, name)) for name in names}


def _record(
    trial: Trial,
    tallies: dict[tuple[str, float, float], Tally],
    model: Predictor,
    row: int,
    targets: dict[BandName, tuple[Floats, Floats]],
) -> None:
    """Predict one curve at each cut-off. `targets` has each band's truth and its past values."""
    history, grid = trial.history, trial.history.grid
    predictions = {
        cutoff: model.predict(
            history.curves[row, grid < cutoff],
            bands=list(targets),
            group=trial.group,
            covariates=_covariates(history, row),
            start=history.calendar.starts[row] if history.calendar else None,
            **trial.options,
        )
        for cutoff in trial.cutoffs
    }
    for name, (truth, past) in targets.items():
        for cutoff, prediction in predictions.items():
            band: Band = getattr(prediction, name)
            times, scored = _scored_points(name, band, grid, cutoff)
            actual, before = (interpolate(v, grid, times[scored]) for v in (truth[None], past))
            for interval in {entry.level: entry for entry in band.intervals}.values():
                level = interval.level
                tally = tallies.setdefault(
                    (name, cutoff, level), Tally(name, cutoff, level, band.coverage, times[scored])
                )
                if band.guarantee == "empirical":
                    tally.guarantee = "empirical"
                tally.edges.append(np.array([interval.lower[scored], interval.upper[scored]]))
                tally.baselines.append(
                    np.quantile(before, [(1 - level) / 2, (1 + level) / 2], axis=0)
                )
                tally.truths.append(actual[0])


def _scored_points(name: BandName, band: Band, grid: Floats, cutoff: float) -> tuple[Floats, Ints]:
    """Leave out what cannot miss: the observed values, and the pinned ends of a warp."""
    if isinstance(band, PhaseBand):
        knots = np.arange(len(band.grid))
        return band.grid, knots[1:-1] if len(knots) > 2 else knots
    return grid, np.flatnonzero(grid >= (cutoff if name == "forecast" else grid[0]))


def _covariates(history: History, row: int) -> dict[str, float | str]:
    """Return the curve's covariates as a caller would give them."""
    known: dict[str, float | str] = {}
    for name, column in history.covariates.items():
        value = float(column.values[row])
        if not np.isnan(value) and len(known) < MAX_COVARIATES:
            known[name] = value if column.labels is None else column.labels[int(value)]
    return known
