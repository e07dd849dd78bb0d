"""A collection in memory, in the form that predictions need. Nothing here touches storage."""

import hashlib
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Dates, Floats, Ints
from curvecast.series import Periods, Readings, SeriesSpec, Stamps, cut_periods, without_open_slot
from curvecast.series.absence import with_zeros
from curvecast.series.opening import Opening
from curvecast.series.silence import usual_counts
from curvecast_server.contents import clock
from curvecast_server.contents.covariate_curves import Curves
from curvecast_server.contents.covariates import SeriesCovariates
from curvecast_server.contents.history import BYTES_PER_LABEL, NO_LABEL, History
from curvecast_server.contents.packed import PackedPeriods
from curvecast_server.contents.review import Review, review
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.storage import Revision, StoredCurve

_OUTSETS_KEPT = 64
_REVIEWS_KEPT = 3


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

    def history(self, start: np.datetime64 | None = None, slots: Ints | None = None) -> History:
        """Return the newest curves that are complete enough. Only a series heeds the arguments."""
        return self.newest


@dataclass(frozen=True, eq=False)
class Outset:
    """What the periods before one say of it, without a look at their values.

    Attributes:
        key: digests all that its history depends on.
        slots: those that are open, or None if all are.
        next_open: its own first date, unless that weekday is closed.
    """

    key: Hashable
    slots: Ints | None
    next_open: np.datetime64
    opening: Opening

    @property
    def columns(self) -> Ints | slice:
        """Picks the open slots."""
        return slice(None) if self.slots is None else self.slots


@dataclass(frozen=True, eq=False)
class Past:
    """The periods before the one with the last reading. Live readings leave them as they are.

    Attributes:
        origin: two pasts of one origin have the same settings and labels, and the same periods
            up to the earlier of their ends.
        stop: the date on which the periods end.
        labels: the group and covariates of those periods, past or not, that were given any.
        reviews, outsets: those that have been worked out, by their key and by their date.
    """

    origin: Hashable
    stop: np.datetime64
    settings: CollectionSettings
    packed: PackedPeriods
    labels: Mapping[str, StoredCurve]
    reviews: dict[Hashable, Review] = field(default_factory=dict)
    outsets: dict[np.datetime64, Outset] = field(default_factory=dict)

    @property
    def periods(self) -> Periods:
        """All of them, which takes about a millisecond."""
        return self.packed.unpack()

    @lazy
    def usual_counts(self) -> Floats:
        """How many readings each slot usually has."""
        assert self.settings.spec is not None
        return usual_counts(self.periods, self.settings.spec)

    @lazy
    def following(self) -> range:
        """The local times of the stamps in the period that follows."""
        assert self.settings.spec is not None
        return clock.period_span(self.settings.spec, self.stop)

    @lazy
    def last_open_slot(self) -> int:
        """That of the period which follows."""
        assert self.settings.spec is not None
        opening = Opening.of(self.periods, self.settings.spec)
        return int(np.flatnonzero(opening.masks(np.array([self.stop])))[-1])


@dataclass(frozen=True, eq=False)
class SeriesContents:
    """A series whose step is known.

    Attributes:
        span: the stamps of the first and the last reading, or none.
        latest: the readings of the period that has the last one, and those that a meter's first
            differences need.
        premature: any that are dated far in the future. With `screening=auto`, no other attribute
            holds them.
    """

    name: str
    revision: Revision
    settings: CollectionSettings
    spec: SeriesSpec
    span: Stamps
    past: Past
    latest: Readings
    covariates: SeriesCovariates
    premature: Readings | None = None

    @property
    def nbytes(self) -> int:
        labels = len(self.past.labels) * BYTES_PER_LABEL
        reviews = sum(one.nbytes for one in list(self.past.reviews.values()))
        readings = len(self.latest) + len(self.premature or ())
        return self.past.packed.nbytes + 32 * readings + labels + reviews + self.covariates.nbytes

    @lazy
    def last_period(self) -> Periods:
        """The period with the last reading, or none. A slot that is still being filled is NaN."""
        period = without_open_slot(self._last_as_cut, self.spec, self.past.packed.latest)
        return with_zeros(period, self.spec, elapsed=0)

    @lazy
    def current(self) -> np.datetime64:
        """The first date of the next period to finish; for an empty series, by the clock."""
        if not len(self.last_period):
            now: np.datetime64 = self.spec.locate(Stamps.of([clock.now(None)])).starts[0]
            return now
        if np.isnan(self.last_period.values[0, self.past.last_open_slot :]).all():
            return self.past.stop
        return self.outset(self.spec.shift(self.past.stop)).next_open

    @lazy
    def last_reading(self) -> str | None:
        """Its time in RFC 3339, on the local clock."""
        return self.span.last_as_text(self.spec.timezone)

    @property
    def curve_count(self) -> int:
        return len(self.past.packed) + len(self.last_period) + len(self._held_back)

    @property
    def history_count(self) -> int:
        return self.review(self.current).usable

    @property
    def starts(self) -> Dates:
        """The first date of every period that has a reading."""
        parts = self.last_period, self._held_back
        return np.concatenate([self.past.packed.starts, *(periods.starts for periods in parts)])

    def before(self, start: np.datetime64) -> Periods:
        """Return the periods that begin before a date."""
        earlier = self.past.periods.before(start)
        if start <= self.past.stop:
            return earlier
        over = len(self.spec.grid)
        last = without_open_slot(self._last_as_cut, self.spec, earlier, elapsed=over)
        return Periods.join([earlier, with_zeros(last, self.spec)])

    def just_before(self, start: np.datetime64) -> Periods:
        """Return at least the last few of those, by which an open slot is judged."""
        return self.past.packed.latest if start == self.past.stop else self.before(start)

    def period(self, start: np.datetime64) -> Periods:
        """Return one period, with NaN in the slots that are unseen."""
        if start == self.past.stop and len(self.last_period):
            return self.last_period
        return self._one_of(self.past.periods if start < self.past.stop else self._held_back, start)

    def label(self, start: np.datetime64) -> StoredCurve:
        """Return a period's id, and the group and covariates that it was given as a whole."""
        return self.past.labels.get(str(start)) or replace(NO_LABEL, id=str(start))

    def curve(self, start: np.datetime64) -> StoredCurve:
        """Return one period as a curve."""
        return next(self.curves([start]))

    def curves(self, starts: Iterable[np.datetime64]) -> Iterator[StoredCurve]:
        """Yield periods as curves. They share one unpacking of the past, which each keeps alive."""
        past = self.past.periods
        for start in starts:
            period = self._one_of(past, start) if start < self.past.stop else self.period(start)
            yield replace(self.label(start), values=period.values[0])

    def outset(self, start: np.datetime64) -> Outset:
        """Return what is known of the period at `start` before it begins.

        A period that has just finished gives the same key as it does once it is part of the past,
        so the turn of a period needs one fit.
        """
        known = self._outsets if start > self.past.stop else self.past.outsets
        if (outset := known.get(start)) is None:
            periods = self.before(start)
            opening = Opening.of(periods, self.spec)
            slots = opening.slots(start)
            key = self._digest(start, periods, slots)
            outset = Outset(key, slots, opening.next_open(start), opening)
            if len(known) >= _OUTSETS_KEPT:
                known.clear()
            known[start] = outset
        return outset

    def history_key(self, start: np.datetime64 | None = None) -> Hashable:
        """Digest what `history(start)` depends on."""
        start = self.current if start is None else start
        return self.outset(start).key, self.covariates.key_before(start)

    def history(
        self, start: np.datetime64 | None = None, slots: Ints | slice | None = None
    ) -> History:
        """Return the newest usable periods before `start`, by default before the current one.

        They have these `slots`, by default those that are open in that period.
        """
        start = self.current if start is None else start
        columns = self.outset(start).columns if slots is None else slots
        history = History.of_series(self.screened(start), columns, self.settings, self.past.labels)
        assert history.starts is not None
        return replace(history, curves=self.covariates.of_periods(history.starts, columns))

    def covariates_from(self, start: np.datetime64, periods: int = 1) -> dict[str, Curves]:
        """Return each covariate's (periods * T,) values from a date on, closed slots included."""
        return self.covariates.runs_from(start, periods)

    def screened(self, start: np.datetime64) -> Periods:
        """Return the periods before a date, with NaN for what was not to be learned from then."""
        return self._screen(start)[0]

    def review(self, start: np.datetime64) -> Review:
        """Return what is found in the periods before a date."""
        return self.past.reviews.get(self.outset(start).key) or self._screen(start)[1]

    def _one_of(self, periods: Periods, start: np.datetime64) -> Periods:
        found = periods.since(start)[:1]
        is_there = len(found) and found.starts[0] == start
        return found if is_there else Periods.empty(np.array([start]), self.spec)

    def _screen(self, start: np.datetime64) -> tuple[Periods, Review]:
        outset, reviews = self.outset(start), self.past.reviews
        kept, found = review(self.before(start), outset.columns, self.settings)
        for key in list(reviews)[: 1 - _REVIEWS_KEPT]:
            reviews.pop(key, None)
        reviews[outset.key] = found
        return kept, found

    @lazy
    def _last_as_cut(self) -> Periods:
        periods = cut_periods(self.latest, self.spec)
        return periods[-1:] if len(periods) > 1 else periods

    @lazy
    def _held_back(self) -> Periods:
        if self.premature is None or self.settings.screening == "off":
            return self.last_period[:0]
        return cut_periods(self.premature, self.spec).since(self.spec.shift(self.past.stop))

    @lazy
    def _outsets(self) -> dict[np.datetime64, Outset]:
        return {}

    def _digest(self, start: np.datetime64, periods: Periods, slots: Ints | None) -> Hashable:
        first_id = str(start)
        labels = [
            (name, label.group, label.covariates)
            for name, label in self.past.labels.items()
            if name < first_id
        ]
        hours = None if slots is None else slots.tobytes()
        state = hashlib.sha256(repr((self.settings, labels, len(periods), hours)).encode())
        state.update(periods.starts.tobytes())
        state.update(periods.values.data)
        state.update(periods.counts.astype(np.uint32).data)
        return state.digest()


Contents = CurveContents | SeriesContents
