"""Simulated traffic, so that the service can be tried with nothing to download."""

from datetime import date

import numpy as np

from curvecast.arrays import Floats
from curvecast.evaluation.simulated import traffic
from curvecast.series import Readings, Stamps
from curvecast.series.stamps import NO_OFFSET
from curvecast.series.zones import format_offset
from curvecast_server.collections.editing import edit
from curvecast_server.contents import clock
from curvecast_server.fleets.editing import SensorReadings, edit_fleet
from curvecast_server.runtime import Runtime

_NAME = "demo"
_UNIT = "vehicles/hour (simulated)"
_DAYS = 365
_STEP_MINUTES = 15
_POINTS = 24 * 60 // _STEP_MINUTES
_POINTS_SEEN_TODAY = 40
_SEED = 2
"""Its last day is an ordinary one, on any day of the week."""

_FLEET = "demo-city"
_FLEET_DAYS = 105
"""Enough for bands at 99%."""
_BLOCKED, _DEAD = "Harbour tunnel", "Mill lane"
_ROADS = {
    "Airport road": 0.6,
    "East bridge": 0.8,
    _BLOCKED: 0.9,
    "Market street": 0.2,
    _DEAD: 0.1,
    "Ring road north": 1.1,
    "Ring road south": 1.0,
    "Station square": 0.3,
}
"""The size of each, beside the series."""
_INCIDENT = (0.85, 0.72, 0.6, 0.5)
"""The share of the traffic that gets through, in the last slots."""
_POINTS_MISSED = 12


def load_demo(runtime: Runtime) -> None:
    """Store a series and a fleet that end today at 10:00, each unless its name is taken.

    Their clock is at the offset from UTC where that is within the last quarter of an hour, so that
    they start out truly live.
    """
    now = clock.now(None)
    behind = _POINTS_SEEN_TODAY - (60 * now.hour + now.minute) // _STEP_MINUTES
    zone = format_offset(behind * _STEP_MINUTES * 60) if behind else "UTC"
    with edit(runtime.store, _NAME, create=True) as editor:
        if editor.writer.created:
            editor.configure({"unit": _UNIT, "timezone": zone})
            editor.put_readings(Readings.of(*_simulate(now.date(), _DAYS, _SEED), zone))
    with edit_fleet(runtime.store.database, _FLEET, create=True) as fleet:
        if not fleet.writer.settings and not fleet.writer.labels():
            step = f"{_STEP_MINUTES}min"
            fleet.configure({"unit": _UNIT, "timezone": zone, "period": "day", "step": step})
            fleet.put_readings(_roads(now.date()), runtime.settings.max_sensors)


def _roads(today: date) -> dict[str, SensorReadings]:
    """Return sensors of which one has an incident under way, and one died three hours ago."""
    roads = {}
    for seed, (label, size) in enumerate(_ROADS.items(), start=_SEED + 1):
        stamps, values = _simulate(today, _FLEET_DAYS, seed)
        if label == _BLOCKED:
            values[-len(_INCIDENT) :] *= _INCIDENT
        if label == _DEAD:
            values[-_POINTS_MISSED:] = np.nan
        roads[label] = SensorReadings(stamps, np.round(size * values))
    return roads


def _simulate(today: date, days: int, seed: int) -> tuple[Stamps, Floats]:
    """Return the local times and the values of whole days, and of this morning."""
    first_day = np.datetime64(today) - np.timedelta64(days, "D")
    values = traffic(days + 1, _POINTS, seed, first_day=str(first_day)).ravel()
    values = values[: days * _POINTS + _POINTS_SEEN_TODAY]
    times = first_day + np.arange(len(values)) * np.timedelta64(_STEP_MINUTES, "m")
    local = times.astype("datetime64[us]").astype(np.int64)
    return Stamps(local, np.full_like(local, NO_OFFSET)), values
