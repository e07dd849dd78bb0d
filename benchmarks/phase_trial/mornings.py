"""One sensor's phase at 10:00, on its working days as they were and with their mornings shifted."""

from dataclasses import replace
from zlib import crc32

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from benchmarks.live_trial.forecasts import fitted_before
from benchmarks.live_trial.trial import SCORED_LEVEL, Sensor
from curvecast import Forecaster
from curvecast.arrays import Floats
from curvecast.cache import MemoryCache
from curvecast.data.calendar import kinds_with_holidays
from curvecast.results.bands import PhaseBand

SEEN_HOURS = 10
SHIFT_MINUTES = 35
RUSH_HOUR = 7.5
"""Where the predicted shift is read."""


def shift_mornings(curves: Floats, grid: Floats, minutes: Floats) -> Floats:
    """Move 05:00 to 10:00 of each day by its `minutes`. Midnight and 14:00 on stay in place."""
    knots, moves = np.array([0, 5, 10, 14, grid[-1]]), np.array([0, 1, 1, 0, 0]) / 60
    return np.array(
        [
            PchipInterpolator(grid, curve)(np.interp(grid, knots + shift * moves, knots))
            for curve, shift in zip(curves, minutes, strict=True)
        ]
    )


def mornings(sensor: Sensor, stride: int) -> pd.DataFrame:
    """Return a row for every `stride`-th tested working day. Times are in minutes."""
    random, cache = np.random.default_rng(crc32(sensor.name.encode())), MemoryCache()
    shifts = random.normal(0, SHIFT_MINUTES, len(sensor.dates))
    grid, moved = sensor.grid, shift_mornings(sensor.curves, sensor.grid, shifts)
    shifted = replace(sensor, curves=moved)
    working = kinds_with_holidays(sensor.dates[sensor.tested], sensor.holidays) == 0
    rows = []
    # Sensors start on different days, so that a fleet tests every date.
    for day in sensor.tested[working][random.integers(stride) :: stride]:
        model, date, curve = (
            fitted_before(sensor, day, cache),
            sensor.dates[day],
            sensor.curves[day],
        )
        truth = model.register(curve[None], date=date).phase[0]
        row = {"sensor": sensor.name, "date": date, "shift": shifts[day]}
        for coverage in ("pointwise", "simultaneous"):
            band = _phase(model, sensor, day, curve, phase_coverage=coverage)
            (interval,) = band.intervals
            inside = ((interval.lower <= truth) & (truth <= interval.upper))[1:-1]
            row[f"{coverage} width"] = 60 * (interval.upper - interval.lower)[1:-1].mean()
            row[f"{coverage} covered"] = inside.mean() if coverage == "pointwise" else inside.all()
        row["distance"] = 60 * np.abs(band.point - grid)[1:-1].mean()
        for name, known in (("one day", model), ("every day", fitted_before(shifted, day, cache))):
            point = _phase(known, sensor, day, moved[day]).point
            row[name] = 60 * (np.interp(RUSH_HOUR, grid, point) - RUSH_HOUR)
        # A day has a phase of its own, to which the known shift is added.
        row["one day, net"] = row["one day"] - 60 * (
            np.interp(RUSH_HOUR, grid, band.point) - RUSH_HOUR
        )
        rows.append(row)
    return pd.DataFrame(rows)


def _phase(model: Forecaster, sensor: Sensor, day: int, curve: Floats, **options: str) -> PhaseBand:
    seen, start = curve[: SEEN_HOURS * sensor.per_hour], sensor.dates[day]
    return model.predict(seen, levels=SCORED_LEVEL, bands=["phase"], start=start, **options).phase
