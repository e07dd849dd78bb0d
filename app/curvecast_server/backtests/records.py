"""A collection as the record that a backtest replays: with its gaps, and as it was at the time."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from itertools import islice

import numpy as np

from curvecast._runtime.cache import ArrayCache
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Dates, Floats, Ints, Mask
from curvecast.data.calendar import period_numbers, weekdays
from curvecast.data.covariates import Covariates
from curvecast.evaluation.folds import Fold
from curvecast.evaluation.records import Omitted, Predictor, Record
from curvecast.forecaster import Backtested
from curvecast.series import fill_gaps
from curvecast_server.backtests.schemas import MAX_TESTS, BacktestRequest
from curvecast_server.contents.history import History
from curvecast_server.contents.loaded import Contents, SeriesContents
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.predictions.forecasters import fit_forecaster
from curvecast_server.predictions.observations import screened, seen_then
from curvecast_server.runtime import Runtime
from curvecast_server.storage import Store, StoredCurve

_CURVES_AT_ONCE = 500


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
    """Gets its histories and observations from the code that answers `forecast?as_of=`.

    What is scored is judged with hindsight, and in the slots that are open now, `columns`.

    Attributes:
        faulty: the dates of the periods that only faults or exclusions keep out of the history.
    """

    series: SeriesContents
    store: Store
    columns: Ints | slice
    faulty: Dates

    def fit(self, fold: Fold, cache: ArrayCache) -> Predictor:
        if not self.rolling:
            return super().fit(fold, cache)
        return self._fit_before(self._start(fold.tests[0]), cache)

    def seen(self, row: int, cutoff: float) -> Floats:
        return self._seen(self._start(row), cutoff)

    def readings(self, row: int) -> Floats:
        return np.where(np.isnan(self._curve(row).values), np.nan, self.unscreened(row))

    def unscreened(self, row: int) -> Floats:
        return self._as_given(self._start(row))

    def omitted(self, tests: Ints, group: str | None) -> Sequence[Omitted]:
        first = min(map(self._start, tests if self.rolling else range(len(self.curves))))
        starts = self.faulty[self.faulty > first]
        if group is not None:
            groups = [self.series.curve(start).group for start in starts]
            if not any(curve.group for curve in self.curves):
                groups = np.where(weekdays(starts) < 5, "weekday", "weekend").tolist()
            starts = starts[[name == group for name in groups]]
        if not self.rolling:  # As large a share of them as of the others.
            count = round(len(starts) * len(tests) / len(self.history.group(group)))
            starts = np.sort(np.random.default_rng(0).permutation(starts)[:count])
        starts = starts[-MAX_TESTS:]
        return [
            Omitted(
                start=start,
                arrival=int(arrival),
                fit=partial(self._fit_before, start) if self.rolling else lambda _: self.predictor,
                seen=partial(self._seen, start),
                readings=self._as_given(start),
                covariates=self.series.curve(start).covariates,
            )
            for start, arrival in zip(
                starts, period_numbers(starts, self.series.spec.period), strict=True
            )
        ]

    def _fit_before(self, start: np.datetime64, cache: ArrayCache) -> Predictor:
        periods, labels = self.series.screened(start), self.series.past.labels
        history = History.of_series(periods, self.columns, self.settings, labels)
        return _predictor(history, self.settings, cache)

    def _seen(self, start: np.datetime64, cutoff: float) -> Floats:
        spec = self.series.spec
        moment = datetime.fromisoformat(spec.timestamps(start, [cutoff])[0])
        if spec.timezone is None:
            moment = moment.replace(tzinfo=None)
        seen = seen_then(self.store, self.series, moment, exclusive=True)
        if seen.start != start:
            return np.empty(0)
        return screened(self.series, seen)[0].values[self.columns]

    def _as_given(self, start: np.datetime64) -> Floats:
        values: Floats = self.series.period(start).values[0, self.columns]
        return values

    def _start(self, row: int) -> np.datetime64:
        return np.datetime64(self._curve(row).id, "D")


def record_of(runtime: Runtime, contents: Contents, request: BacktestRequest) -> Record:
    """Return what a backtest needs of a collection as it is now."""
    settings, rolling = contents.settings, request.scheme == "rolling"
    # A rolling fold needs `max_history` curves before the one it tests, and a group's are sparse.
    tested = max(request.max_tests, 0 if request.group is None else settings.max_history)
    size = settings.max_history + rolling * tested
    if not isinstance(contents, SeriesContents):
        newest = _Newest(size, settings.points)
        with runtime.store.read(contents.name) as snapshot:
            newest.read(snapshot.curves())
        return _CurveRecord(*newest.parts(runtime, settings, None, rolling=rolling))
    columns = contents.outset(contents.current).columns
    grid, kept = contents.spec.grid[columns], contents.screened(contents.current)
    newest = _Newest(size, grid)
    newest.read(map(contents.curve, kept.starts, kept.values[:, columns]))
    starts = np.array([curve.id for curve in newest.curves], "datetime64[D]")
    as_given, usable = (
        fill_gaps(periods.values[:, columns], grid).usable
        for periods in (contents.before(contents.current), kept)
    )
    parts = newest.parts(runtime, settings, starts, rolling=rolling)
    return _SeriesRecord(*parts, contents, runtime.store, columns, kept.starts[as_given & ~usable])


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

    def parts(
        self, runtime: Runtime, settings: CollectionSettings, starts: Dates | None, *, rolling: bool
    ) -> tuple[Predictor, CollectionSettings, bool, list[StoredCurve], Ints, Ints, bool]:
        """Return the fields of a `_CurveRecord`. Each fold decides its own bounds."""
        values = np.array([curve.values for curve in self.curves])
        if self._grid is not None and len(values):
            values = fill_gaps(values, self._grid).values
        labels = [replace(curve, values=np.empty(0)) for curve in self.curves]
        history = History(values, self._grid, labels, has_negative=False, starts=starts)
        return (
            _predictor(history, settings, runtime.arrays),
            settings,
            rolling,
            list(self.curves),
            np.array(self.positions, np.int64),
            np.array(self.negatives, np.int64),
            self.is_cut,
        )


def _predictor(history: History, settings: CollectionSettings, cache: ArrayCache) -> Predictor:
    return Backtested(fit_forecaster(history, settings, cache))
