"""A collection in memory, in the form that predictions need. Nothing here touches storage."""

import hashlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Dates, Floats
from curvecast.series import (
    Periods,
    Readings,
    SeriesSpec,
    Stamps,
    cut_periods,
    fill_gaps,
    without_open_slot,
)
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.storage import Revision, StoredCurve

_BYTES_PER_LABEL = 500
_KEYS_KEPT = 64
_NO_LABEL = StoredCurve("", np.empty(0))


@dataclass(frozen=True, eq=False)
class History:
    """The curves that are learned from, oldest first, with their short gaps filled.

    Attributes:
        values: (n, T).
        labels: each curve's id, group and covariates, with no values. A series whose periods
            have no group or covariates has none.
        has_negative: whether any value is negative, also of a curve that is left out.
        starts: for a series, the first date of each period.
    """

    values: Floats
    labels: Sequence[StoredCurve]
    has_negative: bool
    starts: Dates | None = None

    @property
    def nbytes(self) -> int:
        return self.values.nbytes + len(self.labels) * _BYTES_PER_LABEL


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
        origin: two pasts of one origin have the same settings and labels, and the same periods
            up to the earlier of their borders.
        border: the local time at which the periods end.
        labels: the group and covariates of those periods, past or not, that were given any.
        history_keys: those that have been worked out, by the first date that they leave out.
    """

    origin: Hashable
    border: int
    settings: CollectionSettings
    periods: Periods
    labels: Mapping[str, StoredCurve]
    history_keys: dict[np.datetime64, Hashable] = field(default_factory=dict)

    @lazy
    def usable_count(self) -> int:
        assert self.settings.points is not None
        return int(fill_gaps(self.periods.values, self.settings.points).usable.sum())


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
        labels = len(self.past.labels) * _BYTES_PER_LABEL
        return self.past.periods.nbytes + 4 * self.latest.values.nbytes + labels

    @lazy
    def last_period(self) -> Periods:
        """The period with the last reading, or none. A slot that is still being filled is NaN."""
        return without_open_slot(cut_periods(self.latest, self.spec), self.spec, self.past.periods)

    @lazy
    def current(self) -> np.datetime64:
        """The first date of the period that is not over yet; for an empty series, by the clock."""
        last = self.last_period
        if not len(last):
            now: np.datetime64 = self.spec.locate(Stamps.of([datetime.now(UTC)])).starts[0]
            return now
        start: np.datetime64 = last.starts[-1]
        return self.spec.shift(start) if last.finished[-1] else start

    @property
    def curve_count(self) -> int:
        return len(self.past.periods) + len(self.last_period)

    @property
    def history_count(self) -> int:
        finished = self.last_period.before(self.current).values
        return self.past.usable_count + len(fill_gaps(finished, self.spec.grid).values)

    @property
    def starts(self) -> Dates:
        """The first date of every period that has a reading."""
        return np.concatenate([self.past.periods.starts, self.last_period.starts])

    def before(self, start: np.datetime64) -> Periods:
        """Return the periods that begin before a date."""
        return Periods.join([self.past.periods.before(start), self.last_period.before(start)])

    def values(self, start: np.datetime64) -> Floats:
        """Return a period's (T,) values, with NaN in the slots that are unseen."""
        for periods in (self.last_period, self.past.periods):
            row = int(periods.starts.searchsorted(start))
            if row < len(periods) and periods.starts[row] == start:
                found: Floats = periods.values[row]
                return found
        return np.full(len(self.spec.grid), np.nan)

    def curve(self, start: np.datetime64) -> StoredCurve:
        """Return a period as a curve."""
        label = self.past.labels.get(str(start), _NO_LABEL)
        return replace(label, id=str(start), values=self.values(start))

    def history_key(self, start: np.datetime64 | None = None) -> Hashable:
        """Digest what `history(start)` depends on.

        A period that has just finished gives the same key as it does once it is part of the past,
        so the turn of a period needs one fit.
        """
        start = self.current if start is None else start
        reaches_latest = len(self.last_period) and self.last_period.starts[0] < start
        keys = self._history_keys if reaches_latest else self.past.history_keys
        if (key := keys.get(start)) is None:
            if len(keys) >= _KEYS_KEPT:
                keys.clear()
            key = keys[start] = self._digest(start)
        return key

    def history(self, start: np.datetime64 | None = None) -> History:
        """Return the newest usable periods before `start`, by default before the current one."""
        periods = self.before(self.current if start is None else start)
        filled = fill_gaps(periods.values, self.spec.grid)
        newest = slice(-self.settings.max_history, None)
        starts = periods.starts[filled.usable][newest]
        given, labels = self.past.labels, []
        if given:
            ids = starts.astype(str).tolist()
            labels = [given.get(name) or replace(_NO_LABEL, id=name) for name in ids]
        return History(filled.values[newest], labels, bool((periods.values < 0).any()), starts)

    @lazy
    def _history_keys(self) -> dict[np.datetime64, Hashable]:
        return {}

    def _digest(self, start: np.datetime64) -> Hashable:
        periods, first_id = self.before(start), str(start)
        labels = [
            (name, label.group, label.covariates)
            for name, label in self.past.labels.items()
            if name < first_id
        ]
        state = hashlib.sha256(repr((self.settings, labels, len(periods))).encode())
        state.update(periods.starts.tobytes())
        state.update(periods.values.data)
        return state.digest()


Contents = CurveContents | SeriesContents
