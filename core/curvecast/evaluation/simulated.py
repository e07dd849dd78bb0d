"""Simulated curves, for the demo, the tests and the benchmarks."""

from datetime import date

import numpy as np
from scipy.special import betainc

from curvecast.arrays import Floats
from curvecast.data.calendar import seasons, weekdays


def two_peaks(count: int, points: int = 100, *, phase: bool = True, seed: int = 0) -> Floats:
    """Return the paper's (count, points) two-peak curves on an even grid over [0, 1].

    f(t) = Z₁·exp(−(t − ¼)²/0.072) + Z₂·exp(−(t − ¾)²/0.072), with Z ~ N(2, 0.1·I). With `phase`,
    t is first warped by the Beta(a, b) distribution function, a, b ~ U(1, 3).
    """
    random = np.random.default_rng(seed)
    heights = random.normal(2, np.sqrt(0.1), (2, count, 1))
    times = np.linspace(0, 1, points)
    if phase:
        times = betainc(*random.uniform(1, 3, (2, count, 1)), times)
    curves: Floats = heights[0] * np.exp(-((times - 0.25) ** 2) / 0.072)
    curves += heights[1] * np.exp(-((times - 0.75) ** 2) / 0.072)
    return curves


def traffic(
    days: int, points: int = 96, seed: int = 0, first_day: date | str = "2024-01-01"
) -> Floats:
    """Return (days, points) simulated vehicles per hour, from midnight, on consecutive days.

    Working days have two rush hours that move together, and weekends one broad midday peak.
    Demand follows the season and carries over from day to day.
    """
    dates = np.datetime64(first_day, "D") + np.arange(days) * np.timedelta64(1, "D")
    weekday = weekdays(dates)[:, None]
    # One row of draws a day, so that a longer simulation begins with a shorter one.
    draws = np.random.default_rng(seed).normal(size=(days, points + 5))
    demand, shift, late, early_height, late_height = draws[:, :5].T[:, :, None]
    for day in range(1, days):
        demand[day] = 0.7 * demand[day - 1] + 0.7 * demand[day]
    hours = np.arange(points) * 24 / points

    def peak(hour: Floats | float, width: float) -> Floats:
        return np.exp(-0.5 * ((hours - hour) / width) ** 2)

    evening = 17.2 - 0.6 * (weekday == 4) + 0.3 * shift + 0.15 * late
    working = (
        3500 * (1 + 0.04 * early_height) * peak(7.7 + 0.3 * shift, 1.1)
        + 3600 * (1 + 0.04 * late_height) * peak(evening, 1.5)
        + 3000 * peak(12.8, 4.6)
    )
    weekend = (4300 - 600 * (weekday == 6)) * peak(13.8 + 0.4 * shift, 3.9)
    level = 1 + 0.05 * demand - 0.06 * seasons(dates)[:, :1]
    mean = level * (280 + np.where(weekday < 5, working, weekend))
    counts: Floats = np.round(mean + 1.6 * np.sqrt(mean) * draws[:, 5:])
    return np.maximum(counts, 0)
