"""Which country's public holidays a daily series keeps, judged from the series itself."""

import numpy as np
from scipy.ndimage import median_filter

from curvecast.arrays import Dates, Floats
from curvecast.data.calendar import Calendar, is_holiday, weekdays

CANDIDATES = (
    *("US", "CA", "MX", "BR", "GB-ENG", "IE", "FR", "BE", "NL", "DE", "AT", "CH", "ES"),
    *("PT", "IT", "PL", "CZ", "DK", "NO", "SE", "FI", "AU", "NZ", "JP", "KR", "ZA"),
)

_MIN_DAYS = 4
"""Of each weekday, to know what is usual for it."""
_NEARBY_DAYS = 15
_COST = 0.3
"""Charged for each holiday that a candidate names; one that looks just like a Sunday earns 1."""
_MIN_EVIDENCE = 1.2
_MIN_LEAD = 0.2


def holidays_in_force(calendar: Calendar, curves: Floats) -> str | None:
    """Return the calendar's holiday code; `auto` is learned from the first dates' `curves`."""
    if calendar.holidays != "auto":
        return calendar.holidays
    if calendar.period != "day":
        return None
    return guess_holidays(calendar.starts[: len(curves)], curves)


def guess_holidays(dates: Dates, curves: Floats) -> str | None:
    """Return the candidate whose holidays are the working days that look like Sundays, if clear."""
    days = weekdays(dates)
    if np.bincount(days, minlength=7)[[0, 1, 2, 3, 4, 6]].min() < _MIN_DAYS:
        return None
    usual = np.array([np.median(curves[days == day], axis=0) for day in range(5)])
    towards_sunday = np.median(curves[days == 6], axis=0) - usual.mean(axis=0)
    size = np.abs(towards_sunday).max()
    if size <= 1e-12 * np.abs(usual).max() + 1e-100:
        return None
    order, direction = np.argsort(dates), towards_sunday / size
    working = order[days[order] < 5]
    likeness = (curves[working] - usual[days[working]]) @ direction / (direction @ towards_sunday)
    likeness -= median_filter(likeness, _NEARBY_DAYS, mode="mirror")  # takes out the season
    if np.quantile(np.abs(likeness), 0.75) > _COST:  # Ordinary days stray as far as holidays would.
        return None
    earned = likeness.clip(0, 1) - _COST
    evidence = np.array([earned[is_holiday(dates[working], code)].sum() for code in CANDIDATES])
    second, best = np.sort(evidence)[-2:]
    clear = best >= _MIN_EVIDENCE and best - second >= _MIN_LEAD
    return CANDIDATES[evidence.argmax()] if clear else None
