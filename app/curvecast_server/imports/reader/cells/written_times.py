"""Timestamps written as text.

A million stamps have only thousands of different dates and times of day. Each stamp is split
once, in Arrow, and each different part is read once, in Python.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from curvecast.arrays import Floats, Ints
from curvecast.series import Stamps
from curvecast.series.stamps import NO_OFFSET
from curvecast.series.steps import DAY, HOUR
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.clock import parse_clock, parse_suffix
from curvecast_server.imports.reader.cells.dates import parse_dates
from curvecast_server.imports.reader.cells.moments import Moments
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.table import Cells

_PARTS = (
    r"(?s)^(?P<date>[^:]*?)[Tt\s,_]*(?P<clock>[0-9]{1,2}:[0-9]{1,2}(?::[0-9]{1,2})?)"
    r"(?:[.,](?P<fraction>[0-9]{1,12}))?(?P<suffix>.*)$"
)
# Other spellings, and the same in the usual form. Each is applied if a sample of the column has it.
_REWRITES = (
    (r"^(.*[0-9]:[0-9]{2}.*?) (?:-|–|to|bis|tot|à|a) .*[0-9]:[0-9]{2}.*$", r"\1"),
    (r"^([0-9]{8})[Tt :_]?([0-9]{2})([0-9]{2})([0-9]{2})", r"\1 \2:\3:\4"),
    (r"^([0-9]{8}|[-0-9]{10})[Tt :_]([0-9]{2})([0-9]{2})\b", r"\1 \2:\3"),
    (r"(^|[ T])([0-9]{1,2})\.([0-9]{2})\.([0-9]{2})( ?[AaPp][Mm])?$", r"\1\2:\3:\4\5"),
    (r"([0-9] |T)([0-9]{1,2})[.h]([0-9]{2})( ?[AaPp][Mm])?$", r"\1\2:\3\4"),
    (r"(^|[ T])([0-9]{1,2})( ?[AaPp]\.?[Mm]\.?)$", r"\1\2:00\3"),
    (r"^([0-9]{8}|[0-9]+[-/.][0-9]+[-/.][0-9]+)[Tt ]([0-9]{1,2})[hH]?(Z?)$", r"\1 \2:00\3"),
    (r"^([0-9]{1,2})h([0-9]{2})$", r"\1:\2"),
    (r"([0-9]{4}):([0-9]{2}:[0-9]{2}:[0-9]{2})", r"\1 \2"),
)
# In 08:00-09:00 the second time is no offset: a column of ranges has many of them.
_RANGE_END = re.compile(r" ?[-–] ?[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?")
_RANGE = re.compile(r"[0-9]:[0-9]{2}(?:[-–]| [^:]*? )([0-9]{1,2}:[0-9]{2})")
_MOST_OFFSETS = 5


@dataclass(frozen=True, eq=False)
class _Split:
    """Each cell's date as text, and its time of day in seconds (NaN: unreadable) and offset."""

    dates: pa.Array
    seconds: Floats
    offsets: Ints


def parse_written_times(cells: Cells, dayfirst: bool | None, findings: Findings) -> Moments:
    """Read dates, each with or without a time of day and an offset."""
    if (iso := _plain_iso(cells)) is not None:
        return iso
    split = _split(cells)
    spellings, places = _encode(split.dates)
    days = parse_dates(spellings, dayfirst, findings)[places]
    return Moments.from_seconds(days * DAY, split.offsets).plus(split.seconds)


def parse_times_of_day(cells: Cells) -> Floats:
    """Return the seconds since midnight of times such as 8:15 PM, and NaN for other cells."""
    split = _split(Cells(pc.binary_join_element_wise("", cells.texts, " ")))
    has_date = ~Cells(split.dates).matching(r"^$")
    return np.where(has_date, np.nan, split.seconds)


def are_ranges(texts: Sequence[str]) -> bool:
    """Whether times are like 08:00-09:00, and not like 08:00-05:00 with its one offset."""
    ends = {match[1] for text in texts if (match := _RANGE.search(text[:100]))}
    return len(ends) > _MOST_OFFSETS


def _plain_iso(cells: Cells) -> Moments | None:
    for zone, offset in ((None, NO_OFFSET), ("UTC", 0)):
        with suppress(pa.ArrowInvalid):
            kind = pa.timestamp("us", zone)
            cells.texts[:10].cast(kind)
            if zone is None or pc.all(pc.ends_with(cells.texts, "Z")).as_py():
                clock = cells.texts.cast(kind).view(pa.int64()).to_numpy()
                return Moments(
                    Stamps(clock, np.broadcast_to(offset, len(clock))), np.ones(len(clock), bool)
                )
    return None


def _split(cells: Cells) -> _Split:
    texts = _in_usual_form(cells.texts)
    parts = pc.extract_regex(texts, _PARTS)
    # A cell with no time of day is a date, and its time is midnight.
    dates = pc.if_else(parts.is_valid(), parts.field("date"), texts)
    clocks, places = _encode(parts.field("clock"))
    seconds = np.array([parse_clock(text) if text else 0 for text in clocks], np.float64)[places]
    fractions = pc.binary_join_element_wise("0.", parts.field("fraction"), "")
    seconds += fractions.cast(pa.float64()).to_numpy()

    endings, places = _encode(parts.field("suffix"))
    if sum(bool(_RANGE_END.fullmatch(text)) for text in endings) > _MOST_OFFSETS:
        endings = [""] * len(endings)
    suffixes = [parse_suffix(text) for text in endings]
    seconds[~np.array([suffix.is_valid for suffix in suffixes], bool)[places]] = np.nan
    halves = np.array([suffix.half for suffix in suffixes], "U1")[places]
    seconds[(halves == "a") & (seconds >= 13 * HOUR)] = np.nan
    seconds[(halves == "a") & (seconds >= 12 * HOUR)] -= 12 * HOUR
    seconds[(halves == "p") & (seconds < 12 * HOUR)] += 12 * HOUR
    if any(years := [suffix.year for suffix in suffixes]):
        dates = pc.binary_join_element_wise(dates, pa.array(years).take(places), " ")
    offsets = np.array([suffix.offset for suffix in suffixes], np.int64)[places]
    return _Split(dates, seconds, offsets)


def _in_usual_form(texts: pa.Array) -> pa.Array:
    picks = np.linspace(0, len(texts) - 1, min(50, len(texts))).astype(int)
    sample = [text[:100] for text in texts.take(picks).to_pylist()]
    for pattern, replacement in _REWRITES:
        # On its own, 01.02.24 is a date.
        if any(
            re.search(pattern, text) and not re.fullmatch(r"[0-9.]{5,8}", text) for text in sample
        ):
            texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts


def _encode(texts: pa.Array) -> tuple[list[str], Ints]:
    encoded = texts.dictionary_encode()
    limits.SPELLINGS.check(len(encoded.dictionary))
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
