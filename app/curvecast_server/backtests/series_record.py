"""A series as the record that a backtest replays: screened as it would have been at the time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from curvecast._runtime.cache import ArrayCache
from curvecast.arrays import Dates, Floats, Ints, Mask
from curvecast.data.calendar import period_numbers, weekdays
from curvecast.data.covariates import Covariates
from curvecast.evaluation.folds import Fold
from curvecast.evaluation.records import Omitted, OtherHours, Predictor, Record
from curvecast.series import Periods, fill_gaps
from curvecast.targets.ahead import Horizon
from curvecast_server.backtests.records import CurveRecord, NewestCurves, predictor_of
from curvecast_server.backtests.replay import Replay
from curvecast_server.backtests.schemas import MAX_TESTS, BacktestRequest
from curvecast_server.contents.covariate_curves import is_known
from curvecast_server.contents.covariates import with_plain
from curvecast_server.contents.loaded import SeriesContents
from curvecast_server.runtime import Runtime
from curvecast_server.storage import StoredCurve

_PERIODS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class _SeriesRecord(CurveRecord):
    """What is scored is judged with hindsight.

    A tested period is scored in the slots that are open now, which are those of `replay`. The
    periods that follow it are scored in their own.

    Attributes:
        sound: the finished periods, without the readings that are faulty or excluded.
        faulty: the dates of the periods that only faults or exclusions keep out of the history.
    """

    replay: Replay
    sound: Periods
    faulty: Dates

    def fit(self, fold: Fold, cache: ArrayCache) -> Predictor:
        if not self.rolling:
            return super().fit(fold, cache)
        return self.replay.fit_before(self._start(fold.tests[0]), cache)

    def seen(self, row: int, cutoff: float) -> Floats:
        return self.replay.seen(self._start(row), cutoff)

    def unscreened(self, row: int) -> Floats:
        return self.replay.as_given(self._start(row))

    def horizon(self, length: float | str, seen: Floats) -> Horizon | None:
        """Closed slots count towards the length, and are then left out."""
        return self.replay.open_part(self.replay.whole_horizon(length, seen))

    def covariates_from(self, row: int, periods: int) -> Covariates:
        return self.replay.covariates_from(self._start(row), periods)

    def shares_hours(self, start: np.datetime64, periods: int) -> Mask:
        return self._on_our_grid(self._open_slots(start, periods))

    def other_hours(self, start: np.datetime64, periods: int) -> Sequence[OtherHours]:
        hours = self._open_slots(start, periods)
        is_other = ~self._on_our_grid(hours) & hours.any(axis=1)
        return [
            self._in_hours(start, slots, np.flatnonzero(is_other & (hours == slots).all(axis=1)))
            for slots in np.unique(hours[is_other], axis=0)
        ]

    def omitted(self, tests: Ints, group: str | None) -> Sequence[Omitted]:
        replay, curves = self.replay, self.newest.curves
        first = min(map(self._start, tests if self.rolling else range(len(curves))))
        starts = self.faulty[self.faulty > first]
        if group is not None:
            groups = [replay.series.label(start).group for start in starts]
            if not any(curve.group for curve in curves):
                groups = np.where(weekdays(starts) < 5, "weekday", "weekend").tolist()
            starts = starts[[name == group for name in groups]]
        if not self.rolling:  # As large a share of them as of the others.
            count = round(len(starts) * len(tests) / len(self.history.group(group)))
            starts = np.sort(np.random.default_rng(0).permutation(starts)[:count])
        starts = starts[-MAX_TESTS:]
        arrivals = period_numbers(starts, replay.series.spec.period).tolist()
        return [
            Omitted(
                start=start,
                arrival=arrival,
                fit=partial(replay.fit_before, start) if self.rolling else lambda _: self.predictor,
                seen=partial(replay.seen, start),
                readings=replay.as_given(start),
                covariates_from=partial(replay.covariates_from, start),
            )
            for start, arrival in zip(starts, arrivals, strict=True)
        ]

    def _open_slots(self, start: np.datetime64, periods: int) -> Mask:
        """Return the (periods, T) open slots from `start` on, as they were known before it."""
        series = self.replay.series
        return series.outset(start).opening.open_on(series.spec.starts_from(start, periods))

    def _on_our_grid(self, hours: Mask) -> Mask:
        """Say which of (periods, T) open slots are scored on the record's grid, as the first is."""
        ours = np.isin(self.replay.series.spec.grid, self.replay.grid)
        shares: Mask = (hours == ours).all(axis=1)
        shares[0] = True
        return shares

    def _in_hours(self, start: np.datetime64, is_open: Mask, leads: Ints) -> OtherHours:
        replay = replace(self.replay, columns=np.flatnonzero(is_open))
        periods, points = int(leads[-1]) + 1, len(is_open)
        readings, unscreened = np.full((2, periods, len(replay.grid)), np.nan)
        for lead in leads.tolist():
            later = replay.series.spec.shift(start, lead)
            for row in np.flatnonzero(self.sound.starts == later):
                readings[lead] = self.sound.values[row, is_open]
                unscreened[lead] = replay.as_given(later)
        for values in (readings, unscreened):
            values[~fill_gaps(values, replay.grid).usable] = np.nan

        def horizon(length: float | str, cutoff: float) -> Horizon | None:
            whole = self.replay.whole_horizon(length, self.replay.seen(start, cutoff))
            first, stop = int(leads[0]) * points, min(whole.stop, periods * points)
            return replay.open_part(Horizon(first, stop))

        return OtherHours(
            fit=partial(replay.fit_before, start),
            seen=partial(replay.seen, start),
            horizon=horizon,
            covariates=replay.covariates_from(start, periods),
            readings=readings,
            unscreened=unscreened,
        )

    def _start(self, row: int) -> np.datetime64:
        return np.datetime64(self._curve(row).id, "D")


def series_record(runtime: Runtime, series: SeriesContents, request: BacktestRequest) -> Record:
    """Return what a backtest needs of a series as it is now."""
    current, settings = series.current, series.settings
    columns, sound = series.outset(current).columns, series.screened(current)
    replay = Replay(series, runtime.store, series.review(current).findings, columns)
    curves = _curves(series, sound, columns)
    newest = NewestCurves.of(curves, replay.grid, settings.max_history, request)
    starts = np.array([curve.id for curve in newest.curves], "datetime64[D]")
    is_complete, is_usable = (
        fill_gaps(periods.values[:, columns], replay.grid).usable
        for periods in (series.before(current), sound)
    )
    return _SeriesRecord(
        predictor=predictor_of(newest.history(starts), settings, runtime.arrays),
        settings=settings,
        rolling=request.scheme == "rolling",
        newest=newest,
        replay=replay,
        sound=sound,
        faulty=sound.starts[is_complete & ~is_usable],
    )


def _curves(
    series: SeriesContents, periods: Periods, columns: Ints | slice
) -> Iterator[StoredCurve]:
    """Yield periods as curves, each with the covariates of which it has any value."""
    for first in range(0, len(periods), _PERIODS_AT_ONCE):
        batch = periods[first : first + _PERIODS_AT_ONCE]
        covariates = series.covariates.of_periods(batch.starts, columns)
        for row, start in enumerate(batch.starts):
            label = series.label(start)
            own = {
                name: rows[row] for name, rows in covariates.items() if is_known(rows[row]).any()
            }
            values = batch.values[row, columns]
            yield replace(label, values=values, covariates=with_plain(own, label.covariates))
