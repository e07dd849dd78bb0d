"""A collection in memory, in the form that predictions need. Nothing here touches storage."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

from curvecast.arrays import Dates, Floats
from curvecast.series import Periods, Readings, SeriesSpec, Stamps, cut_periods, fill_gaps
from curvecast_server.contents.clock import current_period
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.storage import Revision, StoredCurve

_BYTES_PER_CURVE = 500


@dataclass(frozen=True, eq=False)
class History:
    """The curves that are learned from, oldest first, with their short gaps filled.

    Attributes:
        has_negative: whether any value is negative, also of a curve that is left out.
        starts: for a series, the first date of each period.
    """

    curves: Sequence[StoredCurve]
    has_negative: bool
    starts: Dates | None = None

    @property
    def nbytes(self) -> int:
        return sum(curve.values.nbytes + _BYTES_PER_CURVE for curve in self.curves)


@dataclass(frozen=True, eq=False)
class CurveContents:
    """A collection of plain curves, or one that is still empty."""

    name: str
    revision: Revision
    settings: CollectionSettings
    curve_count: int
    history_count: int
    newest: History

    @property
    def nbytes(self) -> int:
        return self.newest.nbytes

    def history_key(self, start: np.datetime64 | None = None) -> Hashable:
        """Return what `history` depends on."""
        return self.revision

    def history(self, start: np.datetime64 | None = None) -> History:
        """Return the newest curves that are complete enough. Only a series heeds `start`."""
        return self.newest


@dataclass(frozen=True, eq=False)
class Past:
    """The periods before the one with the last reading. Live readings leave them as they are.

    Attributes:
        key: equal for two pasts only if they, the labels and the settings are the same.
        labels: the group and covariates of those periods, past or not, that were given any.
    """

    key: Hashable
    grid: Floats
    periods: Periods
    labels: Mapping[str, StoredCurve]

    @cached_property
    def usable_count(self) -> int:
        return int(fill_gaps(self.periods.values, self.grid).usable.sum())


@dataclass(frozen=True, eq=False)
class SeriesContents:
    """A series whose step is known.

    Attributes:
        span: the stamps of the first and the last reading, or none.
        latest: the readings of the period that has the last one.
    """

    name: str
    revision: Revision
    settings: CollectionSettings
    spec: SeriesSpec
    span: Stamps
    past: Past
    latest: Readings

    @property
    def nbytes(self) -> int:
        labels = len(self.past.labels) * _BYTES_PER_CURVE
        return self.past.periods.values.nbytes + 4 * self.latest.values.nbytes + labels

    @cached_property
    def last_period(self) -> Periods:
        """The period with the last reading, or none."""
        return cut_periods(self.latest, self.spec)

    @cached_property
    def current(self) -> np.datetime64:
        """The first date of the period that is not over yet; for an empty series, by the clock."""
        return current_period(self.spec, self.span if len(self.span) else _now())

    @property
    def curve_count(self) -> int:
        return len(self.past.periods) + len(self.last_period)

    @property
    def history_count(self) -> int:
        finished = self.last_period.values[self.last_period.starts < self.current]
        return self.past.usable_count + len(fill_gaps(finished, self.spec.grid).values)

    @property
    def starts(self) -> Dates:
        """The first date of every period that has a reading."""
        return np.concatenate([self.past.periods.starts, self.last_period.starts])

    def curve(self, start: np.datetime64) -> StoredCurve:
        """Return a period as a curve, with NaN in the slots that have no reading."""
        for periods in (self.last_period, self.past.periods):
            row = int(np.searchsorted(periods.starts, start))
            if row < len(periods) and periods.starts[row] == start:
                return self._labelled(start, periods.values[row])
        return self._labelled(start, np.full(len(self.spec.grid), np.nan))

    def history_key(self, start: np.datetime64 | None = None) -> Hashable:
        """Return what `history(start)` depends on."""
        start = self.current if start is None else start
        reaches_latest = (self.last_period.starts < start).any()
        return self.revision if reaches_latest else (self.past.key, start)

    def history(self, start: np.datetime64 | None = None) -> History:
        """Return the newest usable periods before `start`, by default before the current one."""
        start = self.current if start is None else start
        parts = (self.past.periods, self.last_period)
        values = np.concatenate([part.values[part.starts < start] for part in parts])
        filled = fill_gaps(values, self.spec.grid)
        newest = slice(-self.settings.max_history, None)
        starts = self.starts[: len(values)][filled.usable][newest]
        curves = list(map(self._labelled, starts, filled.values[newest]))
        return History(curves, bool((values < 0).any()), starts)

    def _labelled(self, start: np.datetime64, values: Floats) -> StoredCurve:
        given = self.past.labels.get(str(start))
        return replace(given, values=values) if given else StoredCurve(str(start), values)


Contents = CurveContents | SeriesContents


def _now() -> Stamps:
    return Stamps.of([datetime.now(UTC)])
