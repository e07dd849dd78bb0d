"""A series' periods in one set of open slots, by the code that answers `forecast?as_of=`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from curvecast._runtime.cache import ArrayCache
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints
from curvecast.data.observation import observe
from curvecast.evaluation.records import Predictor
from curvecast.series.screening import Finding
from curvecast.targets.ahead import Horizon
from curvecast_server.backtests.records import predictor_of
from curvecast_server.contents.covariates import with_plain
from curvecast_server.contents.loaded import SeriesContents
from curvecast_server.contents.review import conversion
from curvecast_server.predictions.closed_slots import empty_history
from curvecast_server.predictions.observations import screened, seen_then
from curvecast_server.storage import Store


@dataclass(frozen=True, eq=False)
class Replay:
    """All values are of the slots `columns`, and after a change of spacing in the latest unit.

    Attributes:
        findings: those of the whole series.
    """

    series: SeriesContents
    store: Store
    findings: Sequence[Finding]
    columns: Ints | slice

    @lazy
    def grid(self) -> Floats:
        return self.series.spec.grid[self.columns]

    def fit_before(self, start: np.datetime64, cache: ArrayCache) -> Predictor:
        """Return the predictor that the period at `start` had."""
        history = self.series.history(start, self.columns)
        factor = self._factors(self.series.spec.shift(start, -1))[-1]
        history = replace(history, values=factor * history.values)
        return predictor_of(history, self.series.settings, cache)

    def seen(self, start: np.datetime64, cutoff: float) -> Floats:
        """Return what was known of that period just before `cutoff`, screened as it was then."""
        spec = self.series.spec
        moment = datetime.fromisoformat(spec.timestamps(start, [cutoff])[0])
        if spec.timezone is None:
            moment = moment.replace(tzinfo=None)
        seen = seen_then(self.store, self.series, moment, exclusive=True)
        if seen.start != start:
            return np.empty(0)
        kept = np.where(np.isnan(screened(self.series, seen)[0].values), np.nan, seen.values)
        return (kept * self._factors(start))[self.columns]

    def as_given(self, start: np.datetime64) -> Floats:
        """Return its values with the faulty and the excluded ones left in."""
        values: Floats = self.series.period(start).values[0] * self._factors(start)
        return values[self.columns]

    def covariates_from(self, start: np.datetime64, periods: int) -> dict[str, Any]:
        """Return those of so many periods from it on, end to end."""
        starts = self.series.spec.starts_from(start, periods)
        by_period = self.series.covariates.of_periods(starts, self.columns)
        curves = {name: rows.ravel() for name, rows in by_period.items()}
        return with_plain(curves, self.series.label(start).covariates, len(self.grid))

    def whole_horizon(self, length: float | str, seen: Floats) -> Horizon:
        """Return the slots of the whole grid, closed ones too, that follow what was `seen`."""
        grid = self.series.spec.grid
        values = np.full(len(grid), np.nan)
        values[self._slots[: len(seen)]] = seen
        return Horizon.checked(length, empty_history(self.series.spec), observe(grid, values))

    def open_part(self, whole: Horizon) -> Horizon | None:
        """Count a horizon of the whole grid in these slots; None if it has none of them."""
        periods, within = np.divmod([whole.first, whole.stop], len(self.series.spec.grid))
        first, stop = (periods * len(self._slots) + self._slots.searchsorted(within)).tolist()
        return Horizon(first, stop) if stop > first else None

    @lazy
    def _slots(self) -> Ints:
        return np.arange(len(self.series.spec.grid))[self.columns]

    def _factors(self, start: np.datetime64) -> Floats:
        return conversion(self.findings, start, self.series.spec)
