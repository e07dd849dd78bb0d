"""What a backtest replays: curves as they were seen, and a predictor as it was fitted then."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from curvecast._runtime.cache import ArrayCache
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints, Mask
from curvecast.data.covariates import MAX_COVARIATES, Column, Covariates
from curvecast.data.history import History
from curvecast.data.observation import observe
from curvecast.evaluation.folds import Fold
from curvecast.results.prediction import Prediction
from curvecast.targets.ahead import Horizon
from curvecast.targets.alignment import Alignment


class Predictor(Protocol):
    """What a backtest tests: something that is fitted to a history."""

    def predict(self, values: Floats, **options: Any) -> Prediction:
        """Predict the rest of a curve, with the options of `Forecaster.predict`."""

    def alignment(self, group: str | None) -> Alignment:
        """Return a group's history, and the template that defines its amplitude and phase."""

    def refit(self, history: History, cache: ArrayCache, *, signed: bool = False) -> "Predictor":
        """Return its like for `history`; `signed` if a value outside that history is negative."""


@dataclass(frozen=True, eq=False)
class Omitted:
    """A curve that is too faulty for the history, and is scored only with the faults left in.

    Attributes:
        arrival: as the history's.
        fit, seen, readings, covariates_from: as a record's.
    """

    start: np.datetime64
    arrival: int
    fit: Callable[[ArrayCache], Predictor]
    seen: Callable[[float], Floats]
    readings: Floats
    covariates_from: Callable[[int], Covariates]


@dataclass(frozen=True, eq=False)
class OtherHours:
    """Periods that follow a tested one, and share other opening hours than the record's.

    They are predicted and scored on the grid of those hours, which has T points.

    Attributes:
        fit, seen: as a record's, for the tested period.
        horizon: from a length and a cut-off, the slots from the first of these periods on.
        covariates: of the tested period, and on to the last of these.
        readings, unscreened: (k, T), over the same periods. All rows but theirs are NaN.
    """

    fit: Callable[[ArrayCache], Predictor]
    seen: Callable[[float], Floats]
    horizon: Callable[[float | str, float], Horizon | None]
    covariates: Covariates
    readings: Floats
    unscreened: Floats


@dataclass(frozen=True, eq=False)
class Record:
    """A predictor's own curves, which have no gaps. A store that knows more overrides the methods.

    Rows are those of `history`.
    """

    predictor: Predictor

    @property
    def history(self) -> History:
        """Every curve that may be learned from or tested."""
        return self.predictor.alignment(None).history

    @property
    def window(self) -> int:
        """The most curves that a rolling fold learns from."""
        return len(self.history)

    @lazy
    def rows(self) -> dict[int, int]:
        """Each curve's row by its arrival. In a series, consecutive periods arrive one apart."""
        return {arrival: row for row, arrival in enumerate(self.history.arrival.tolist())}

    def testable(self) -> Mask:
        """Say which rows have all the curves before them that a rolling fold needs."""
        return np.ones(len(self.history), dtype=bool)

    def fit(self, fold: Fold, cache: ArrayCache) -> Predictor:
        """Return the predictor of a fold's test curves, which keeps its fits in `cache`."""
        return self.predictor.refit(self.history.take(fold.known), cache)

    def readings(self, row: int) -> Floats:
        """Return a curve's (T,) values, with NaN where the history's were filled in."""
        values: Floats = self.history.curves[row]
        return values

    def unscreened(self, row: int) -> Floats:
        """Return a curve's `readings` with those that are faulty or excluded left in."""
        return self.readings(row)

    def omitted(self, tests: Ints, group: str | None) -> Sequence[Omitted]:
        """Return the curves that would have been tested beside these, but for their faults."""
        return ()

    def seen(self, row: int, cutoff: float) -> Floats:
        """Return what was known of a curve just before `cutoff`, from the grid's start."""
        return self.readings(row)[self.history.grid < cutoff]

    def horizon(self, length: float | str, seen: Floats) -> Horizon | None:
        """Return the slots that a horizon spans after these values, or None if it has none."""
        return Horizon.checked(length, self.history, observe(self.history.grid, seen))

    def shares_hours(self, start: np.datetime64, periods: int) -> Mask:
        """Say which of so many periods, from a tested one on, are scored on the record's grid."""
        return np.ones(periods, dtype=bool)

    def other_hours(self, start: np.datetime64, periods: int) -> Sequence[OtherHours]:
        """Return the rest of them by their opening hours, without those that are closed."""
        return ()

    def covariates_from(self, row: int, periods: int) -> Covariates:
        """Return what `predict` is told of so many periods, from a tested one on.

        A number or a label is of the tested period alone.
        """
        known, arrival = dict(self.covariates(row)), int(self.history.arrival[row])
        later = [self.rows.get(arrival + lead) for lead in range(1, periods)]
        for name, column in self.history.covariates.items():
            if later and column.is_curve:
                lacking = np.full(column.values.shape[1], np.nan)
                curves = np.array(
                    [lacking if at is None else column.values[at] for at in (row, *later)]
                )
                known[name] = Column(curves.reshape(1, -1), column.labels).given(0)
        return known

    def covariates(self, row: int) -> Covariates:
        """Return a curve's covariates as a caller would give them."""
        given = ((name, column.given(row)) for name, column in self.history.covariates.items())
        return dict([pair for pair in given if pair[1] is not None][:MAX_COVARIATES])
