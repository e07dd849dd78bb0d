"""Whose public holidays a series keeps, judged from its timezone and from the series itself.

A holiday is a working day that looks like a Sunday. The timezone names the country, or else the
days do; the days then pick one of its regions.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.ndimage import median_filter

from curvecast.arrays import Dates, Floats, Ints
from curvecast.data.calendar import Calendar, holidays_of_year, weekdays
from curvecast.series.holiday_regions import codes_of_country, codes_of_timezone

CANDIDATES = (
    *("US", "CA-ON", "MX", "BR", "GB-ENG", "IE", "FR", "BE", "NL", "DE", "AT", "CH-ZH", "ES-MD"),
    *("PT", "IT", "PL", "CZ", "DK", "NO", "SE", "FI", "AU-NSW", "NZ", "JP", "KR", "ZA"),
)
"""One code for each of the countries that are recognised without a timezone."""

_MIN_DAYS = 4
"""Of each weekday, to know what is usual for it."""
_NEARBY_DAYS = 15
_COST = 0.3
"""Charged for each holiday that a country names; one that looks just like a Sunday earns 1."""
_MIN_EVIDENCE = 1.2
_MIN_LEAD = 0.2

_HOLIDAY_MEAN, _HOLIDAY_SCALE = 1.0, 0.35
_ODD_DAYS = 0.04
"""The share of ordinary days that look like holidays: storms, outages, days before a weekend."""
_UNKEPT_HOLIDAYS = 0.15
_MIN_SCALE = 0.1
_MIN_PRIOR_ODDS = 12
"""Of the first code against any other. One clear day off outweighs them, and noise does not."""


@dataclass(frozen=True, eq=False)
class _WorkingDays:
    """Mondays to Fridays in order, and how like a Sunday each was: 0 as usual, 1 just like one."""

    dates: Dates
    similarity: Floats


def holidays_in_force(calendar: Calendar, curves: Floats) -> str | None:
    """Return the calendar's holiday code; `auto` is learned from the first dates' `curves`.

    While the curves say too little, it is the likeliest code of the timezone, or None without one.
    """
    if calendar.holidays != "auto":
        return calendar.holidays
    codes = codes_of_timezone(calendar.timezone) if calendar.timezone else ()
    if calendar.period == "day" and len(codes) != 1:
        days = _working_days(calendar.starts[: len(curves)], curves)
        if days is not None and (codes := codes or _recognise_country(days)):
            return _recognise_region(days, codes)
    return codes[0] if codes else None


def _working_days(dates: Dates, curves: Floats) -> _WorkingDays | None:
    """Project each day's difference from its weekday's median on that of the median Sunday."""
    days = weekdays(dates)
    if np.bincount(days, minlength=7)[[0, 1, 2, 3, 4, 6]].min() < _MIN_DAYS:
        return None
    usual = np.array([_median(curves[days == day]) for day in range(5)])
    towards_sunday = _median(curves[days == 6]) - usual.mean(axis=0)
    size = np.abs(towards_sunday).max()
    if size <= 1e-12 * np.abs(usual).max() + 1e-100:
        return None
    order, direction = np.argsort(dates), towards_sunday / size
    working = order[days[order] < 5]
    similarity = (curves @ direction)[working] - (usual @ direction)[days[working]]
    similarity /= direction @ towards_sunday
    similarity -= median_filter(similarity, _NEARBY_DAYS, mode="mirror")  # takes out the season
    return _WorkingDays(dates[working], similarity)


def _recognise_country(days: _WorkingDays) -> tuple[str, ...]:
    """Return the codes of the candidate that clearly leads, or none."""
    if np.quantile(np.abs(days.similarity), 0.75) > _COST:  # Ordinary days stray as holidays would.
        return ()
    table, earned = _holiday_table(CANDIDATES, days.dates), days.similarity.clip(0, 1) - _COST
    evidence = _sum_over_holidays(table, len(CANDIDATES), days.dates, earned)
    second, best = np.sort(evidence)[-2:]
    if best < _MIN_EVIDENCE or best - second < _MIN_LEAD:
        return ()
    return codes_of_country(CANDIDATES[evidence.argmax()].partition("-")[0])


def _recognise_region(days: _WorkingDays, codes: tuple[str, ...]) -> str:
    """Return the most probable code, where the first is beforehand as likely as all the others.

    Similarity is a mixture of two normal densities: u around 0, with the series' own scale, and
    h around 1. A day then adds to each code that makes it a holiday the log likelihood ratio

        log [(1 − a)·h + a·u] − log [b·h + (1 − b)·u],

    with a the share of holidays that are not kept, and b that of ordinary days that are odd.
    The ratio is bounded, so no one day outweighs all others, and it tends to 0 in a noisy series.
    """
    scale = max(1.4826 * float(_median(np.abs(days.similarity))), _MIN_SCALE)
    similarity = days.similarity.clip(0, _HOLIDAY_MEAN)
    usual = _normal_density(similarity, 0, scale)
    off = _normal_density(similarity, _HOLIDAY_MEAN, float(np.hypot(_HOLIDAY_SCALE, scale)))
    ratios = np.log(
        ((1 - _UNKEPT_HOLIDAYS) * off + _UNKEPT_HOLIDAYS * usual)
        / (_ODD_DAYS * off + (1 - _ODD_DAYS) * usual)
    )
    # From 24 December to 2 January many are off in every region, so those days tell none apart.
    shifted = days.dates + np.timedelta64(8, "D")
    ratios[shifted - shifted.astype("datetime64[Y]") < np.timedelta64(10, "D")] = 0
    table = _holiday_table(codes, days.dates)
    evidence = _sum_over_holidays(table, len(codes), days.dates, ratios)
    evidence[0] += np.log(max(len(codes), _MIN_PRIOR_ODDS))
    # Of regions that the days cannot tell apart, take the one with the fewest holidays.
    evidence -= 1e-6 * np.bincount(table[0], minlength=len(codes))
    return codes[evidence.argmax()]


def _sum_over_holidays(table: Ints, codes: int, dates: Dates, scores: Floats) -> Floats:
    """Return for each code the sum of the scores of those ordered dates that are its holidays."""
    (owners, holidays), numbers = table, dates.astype(np.int64)
    at = np.minimum(np.searchsorted(numbers, holidays), len(numbers) - 1)
    sums = np.bincount(owners, scores[at] * (numbers[at] == holidays), codes)
    return sums.astype(np.float64, copy=False)


def _holiday_table(codes: tuple[str, ...], dates: Dates) -> Ints:
    """Return (2, m): for each holiday in the dates' years, its code's position and its day."""
    years = np.unique(dates.astype("datetime64[Y]").astype(np.int64)) + 1970
    return np.hstack([_table_of_year(codes, year) for year in years.tolist()])


@lru_cache(maxsize=1024)
def _table_of_year(codes: tuple[str, ...], year: int) -> Ints:
    pairs = [
        (k, day) for k, code in enumerate(codes) for day in sorted(holidays_of_year(code, year))
    ]
    return np.array(pairs, np.int64).reshape(-1, 2).T


def _median(values: Floats) -> Floats:
    """Do what `np.median` does along the first axis, several times as fast for few rows."""
    ordered = np.sort(values, axis=0)
    median: Floats = (ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2
    return median


def _normal_density(values: Floats, mean: float, scale: float) -> Floats:
    """Return the density up to its constant factor."""
    return np.exp(-0.5 * ((values - mean) / scale) ** 2) / scale
