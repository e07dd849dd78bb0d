"""Dates as people write them, and the order of day and month that a whole column settles."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from typing import Literal, TypeAlias, TypeVar

import numpy as np

from curvecast.arrays import Floats
from curvecast_server.imports.reader.errors import AmbiguousFile, UnreadableFile, quoted
from curvecast_server.imports.reader.findings import Findings

Order: TypeAlias = Literal["dmy", "mdy", "ymd"]
_Years = TypeVar("_Years", int, Floats)

# How the months begin in English, German, French, Spanish, Portuguese, Italian and Dutch.
_MONTHS = (
    *("jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa|mae", "apr|avr|abr", "may|mai|mag|mei"),
    *(
        "jun|juin|giu",
        "jul|juil|lug",
        "aug|aou|ago",
        "sep|set",
        "oct|okt|ott|out",
        "nov",
        "dec|dez|dic",
    ),
)
_MONTH = re.compile("|".join(f"({starts})" for starts in _MONTHS))
_EPOCH = date(1970, 1, 1).toordinal()


def parse_dates(texts: Sequence[str], dayfirst: bool | None, findings: Findings) -> Floats:
    """Return days since 1970 for different spellings of dates, and NaN for what is no date.

    Raises:
        AmbiguousFile: if the dates read as well, but otherwise, with the day or the month first.
    """
    fields = [_fields(text) for text in texts]
    if not any(map(_depends_on_order, fields)):
        return _days(fields, "dmy")
    days = {order: _days(fields, order) for order in ("dmy", "mdy", "ymd")}
    if dayfirst is None and _has_year_first(days["dmy"], days["mdy"], days["ymd"]):
        return days["ymd"]
    day_only = np.flatnonzero(np.isnan(days["mdy"]) & ~np.isnan(days["dmy"]))
    month_only = np.flatnonzero(np.isnan(days["dmy"]) & ~np.isnan(days["mdy"]))
    if len(day_only) and len(month_only):
        raise UnreadableFile(
            f"The dates have the day first in {quoted(texts[day_only[0]])} and the month first in "
            f"{quoted(texts[month_only[0]])}; write them all in one way."
        )
    if len(day_only) or len(month_only):
        findings.dayfirst = bool(len(day_only))
        if dayfirst is not None and dayfirst != findings.dayfirst:
            proof = quoted(texts[np.concatenate([day_only, month_only])[0]])
            raise UnreadableFile(
                f"The date {proof} contradicts the option `dayfirst`; leave it out."
            )
    elif dayfirst is not None:
        findings.dayfirst = dayfirst
    elif len(differing := np.flatnonzero(np.abs(days["dmy"] - days["mdy"]) > 0)):
        findings.dayfirst = _by_custom(texts[differing[0]], findings)
    return days["mdy" if findings.dayfirst is False else "dmy"]


def _by_custom(example: str, findings: Findings) -> bool:
    if not re.search(r"\d\. ?\d\d?\. ?\d", example):
        cause = f"Dates such as {quoted(example)} may have the day or the month first."
        raise AmbiguousFile(cause, "dayfirst", ["true", "false"])
    findings.warn(
        "day_first_assumed",
        f"Dates such as {quoted(example)} were read with the day first, as is usual with dots; "
        "if the month is first, pass `dayfirst=false`.",
        dayfirst=False,
    )
    return True


def _has_year_first(day_first: Floats, month_first: Floats, year_first: Floats) -> bool:
    """Read the wrong way round, 24/01/15 and 24/01/16 are a year apart and not a day."""

    def merit(days: Floats) -> tuple[int, float]:
        known = np.unique(days[~np.isnan(days)])
        return len(known), -float(np.median(np.diff(known))) if len(known) > 1 else 0.0

    return merit(year_first) > max(merit(day_first), merit(month_first))


def _fields(text: str) -> list[str]:
    """Split a date into numbers; one with a named month comes back as year, month and day."""
    plain = unicodedata.normalize("NFKD", text[:80]).encode("ascii", "replace").decode().lower()
    numbers = re.findall("[0-9]+", plain)
    if any(len(number) > 8 for number in numbers):
        return []
    words = re.findall("[a-z]+", plain.replace("?", ""))
    # The last one, since Tuesday may be "mar".
    months = [match.lastindex for word in words if (match := _MONTH.match(word))][-1:]
    match numbers:
        case [_, _, _] if len(words) <= 1 and not re.search("[0-9] ?[a-z]+ ?[0-9]", plain):
            return numbers
        case [day, year] if months and len(day) <= 2:
            return [str(_full_year(year)), str(months[0]), day]
        case [year, day] if months and len(year) == 4:
            return [year, str(months[0]), day]
        case [year] if months and len(year) in (2, 4):
            return [str(_full_year(year)), str(months[0]), "1"]
        case [digits] if len(digits) == 8 and not words:
            return [digits[:4], digits[4:6], digits[6:]]
        case [digits] if len(digits) == 6 and not words:
            return [digits[:2], digits[2:4], digits[4:]]
        case [_, _] if words in ([], ["m"]) and sorted(map(len, numbers)) in ([1, 4], [2, 4]):
            return [*sorted(numbers, key=len, reverse=True), "1"]
    return []


def _depends_on_order(fields: Sequence[str]) -> bool:
    return bool(fields) and len(fields[0]) <= 2


def _days(fields: Sequence[Sequence[str]], order: Order) -> Floats:
    return np.array([_day(one, order) for one in fields], np.float64)


def _day(fields: Sequence[str], order: Order) -> float:
    if not fields:
        return np.nan
    parts = dict(zip(order if _depends_on_order(fields) else "ymd", fields, strict=True))
    if len(parts["y"]) not in (2, 4):
        return np.nan
    try:
        return date(_full_year(parts["y"]), int(parts["m"]), int(parts["d"])).toordinal() - _EPOCH
    except ValueError:
        return np.nan


def full_years(two_digits: _Years) -> _Years:
    """Readings are of the past: a two-digit year is at most next year."""
    latest = date.today().year + 1
    return latest - (latest - two_digits) % 100


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else full_years(int(digits))
