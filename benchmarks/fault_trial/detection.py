"""What screening finds, without any forecast."""

import numpy as np
import pandas as pd

from benchmarks.fault_trial.datasets import RawSensor
from benchmarks.fault_trial.faults import Fault
from benchmarks.fault_trial.places import DAYS_AFTER, Place
from benchmarks.live_trial.trial import Sensor
from curvecast.arrays import Mask
from curvecast.series import Periods, SeriesSpec
from curvecast.series.screening import screen

PLACES = 12
"""Of each sensor."""


def detections(sensor: RawSensor) -> pd.DataFrame:
    """Return a row for each fault at each place, screened once the first forecast day is over."""
    rows = []
    for number in range(PLACES):
        place = Place.draw(sensor, number)
        known = place.tested[0] + 1
        for fault, broken, changed in place.faults():
            if changed[:known].any():
                rows.append(judge(fault, broken.days(0, known), changed[:known]))
    return pd.DataFrame(rows).assign(sensor=sensor.name)


def judge(fault: Fault, sensor: RawSensor, changed: Mask) -> dict[str, object]:
    """Count the slots that are `flagged` as the fault's kind, and those of them that are `right`.

    The sensor's own faults count as wrong. Zeros that an outage covered count as right. A change of
    spacing excludes nothing, so its findings are counted instead.
    """
    screening, periods = screen(sensor.periods, sensor.spec), sensor.periods
    times = periods.starts[:, None] + np.arange(changed.shape[1]) * np.timedelta64(
        sensor.spec.step, "s"
    )
    spans = {one: (times >= one.start) & (times < one.stop) for one in screening.findings}
    touching = [one for one, span in spans.items() if (span & changed).any()]
    own = [one for one in spans if one.kind == fault.kind]
    named = any(one in touching for one in own)
    if fault.kind == "spacing_change":
        right = min(len(own), 1 if fault.lasting else 2) * named
        flagged, recall = len(own), float(named)
    else:
        slots = {one: spans[one] & screening.faulty for one in own if one.excluded}
        true = changed | ((periods.values == 0) & (fault.kind == "outage"))
        flagged = sum(mask.sum() for mask in slots.values())
        right = sum((mask & true).sum() for one, mask in slots.items() if one in touching)
        recall = screening.faulty[changed].mean()
    counts = {"flagged": flagged, "right": right, "recall": recall}
    return {"fault": fault.name, "told": bool(touching), "named": named, **counts}


def exclusions(sensor: RawSensor) -> pd.DataFrame:
    """Return how many of the sensor's own `readings` are `excluded`."""
    counts, faulty = sensor.periods.counts, screen(sensor.periods, sensor.spec).faulty
    row = {"readings": int(counts.sum()), "excluded": int(counts[faulty].sum())}
    return pd.DataFrame([row]).assign(sensor=sensor.name)


def shift_reported(sensor: Sensor, first: int) -> pd.DataFrame:
    """Screen a sensor whose level moved at the position `first`, after each of ten `days`."""
    spec, rows = SeriesSpec("day", 3600 // sensor.per_hour), []
    periods = Periods(sensor.dates, sensor.curves, np.ones(sensor.curves.shape, np.uint8))
    for days in range(1, DAYS_AFTER + 1):
        screening = screen(periods[: first + days], spec)
        starts = np.array(
            [one.start for one in screening.findings if one.kind == "level_shift"], "datetime64[D]"
        )
        reported = (np.abs(starts - sensor.dates[first]) <= np.timedelta64(1, "D")).any()
        rows.append(
            {"days": days, "reported": reported, "excluded": screening.faulty[first:].mean()}
        )
    return pd.DataFrame(rows)
