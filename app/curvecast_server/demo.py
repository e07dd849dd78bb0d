"""Simulated traffic, so that the service can be tried with nothing to download."""

from datetime import UTC, datetime

import numpy as np

from curvecast.evaluation.simulated import traffic
from curvecast.series import Readings, Stamps
from curvecast_server.collections.editing import edit
from curvecast_server.runtime import Runtime

_NAME = "demo"
_DAYS = 365
_POINTS = 96
_POINTS_SEEN_TODAY = 40
_SEED = 2
"""Its last day is an ordinary one, on any day of the week."""


def load_demo(runtime: Runtime) -> None:
    """Store a year of days and today until 10:00, unless a collection has the name already."""
    with edit(runtime.store, _NAME, create=True) as editor:
        if not editor.writer.created:
            return
        first_day = np.datetime64(datetime.now(UTC).date()) - np.timedelta64(_DAYS, "D")
        values = traffic(_DAYS + 1, _POINTS, _SEED, first_day=str(first_day)).ravel()
        values = values[: _DAYS * _POINTS + _POINTS_SEEN_TODAY]
        times = first_day + np.arange(len(values)) * (np.timedelta64(86_400, "s") // _POINTS)
        clock = times.astype("datetime64[us]").astype(np.int64)
        editor.configure({"unit": "vehicles/hour (simulated)", "timezone": "UTC"})
        editor.put_readings(Readings.of(Stamps(clock, np.zeros_like(clock)), values, "UTC"))
