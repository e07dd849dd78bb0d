"""The step, period and timezone that a series' stamps imply."""

from datetime import UTC, datetime, timedelta

import numpy as np

from curvecast.data.calendar import Period
from curvecast.data.timezones import zone_names
from curvecast.series.stamps import Stamps
from curvecast.series.steps import DAY, HOUR, MINUTE, MONTH, WEEK
from curvecast.series.zones import MICROS, format_offset, zone_info

_USUAL_STEPS = np.array(
    [
        *(MINUTE * count for count in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30)),
        *(HOUR * count for count in (1, 2, 3, 4, 6, 8, 12)),
        *(DAY, WEEK, 2 * WEEK, MONTH, 3 * MONTH, 12 * MONTH),
    ]
)
# Many zones share their rules; these are tried first, as the names that people expect.
_WELL_KNOWN_ZONES = (
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "America/New_York", "America/Chicago"),
    *("America/Denver", "America/Los_Angeles", "America/Anchorage", "America/Halifax"),
    *("America/Santiago", "Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland"),
)


def infer_step(stamps: Stamps) -> int | None:
    """Return the commonest time between stamps, in seconds; None if there is only one moment.

    Uneven spacing is rounded to a usual step, and the step is at least a minute.
    """
    spacings = np.diff(np.sort(stamps.clock, kind="stable"))
    spacings = spacings[spacings > 0]
    if not len(spacings):
        return None
    sizes, counts = np.unique(spacings, return_counts=True)
    commonest = int(sizes[counts.argmax()]) // MICROS
    is_regular = 2 * counts.max() > len(spacings) and commonest >= MINUTE
    if is_regular and (DAY % commonest == 0 or (commonest % DAY == 0 and commonest < 4 * WEEK)):
        return commonest
    borders = np.sqrt(_USUAL_STEPS[:-1] * _USUAL_STEPS[1:]) * MICROS
    return int(_USUAL_STEPS[np.bincount(np.searchsorted(borders, sizes), counts).argmax()])


def infer_period(step: int, stamps: Stamps | None = None) -> Period:
    """Return the period that suits a step; daily stamps that span less than a year give weeks.

    >>> infer_period(900), infer_period(6 * 3600), infer_period(86_400)
    ('day', 'week', 'year')
    """
    if step <= 4 * HOUR:
        return "day"
    is_short = stamps is not None and len(stamps) > 0 and np.ptp(stamps.clock) < 360 * DAY * MICROS
    return "week" if step < DAY or (step == DAY and is_short) else "year"


def infer_timezone(stamps: Stamps) -> str | None:
    """Return a timezone with just the offsets of these sorted stamps, if they all have one."""
    if not len(stamps) or not stamps.has_offset.all():
        return None
    changes = np.flatnonzero(np.diff(stamps.offsets))
    if not len(changes):
        offset = int(stamps.offsets[0])
        if abs(offset) >= 15 * HOUR:
            return None
        return format_offset(offset) if offset else "UTC"
    probes = stamps[np.concatenate([changes[:20], changes[-20:] + 1])]
    moments = [
        (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=instant), timedelta(0, offset))
        for instant, offset in zip(
            probes.instants(None).tolist(), probes.offsets.tolist(), strict=True
        )
    ]
    for name in (*_WELL_KNOWN_ZONES, *zone_names().values()):
        zone = zone_info(name)
        fits = all(moment.astimezone(zone).utcoffset() == offset for moment, offset in moments)
        if fits and (stamps.local(name) == stamps.clock).all():
            return name
    return None
