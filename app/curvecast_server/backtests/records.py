"""A collection as the record that a backtest replays: with its gaps, and as it was at the time."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from curvecast._runtime.cache import ArrayCache
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Dates, Floats, Ints, Mask
from curvecast.data.covariates import Covariates
from curvecast.evaluation.folds import Fold
from curvecast.evaluation.records import Predictor, Record
from curvecast.forecaster import Backtested
from curvecast.series import fill_gaps
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.contents.history import History
from curvecast_server.contents.loaded import Contents
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.predictions.forecasters import fit_forecaster
from curvecast_server.runtime import Runtime
from curvecast_server.storage import StoredCurve

_CURVES_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class NewestCurves:
    """As many of a collection's last usable curves as a backtest needs.

    Attributes:
        curves: oldest first, with their gaps.
        positions: each one's place among all the collection's curves.
        negatives: the places of all curves that have a negative value.
        is_cut: whether older curves that could be learned from were left out.
    """

    grid: Floats | None
    curves: Sequence[StoredCurve]
    positions: Ints
    negatives: Ints
    is_cut: bool

    @classmethod
    def of(
        cls,
        stored: Iterator[StoredCurve],
        grid: Floats | None,
        max_history: int,
        request: BacktestRequest,
    ) -> "NewestCurves":
        """Go through all the collection's curves, oldest first, holding few others at once."""
        # A rolling fold needs `max_history` curves before the one it tests; a group's are sparse.
        tested = max(request.max_tests, 0 if request.group is None else max_history)
        size = max_history + (tested if request.scheme == "rolling" else 0)
        curves, positions = deque[StoredCurve](maxlen=size), deque[int](maxlen=size)
        negatives: list[int] = []
        count = usable = 0
        while grid is not None and (batch := list(islice(stored, _CURVES_AT_ONCE))):
            values = np.array([curve.values for curve in batch])
            rows = np.flatnonzero(fill_gaps(values, grid).usable).tolist()
            curves.extend(batch[row] for row in rows)
            positions.extend(count + row for row in rows)
            negatives += (count + np.flatnonzero((values < 0).any(axis=1))).tolist()
            count, usable = count + len(batch), usable + len(rows)
        return cls(
            grid,
            list(curves),
            np.array(positions, np.int64),
            np.array(negatives, np.int64),
            is_cut=usable > size,
        )

    def history(self, starts: Dates | None = None) -> History:
        """Return them with their gaps filled. Each fold decides its own bounds."""
        values = np.array([curve.values for curve in self.curves])
        if self.grid is not None and len(values):
            values = fill_gaps(values, self.grid).values
        labels = [replace(curve, values=np.empty(0)) for curve in self.curves]
        return History(values, self.grid, labels, has_negative=False, starts=starts)


@dataclass(frozen=True, eq=False)
class CurveRecord(Record):
    """The `newest` curves that are complete enough to learn from, which are those of `history`."""

    settings: CollectionSettings
    rolling: bool
    newest: NewestCurves

    @property
    def window(self) -> int:
        return self.settings.max_history

    def testable(self) -> Mask:
        return self._ranks >= (self.window if self.newest.is_cut else 0)

    def fit(self, fold: Fold, cache: ArrayCache) -> Predictor:
        tests, negatives = self.newest.positions[self._ranks[fold.tests]], self.newest.negatives
        known = negatives < tests[0] if self.rolling else ~np.isin(negatives, tests)
        return self.predictor.refit(self.history.take(fold.known), cache, signed=bool(known.any()))

    def readings(self, row: int) -> Floats:
        return self._curve(row).values

    def covariates(self, row: int) -> Covariates:
        return self._curve(row).covariates or {}

    def _curve(self, row: int) -> StoredCurve:
        return self.newest.curves[int(self._ranks[row])]

    @lazy
    def _ranks(self) -> Ints:
        return np.argsort(self.history.by_arrival)


def curve_record(runtime: Runtime, contents: Contents, request: BacktestRequest) -> Record:
    """Return what a backtest needs of plain curves as they are now."""
    settings = contents.settings
    with runtime.store.read(contents.name) as snapshot:
        newest = NewestCurves.of(snapshot.curves(), settings.points, settings.max_history, request)
    predictor = predictor_of(newest.history(), settings, runtime.arrays)
    return CurveRecord(predictor, settings, request.scheme == "rolling", newest)


def predictor_of(history: History, settings: CollectionSettings, cache: ArrayCache) -> Predictor:
    """Return the forecaster that the service would make of a history, to be backtested."""
    return Backtested(fit_forecaster(history, settings, cache))
