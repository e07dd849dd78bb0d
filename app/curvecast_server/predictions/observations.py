"""What has been seen of the new curve, and in a series which period that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from curvecast.arrays import Floats
from curvecast.errors import InvalidObservation
from curvecast.series import Stamps, cut_periods, without_open_slot
from curvecast.series.open_slot import open_slot
from curvecast.series.spec import Places
from curvecast_server.contents.clock import period_span
from curvecast_server.contents.loaded import Contents, SeriesContents
from curvecast_server.predictions.schemas import Observation
from curvecast_server.storage import Store


@dataclass(frozen=True, eq=False)
class Seen:
    """Values, their times in grid units unless they run from its start, and the period's date."""

    values: Floats
    times: Floats | None = None
    start: np.datetime64 | None = None


def seen_in_request(contents: Contents, observation: Observation) -> Seen:
    """Place an observation. In a series, timestamps name its period; else it is the current one."""
    if contents.settings.points is None:
        return Seen(np.empty(0))
    values, times = np.array(observation.values, np.float64), observation.times
    moments = [time for time in times or () if isinstance(time, datetime)]
    if not moments:
        start = contents.current if isinstance(contents, SeriesContents) else None
        return Seen(values, None if times is None else np.array(times, np.float64), start)
    if not isinstance(contents, SeriesContents):
        raise InvalidObservation(
            f"observation.times holds timestamps, but {contents.name!r} is not a series; "
            "give numbers in the units of its grid."
        )
    if len(moments) != len(values) or len(moments) != len(times or ()):
        raise InvalidObservation(
            f"observation.times has {len(moments)} timestamps for {len(values)} values; "
            "give one timestamp per value, and do not mix timestamps with numbers."
        )
    return _at_timestamps(contents, moments, values)


def seen_in_storage(store: Store, series: SeriesContents, as_of: datetime | None) -> Seen:
    """Return the current period so far, or the one that holds `as_of` as it was known then."""
    if as_of is None:
        return Seen(series.values(series.current), start=series.current)
    spec, moment = series.spec, Stamps.of([as_of])
    start = spec.locate(moment).starts[0]
    span = period_span(spec, start)
    with store.read(series.name) as snapshot:
        readings = snapshot.readings(spec.timezone, span.start, span.stop)
    periods = cut_periods(readings.until(moment, spec.timezone), spec)
    periods = without_open_slot(periods, spec, series.before(start))
    return Seen(periods.values.ravel(), start=start)


def _at_timestamps(series: SeriesContents, moments: Sequence[datetime], values: Floats) -> Seen:
    spec = series.spec
    places = spec.locate(Stamps.of(moments))
    strays = np.flatnonzero(places.starts != places.starts[0])
    if len(strays):
        raise InvalidObservation(
            f"observation.times[{strays[0]}] is in the {spec.period} of {places.starts[strays[0]]} "
            f"but observation.times[0] in that of {places.starts[0]}; send one {spec.period}."
        )
    if (slot := _open_slot(series, places, values)) is not None:
        values = np.where(places.slots == slot, np.nan, values)
    kept = places.on_grid
    return Seen(values[kept], spec.grid[places.slots[kept]], places.starts[0])


def _open_slot(series: SeriesContents, places: Places, values: Floats) -> int | None:
    """Return the slot that these readings only half fill. One value a slot is not readings."""
    spec, start = series.spec, places.starts[0]
    slots = places.slots[places.on_grid & ~np.isnan(values)]
    counts = np.bincount(slots, minlength=len(spec.grid))
    into_slot = places.times - spec.grid[places.slots]
    is_evenly_placed = np.ptp(into_slot) < 1e-9 and (len(into_slot) > 1 or into_slot[0] == 0)
    if counts.max() <= 1 and is_evenly_placed:
        return None
    return open_slot(start, counts, series.before(start), spec)
