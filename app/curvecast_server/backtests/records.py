"""A collection as the record that a backtest replays: with its gaps, and as it was at the time."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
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
from curvecast_server.contents.loaded import History, SeriesContents
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.predictions.forecasters import fit_forecaster
from curvecast_server.predictions.observations import seen_in_storage
from curvecast_server.runtime import Runtime
from curvecast_server.storage import Store, StoredCurve

_CURVES_AT_ONCE = 500
_INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True, eq=False)
class _CurveRecord(Record):
    """The newest curves that are complete enough to learn from.

    Attributes:
        curves: those of `history`, oldest first, with their gaps.
        positions: each one's place among all the collection's curves.
        negatives: the places of all curves that have a negative value.
        is_cut: whether older curves that could be learned from were left out.
    """

    settings: CollectionSettings
    rolling: bool
    curves: Sequence[StoredCurve]
    positions: Ints
    negatives: Ints
    is_cut: bool

    @property
    def window(self) -> int:
        return self.settings.max_history

    def testable(self) -> Mask:
        return self._ranks >= (self.window if self.is_cut else 0)

    def fit(self, fold: Fold, cache: ArrayCache) -> Predictor:
        tests = self.positions[self._ranks[fold.tests]]
        known = self.negatives < tests[0] if self.rolling else ~np.isin(self.negatives, tests)
        return self.predictor.refit(self.history.take(fold.known), cache, signed=bool(known.any()))

    def readings(self, row: int) -> Floats:
        return self._curve(row).values

    def covariates(self, row: int) -> Covariates:
        return self._curve(row).covariates or {}

    def _curve(self, row: int) -> StoredCurve:
        return self.curves[int(self._ranks[row])]

    @lazy
    def _ranks(self) -> Ints:
        return np.argsort(np.argsort(self.history.arrival))


@dataclass(frozen=True, eq=False)
class _SeriesRecord(_CurveRecord):
    """Gets its histories and observations from the code that answers `forecast?as_of=`."""

    series: SeriesContents
    store: Store

    def fit(self, fold: Fold, cache: ArrayCache) -> Predictor:
        if not self.rolling:
            return super().fit(fold, cache)
        return _predictor(self.series.history(self._start(fold.tests[0])), self.settings, cache)

    def seen(self, row: int, cutoff: float) -> Floats:
        spec, start = self.series.spec, self._start(row)
        moment = datetime.fromisoformat(spec.timestamps(start, [cutoff])[0])
        if spec.timezone is None:
            moment = moment.replace(tzinfo=None)
        seen = seen_in_storage(self.store, self.series, moment - _INSTANT)
        # At the period's very start, the moment before belongs to the period before.
        return seen.values if seen.start == start else np.empty(0)

    def _start(self, row: int) -> np.datetime64:
        return np.datetime64(self._curve(row).id, "D")


def record_of(runtime: Runtime, name: str, request: BacktestRequest) -> Record:
    """Return what a backtest needs of a collection as it is now."""
    contents, rolling = runtime.loader.load(name), request.scheme == "rolling"
    settings = contents.settings
    # A rolling fold needs `max_history` curves before the one it tests, and a group's are sparse.
    tested = max(request.max_tests, 0 if request.group is None else settings.max_history)
    newest, starts = _Newest(settings.max_history + rolling * tested, settings.points), None
    if isinstance(contents, SeriesContents):
        newest.read(map(contents.curve, contents.before(contents.current).starts))
        starts = np.array([curve.id for curve in newest.curves], "datetime64[D]")
    else:
        with runtime.store.read(name) as snapshot:
            newest.read(snapshot.curves())
    parts = (
        _predictor(newest.history(starts), settings, runtime.arrays),
        settings,
        rolling,
        list(newest.curves),
        np.array(newest.positions, np.int64),
        np.array(newest.negatives, np.int64),
        newest.is_cut,
    )
    if isinstance(contents, SeriesContents):
        return _SeriesRecord(*parts, contents, runtime.store)
    return _CurveRecord(*parts)


class _Newest:
    """Keeps the last `size` curves that the gap rule lets through, as they were given."""

    def __init__(self, size: int, grid: Floats | None) -> None:
        self._grid = grid
        self._size = size
        self.is_cut = False
        self.curves: deque[StoredCurve] = deque(maxlen=size)
        self.positions: deque[int] = deque(maxlen=size)
        self.negatives: list[int] = []

    def read(self, stored: Iterator[StoredCurve]) -> None:
        """Go through all the collection's curves, oldest first."""
        count = 0
        while self._grid is not None and (batch := list(islice(stored, _CURVES_AT_ONCE))):
            values = np.array([curve.values for curve in batch])
            rows = np.flatnonzero(fill_gaps(values, self._grid).usable).tolist()
            self.is_cut |= len(self.curves) + len(rows) > self._size
            self.curves.extend(batch[row] for row in rows)
            self.positions.extend(count + row for row in rows)
            self.negatives += (count + np.flatnonzero((values < 0).any(axis=1))).tolist()
            count += len(batch)

    def history(self, starts: Dates | None) -> History:
        """Return the curves with their gaps filled. Each fold decides its own bounds."""
        values = np.array([curve.values for curve in self.curves])
        if self._grid is not None and len(values):
            values = fill_gaps(values, self._grid).values
        labels = [replace(curve, values=np.empty(0)) for curve in self.curves]
        return History(values, labels, has_negative=False, starts=starts)


def _predictor(history: History, settings: CollectionSettings, cache: ArrayCache) -> Predictor:
    return Backtested(fit_forecaster(history, settings, cache))
