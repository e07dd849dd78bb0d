"""From storage to memory, reading as little as the last change allows."""

import threading
from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, pairwise
from weakref import WeakValueDictionary

import numpy as np

from curvecast.errors import InvalidInput
from curvecast.series import Periods, SeriesSpec, Stamps, cut_periods, fill_gaps
from curvecast.series.absence import with_silent_periods
from curvecast.series.periods import MAX_SLOTS
from curvecast.series.steps import HOUR
from curvecast.series.zones import MICROS
from curvecast_server import metrics
from curvecast_server.cache.recent import Budget, Recent
from curvecast_server.contents.clock import first_stamp, latest_plausible, with_lookback
from curvecast_server.contents.covariates import CovariateLoader, SeriesCovariates
from curvecast_server.contents.history import History
from curvecast_server.contents.loaded import Contents, CurveContents, Past, SeriesContents
from curvecast_server.contents.packed import PackedPeriods
from curvecast_server.contents.premature import premature_from
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.storage import Revision, Snapshot, Store, StoredCurve
from curvecast_server.storage.records import EARLIEST, LATEST

_READINGS_AT_ONCE = 250_000
_CURVES_AT_ONCE = 500
_SERIES_AT_ONCE = 200
_NO_VALUES = np.empty(0)
_BEFORE_ALL = np.datetime64("1600-01-03")
"""Where the past of a series with no readings ends."""


class Loader:
    """Keeps the collections that were used last, and asks storage each time if they are current."""

    def __init__(self, store: Store, budget: Budget) -> None:
        self._store = store
        self._loaded = Recent[Contents](budget)
        self._covariates = CovariateLoader(budget)
        self._turns: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()
        self._turns_lock = threading.Lock()

    def holds(self, name: str) -> bool:
        """Say whether the collection is in memory, current or not."""
        return self._loaded.get(name) is not None

    def catch_up(self, revisions: Mapping[str, Revision]) -> None:
        """Give series in memory their new readings, in a few queries for all. `load` does the rest.

        Args:
            revisions: the current ones, by name.
        """
        by_start: dict[int, dict[str, SeriesContents]] = defaultdict(dict)
        for name, revision in revisions.items():
            known = self._loaded.get(name)
            if (
                isinstance(known, SeriesContents)
                and known.revision != revision
                and known.past.packed
            ):
                by_start[with_lookback(known.spec, known.past.following.start)][name] = known
        for start, outdated in by_start.items():
            while batch := list(islice(outdated, _SERIES_AT_ONCE)):
                earlier = {name: outdated.pop(name) for name in batch}
                with self._store.read_many(batch, start) as snapshots:
                    for snapshot in snapshots:
                        series = earlier[snapshot.collection.name]
                        if current := _reload_latest(snapshot, series, self._covariates):
                            self._loaded.put(current.name, current, current.nbytes)

    def load(self, name: str, revision: Revision | None = None) -> Contents:
        """Return the collection with every write that any process has finished.

        A caller that has just asked for the `revision` passes it, which saves asking again.
        """
        revision = revision or self._store.revision(name)
        known = self._loaded.get(name)
        if known is not None and known.revision == revision:
            metrics.cache_lookups("collections", hit=True).inc()
            return known
        metrics.cache_lookups("collections", hit=False).inc()
        with self._turns_lock:
            turn = self._turns.setdefault(name, threading.Lock())
        with turn, self._store.read(name) as snapshot:
            known = self._loaded.get(name)
            if known is None or known.revision != snapshot.collection.revision:
                known = _load(snapshot, known, self._covariates)
                self._loaded.put(name, known, known.nbytes)
            return known


def load_periods(
    snapshot: Snapshot,
    spec: SeriesSpec,
    start: np.datetime64 | None = None,
    stop: np.datetime64 | None = None,
) -> Periods:
    """Cut the periods from one date up to another, holding few readings at once.

    Raises:
        InvalidInput: if the periods would have more than `MAX_SLOTS` slots in all.
    """
    marks = np.array(snapshot.milestones(_READINGS_AT_ONCE), "datetime64[us]")
    edges = [
        edge
        for edge in np.unique(spec.start_of(marks))
        if (start is None or start < edge) and (stop is None or edge < stop)
    ]
    parts: list[Periods] = []
    for first, last in pairwise([start, *edges, stop]):
        parts.append(_cut_between(snapshot, spec, first, last))
        if sum(part.values.size for part in parts) > MAX_SLOTS:
            raise InvalidInput(f"A series holds at most {MAX_SLOTS:,} slots; choose a longer step.")
    return with_silent_periods(Periods.join(parts), spec, stop)


def _cut_between(
    snapshot: Snapshot, spec: SeriesSpec, start: np.datetime64 | None, stop: np.datetime64 | None
) -> Periods:
    first = EARLIEST if start is None else with_lookback(spec, first_stamp(spec, start))
    # Where the clock skips midnight, a day's last interval ends at 01:00.
    spare = HOUR * MICROS * (spec.stamps == "end")
    last = LATEST if stop is None else first_stamp(spec, stop) + spare
    periods = cut_periods(snapshot.readings(spec.timezone, first, last), spec)
    periods = periods if start is None else periods.since(start)
    return periods if stop is None else periods.before(stop)


def _load(snapshot: Snapshot, outdated: Contents | None, loader: CovariateLoader) -> Contents:
    settings = CollectionSettings.stored(snapshot.collection.settings)
    if settings.spec is None:
        return _load_curves(snapshot, settings)
    past = known = None
    if isinstance(outdated, SeriesContents):
        if (current := _reload_latest(snapshot, outdated, loader)) is not None:
            return current
        past, known = outdated.past, outdated.covariates
    covariates = loader.load(snapshot, settings.spec, known)
    return _load_series(snapshot, settings, settings.spec, past, covariates)


def _load_curves(snapshot: Snapshot, settings: CollectionSettings) -> CurveContents:
    newest: deque[StoredCurve] = deque(maxlen=settings.max_history)
    curve_count = history_count = 0
    has_negative = False
    stored = snapshot.curves()
    while settings.points is not None and (batch := list(islice(stored, _CURVES_AT_ONCE))):
        values = np.array([curve.values for curve in batch])
        filled = fill_gaps(values, settings.points)
        for row, complete in zip(np.flatnonzero(filled.usable), filled.values, strict=True):
            newest.append(replace(batch[row], values=complete))
        curve_count += len(batch)
        history_count += len(filled.values)
        has_negative |= bool((values < 0).any())
    labels = [replace(curve, values=_NO_VALUES) for curve in newest]
    history = History(
        np.array([curve.values for curve in newest]), settings.points, labels, has_negative
    )
    collection = snapshot.collection
    return CurveContents(
        collection.name, collection.revision, settings, curve_count, history_count, history
    )


def _reload_latest(
    snapshot: Snapshot, outdated: SeriesContents, loader: CovariateLoader
) -> SeriesContents | None:
    """Return the series, if nothing has changed but covariates and its last period's readings."""
    collection, past, spec = snapshot.collection, outdated.past, outdated.spec
    border = past.following.start
    settled = (collection.revision.id, collection.settled_stamp), collection.settled_before
    if settled != (past.origin, border) or not len(past.packed):
        return None
    latest = snapshot.readings(spec.timezone, with_lookback(spec, border))
    if not len(local := latest.stamps.local(spec.timezone)):
        return None
    last = len(local) - 1 - int(local[::-1].argmax())
    if not border <= local.item(last) < min(past.following.stop, latest_plausible(spec)):
        return None
    clock = np.array([outdated.span.clock[0], latest.stamps.clock[last]])
    span = Stamps(clock, np.array([outdated.span.offsets[0], latest.stamps.offsets[last]]))
    covariates = loader.load(snapshot, spec, outdated.covariates)
    return SeriesContents(
        collection.name,
        collection.revision,
        outdated.settings,
        spec,
        span,
        past,
        latest,
        covariates,
    )


def _load_series(
    snapshot: Snapshot,
    settings: CollectionSettings,
    spec: SeriesSpec,
    past: Past | None,
    covariates: SeriesCovariates,
) -> SeriesContents:
    collection, zone = snapshot.collection, spec.timezone
    span, stop, end, premature = snapshot.reading_span(zone), _BEFORE_ALL, LATEST, None
    if len(span):
        ahead = premature_from(snapshot, settings, int(span.local(zone)[-1]))
        if ahead is not None:
            premature = snapshot.readings(zone, ahead)
            if settings.screening == "auto":
                span, end = Stamps.join([span[:1], snapshot.last_before(zone, ahead)]), ahead
        stop = spec.locate(spec.counted_at(span)).starts[-1]
    border = first_stamp(spec, stop)
    is_settled = border <= collection.settled_before
    stamp = collection.settled_stamp if is_settled else collection.revision.stamp
    origin = (collection.revision.id, stamp)
    if past is None or past.origin != origin or past.stop > stop:
        labels = {curve.id: curve for curve in snapshot.curves()}
        periods = PackedPeriods(load_periods(snapshot, spec, stop=stop))
        past = Past(origin, stop, settings, periods, labels)
    elif past.stop < stop:
        past = _extend(past, snapshot, spec, stop)
    latest = snapshot.readings(zone, with_lookback(spec, border), end)
    return SeriesContents(
        collection.name,
        collection.revision,
        settings,
        spec,
        span,
        past,
        latest,
        covariates,
        premature,
    )


def _extend(past: Past, snapshot: Snapshot, spec: SeriesSpec, stop: np.datetime64) -> Past:
    """Add the periods that have finished since. Storage vouches that no earlier one changed."""
    # The last is read again, in case a failover lost its final readings.
    kept = past.periods[:-1]
    start = past.packed.starts[-1] if len(past.packed) else None
    periods = Periods.join([kept, load_periods(snapshot, spec, start, stop)])
    packed = PackedPeriods(with_silent_periods(periods, spec, stop))
    return Past(past.origin, stop, past.settings, packed, past.labels, past.reviews)
