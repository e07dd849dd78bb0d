"""When each curve of a series happened, and what the calendar says of that date."""

from dataclasses import dataclass
from functools import lru_cache
from importlib import resources
from typing import Any, Literal, TypeAlias

import numpy as np

from curvecast.arrays import Dates, Floats, Ints, Mask
from curvecast.errors import InvalidOption
from curvecast.options import check_choice

Period: TypeAlias = Literal["day", "week", "year"]

DAYS_PER_YEAR = 365.2425

_DAYS = {"day": 1, "week": 7}
_MONDAY = np.datetime64("1970-01-05")


@dataclass(frozen=True, eq=False, kw_only=True)
class Calendar:
    """Makes a history a series, so that weekday, holidays, season and drift are used.

    Attributes:
        period: what one curve spans: `day`, `week` or `year`.
        starts: each curve's first date, as dates or ISO text.
        holidays: a country, or a country and region, such as `US` or `DE-BY`; None for no
            holidays. `auto` recognises a country by the working days that look like Sundays.
        timezone: an IANA name, which narrows `auto` to the regions that keep it.
    """

    period: Period
    starts: Any
    holidays: str | None = "auto"
    timezone: str | None = None

    def __post_init__(self) -> None:
        check_choice("calendar.period", self.period, Period)
        starts = as_dates(self.starts, "calendar.starts")
        if starts.ndim != 1 or len(np.unique(starts)) < len(starts):
            raise InvalidOption("calendar.starts must give each curve a date of its own.")
        if self.holidays is not None:
            check_holidays(self.holidays)
        object.__setattr__(self, "starts", starts)


def as_dates(dates: Any, name: str) -> Dates:
    """Return dates, datetimes or ISO text as an array of days."""
    try:
        days = np.array(dates, dtype="datetime64[D]")
    except (TypeError, ValueError) as cause:
        raise InvalidOption(f"{name} must hold dates: {cause}.") from None
    if np.isnat(days).any():
        raise InvalidOption(f"{name} has a missing date.")
    return days


def period_numbers(starts: Dates, period: Period) -> Ints:
    """Number the periods, so that consecutive ones differ by one."""
    if period == "year":
        return starts.astype("datetime64[Y]").astype(np.int64)
    numbers: Ints = (starts - _MONDAY).astype(np.int64) // _DAYS[period]
    return numbers


def following(start: np.datetime64, period: Period, periods: int = 1) -> np.datetime64:
    """Return the first date of the period that is `periods` after the one at `start`."""
    if period == "year":
        return np.datetime64(start.astype("datetime64[Y]") + np.timedelta64(periods, "Y"), "D")
    return start + np.timedelta64(periods * _DAYS[period], "D")


def weekdays(dates: Dates) -> Ints:
    """Return 0 for a Monday, up to 6 for a Sunday."""
    return period_numbers(dates, "day") % 7


def day_kinds(dates: Dates) -> Ints:
    """Return 0 for Monday to Friday, 1 for a Saturday and 2 for a Sunday."""
    return np.maximum(weekdays(dates) - 4, 0)


def seasons(dates: Dates) -> Floats:
    """Place each date on the circle of the year, as (n, 2)."""
    angle = 2 * np.pi * dates.astype(np.int64) / DAYS_PER_YEAR
    return np.column_stack([np.cos(angle), np.sin(angle)])


def is_holiday(dates: Dates, code: str | None) -> Mask:
    """Say which dates, of any shape, are public holidays under `code`."""
    if code is None:
        return np.zeros(dates.shape, dtype=bool)
    years = set((dates.astype("datetime64[Y]").astype(np.int64) + 1970).ravel().tolist())
    known = frozenset[int]().union(*(_holidays(code, year) for year in years))
    found = [day in known for day in dates.astype(np.int64).ravel().tolist()]
    return np.array(found, dtype=bool).reshape(dates.shape)


def check_holidays(code: str) -> None:
    """Refuse a code that is neither `auto` nor a known country or region."""
    if code != "auto":
        _holidays(code, 2000)


def holidays_of_timezone(timezone: str) -> str | None:
    """Return the holiday code of the country that keeps `timezone`, if there is one.

    >>> holidays_of_timezone("Europe/Berlin"), holidays_of_timezone("UTC")
    ('DE', None)
    """
    import holidays

    table = resources.files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8")
    for line in table.splitlines():
        fields = line.split("\t")
        if fields[2:3] == [timezone] and fields[0] in holidays.list_supported_countries():
            return fields[0]
    return None


@lru_cache(maxsize=4096)
def _holidays(code: str, year: int) -> frozenset[int]:
    import holidays

    country, _, region = code.upper().partition("-")
    try:
        if not (country.isalpha() and len(country) in (2, 3)):
            raise NotImplementedError
        table = holidays.country_holidays(country, subdiv=region or None, years=year)
    except NotImplementedError:
        raise InvalidOption(
            f"holidays is {code!r}; use an ISO 3166 country code, "
            "with a region if you like, such as US or DE-BY."
        ) from None
    return frozenset(np.array(list(table), dtype="datetime64[D]").astype(np.int64).tolist())
