"""Amplitude, phase and simultaneous bands. The release and the checkout both run this module."""

from inspect import signature

import numpy as np

from benchmarks.live_trial.forecasts import fitted_before
from benchmarks.live_trial.trial import SCORED_LEVEL, Sensor
from curvecast.arrays import Floats
from curvecast.evaluation.scores import interval_score

STRIDE = 4
BANDS = (
    ("amplitude", "pointwise"),
    ("amplitude", "simultaneous"),
    ("phase", "simultaneous"),
    ("forecast", "simultaneous"),
)


def shapes(sensor: Sensor) -> Floats:
    """Return (every `STRIDE`-th tested day, bands, 2): the coverage and the interval score.

    Both are means over the cut-offs. The true amplitude and phase are those that the forecaster
    itself gives for the finished day.
    """
    return np.array([_day(sensor, day) for day in sensor.tested[::STRIDE]])


def _day(sensor: Sensor, day: int) -> Floats:
    model, curve = fitted_before(sensor, day), sensor.curves[day]
    # The release has one template for all days, and so takes no date.
    dated = "date" in signature(model.register).parameters
    registered = model.register(curve[None], **({"date": sensor.dates[day]} if dated else {}))
    outcomes = np.empty((len(sensor.cut_offs), len(BANDS), 2))
    for seen, row in zip(sensor.cut_offs, outcomes, strict=True):
        for (name, coverage), outcome in zip(BANDS, row, strict=True):
            options = {"levels": SCORED_LEVEL, "bands": [name], "coverage": coverage}
            band = getattr(model.predict(curve[:seen], start=sensor.dates[day], **options), name)
            if name == "forecast":
                truth, unknown = curve, slice(seen, None)
            elif name == "amplitude":
                truth, unknown = registered.amplitude[0], slice(None)
            else:
                truth = np.interp(band.grid, sensor.grid, registered.phase[0])
                unknown = slice(1, -1)
            (interval,) = band.intervals
            lower, upper, truth = interval.lower[unknown], interval.upper[unknown], truth[unknown]
            inside = (lower <= truth) & (truth <= upper)
            covered = inside.all() if coverage == "simultaneous" else inside.mean()
            outcome[:] = covered, interval_score(lower, upper, truth, SCORED_LEVEL).mean()
    return outcomes.mean(axis=0)
