"""Simulated traffic, so that the service can be tried with nothing to download."""

import numpy as np

from curvecast.evaluation.simulated import traffic
from curvecast.series import Readings, Stamps
from curvecast.series.stamps import NO_OFFSET
from curvecast.series.zones import format_offset
from curvecast_server.collections.editing import edit
from curvecast_server.contents import clock
from curvecast_server.runtime import Runtime

_NAME = "demo"
_DAYS = 365
_STEP_MINUTES = 15
_POINTS = 24 * 60 // _STEP_MINUTES
_POINTS_SEEN_TODAY = 40
_SEED = 2
"""Its last day is an ordinary one, on any day of the week."""


def load_demo(runtime: Runtime) -> None:
    """Store a year of days and today until 10:00, unless a collection has the name already.

    Its clock is at the offset from UTC where that is within the last quarter of an hour, so that
    it starts out truly live.
    """
    with edit(runtime.store, _NAME, create=True) as editor:
        if not editor.writer.created:
            return
        now = clock.now(None)
        behind = _POINTS_SEEN_TODAY - (60 * now.hour + now.minute) // _STEP_MINUTES
        zone = format_offset(behind * _STEP_MINUTES * 60) if behind else "UTC"
        first_day = np.datetime64(now.date()) - np.timedelta64(_DAYS, "D")
        values = traffic(_DAYS + 1, _POINTS, _SEED, first_day=str(first_day)).ravel()
        values = values[: _DAYS * _POINTS + _POINTS_SEEN_TODAY]
        times = first_day + np.arange(len(values)) * np.timedelta64(_STEP_MINUTES, "m")
        local = times.astype("datetime64[us]").astype(np.int64)
        editor.configure({"unit": "vehicles/hour (simulated)", "timezone": zone})
        editor.put_readings(
            Readings.of(Stamps(local, np.full_like(local, NO_OFFSET)), values, zone)
        )
