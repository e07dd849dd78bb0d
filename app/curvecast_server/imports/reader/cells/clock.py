"""Times of day, and what may follow them: AM or PM, an offset, a zone's abbreviation, a year."""

import re
from dataclasses import dataclass

import numpy as np

from curvecast.series.stamps import NO_OFFSET
from curvecast.series.steps import DAY, HOUR, MINUTE

# Other abbreviations, such as CST and IST, stand for several zones and are read as the local clock.
_ZONE_HOURS = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2}
_ZONE_HOURS |= {"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11}
_ZONE_HOURS |= {"edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
_SUFFIX = re.compile(
    r"(?:(?P<half>[ap])\.?\s?m\b\.?)?\s*(?P<zone>[a-z]{1,5})?\s*"
    r"(?:(?P<sign>[-+−])(?P<hours>[0-9]{1,2})(?::?(?P<minutes>[0-5][0-9]))?)?\s*"
    r"(?:[a-z]{3,5}|\(.*\)|\[.*\])?\s*(?P<year>[0-9]{4})?"
)


@dataclass(frozen=True)
class Suffix:
    """What follows a time. `half` is "a", "p" or ""; `offset` is seconds, or NO_OFFSET."""

    half: str = ""
    offset: int = NO_OFFSET
    year: str = ""
    is_valid: bool = True


def parse_suffix(text: str) -> Suffix:
    """Read the text after a time of day.

    >>> parse_suffix(" PM -05:00")
    Suffix(half='p', offset=-18000, year='', is_valid=True)
    """
    match = _SUFFIX.fullmatch(" ".join(text[:100].lower().split()))
    if match is None or int(match["hours"] or 0) > 14:
        return Suffix(is_valid=False)
    offset = _ZONE_HOURS[match["zone"]] * HOUR if match["zone"] in _ZONE_HOURS else NO_OFFSET
    if match["sign"]:
        size = int(match["hours"]) * HOUR + int(match["minutes"] or 0) * MINUTE
        offset = size if match["sign"] == "+" else -size
    return Suffix(match["half"] or "", offset, match["year"] or "")


def parse_clock(text: str) -> float:
    """Return the seconds in "H:MM" or "H:MM:SS", up to 24:00; else NaN.

    >>> parse_clock("8:15"), parse_clock("24:00:00"), parse_clock("25:00")
    (29700, 86400, nan)
    """
    hours, minutes, seconds = (*map(int, text.split(":")), 0)[:3]
    total = hours * HOUR + minutes * MINUTE + seconds
    return total if minutes < 60 and seconds <= 60 and total <= DAY else np.nan
