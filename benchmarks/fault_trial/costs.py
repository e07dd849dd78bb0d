"""What faults cost the forecast, and what screening costs or gains on the sensors as they are."""

import numpy as np
import pandas as pd

from benchmarks.fault_trial.datasets import RawSensor
from benchmarks.fault_trial.forecasts import total_score
from benchmarks.fault_trial.places import DAYS_AFTER, Place
from curvecast.cache import MemoryCache
from curvecast.series import fill_gaps
from curvecast.series.screening import screen

_FIRST_DAY = 60
_STRIDE = 29
"""Days between the forecasts of a sensor as it is; no multiple of 7."""


def fault_costs(sensor: RawSensor) -> pd.DataFrame:
    """Return each fault's score over the clean one, `screened` and `unscreened`, at one place."""
    place, cache, rows = Place.draw(sensor, 0), MemoryCache(), []
    truth = place.clean.periods.values
    clean = total_score(place.clean, truth, place.tested, cache, screened=False)
    for fault, broken, _ in place.faults():
        truth, best = place.clean.periods.values, clean
        if fault.lasting:  # The same forecasts, in the new unit.
            best *= np.nansum(broken.periods.values[-2:]) / np.nansum(truth[-2:])
            truth = broken.periods.values
        scores = {
            name: total_score(broken, truth, place.tested, cache, screened=screened) / best
            for name, screened in (("screened", True), ("unscreened", False))
        }
        rows.append({"fault": fault.name, **scores})
    return pd.DataFrame(rows).assign(sensor=sensor.name)


def screening_costs(sensor: RawSensor) -> pd.DataFrame:
    """Return the scores, `screened` and `unscreened`, of the same `days` of a sensor as it is.

    The days are spread evenly, or else are the first ten after the longest exclusion. Only days
    that are usable after screening are scored, since the others have no truth.
    """
    screening, cache = screen(sensor.periods, sensor.spec), MemoryCache()
    sound = np.flatnonzero(fill_gaps(screening.values, sensor.spec.grid).usable)[_FIRST_DAY:]
    chosen = {"spread": sound[::_STRIDE]}
    excluded = [finding for finding in screening.findings if finding.excluded]
    longest = max(excluded, key=lambda finding: finding.readings, default=None)
    if longest and longest.readings >= len(sensor.spec.grid):
        chosen["after"] = sound[sensor.periods.starts[sound] >= longest.stop][:DAYS_AFTER]
    rows = [
        {"days": name, "count": len(days)}
        | {
            column: total_score(sensor, screening.values, days, cache, screened=screened)
            for column, screened in (("screened", True), ("unscreened", False))
        }
        for name, days in chosen.items()
        if len(days)
    ]
    return pd.DataFrame(rows).assign(sensor=sensor.name)
