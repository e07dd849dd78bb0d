"""A first look at a cell: is it empty, a number, a date, a time of day or a word?"""

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto

NO_DATA = frozenset(
    {"", "na", "n/a", "n.a.", "n/e", "nan", "-nan", "nat", "null", "none", "nil", "<na>", "\\n"}
    | {"-", "--", "---", "–", "—", ".", "..", "...", "?", "*", "missing", "no data", "nodata"}
    | {"unavailable", "unknown"}
    | {"#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#null!"}
)

_NUMBER = re.compile(
    r"""(=")?[-+−–('$€£¥\s]*(\d+([.,'’\s]\d{2,3})*([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?[-)"]?"""
    r"(\s?[%‰°$€£¥]\w?|\s[^\W\d][\w/²³]{0,7}|[mkMG]?Wh?|[mk][AV])?"
)
_CLOCK = re.compile(
    r"\d{1,2}([:h]\d\d(:\d\d([.,]\d+)?)?\s?([ap]\.?\s?m\.?)?|\s?[ap]\.?m\.?)"
    r"(\s?[-+–]\s?\d{1,2}(:?\d\d)?|\s?[a-z]{1,4})?|\d\d?\.\d\d\.00",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"(?:[^\W\d]{2,10}\.?,?\s)?"
    r"(\d{1,4}([-/.])\s?\d{1,2}\2\s?\d{1,4}(?!\d)|\d{4}[-/m]\d\d?$|\d\d?/\d{4}$|\d{4}\s?[年년]|\d{8}[t\s:_]\d"
    r"|\d{6}\s\d\d?:\d\d"
    r"|\d\d?(st|nd|rd|th|\.)?[-/\s]?(de\s)?[^\W\d]{3,10}\.?[-/,\s]{0,2}(de\s)?\d\d"
    r"|[^\W\d]{3,10}\.?\s+\d\d?(st|nd|rd|th)?,?\s\d\d|\d{4}[-/\s][^\W\d]{3,10}[-/\s]\d"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/\s](\d\d?[-/])?(\d\d){1,2}\b)",
    re.IGNORECASE,
)


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()
    WORD = auto()


def kind_of(text: str) -> Kind:
    """Tell what a cell looks like; a date may have a time after it.

    >>> [kind_of(text).name for text in ("1.234,5", "01.02.2024 08:00", "8:15 PM", "n/a", "flow")]
    ['NUMBER', 'DATE', 'CLOCK', 'EMPTY', 'WORD']
    """
    text = text.strip()[:100]
    if text.lower() in NO_DATA:
        return Kind.EMPTY
    if _CLOCK.fullmatch(text):
        return Kind.CLOCK
    is_number = _NUMBER.fullmatch(text)
    # 1.234.567 is a number, and 01.02.24 a date.
    if _DATE.match(text) and not (is_number and re.match(r"\d+\.\d{3}", text)):
        return Kind.DATE
    return Kind.NUMBER if is_number else Kind.WORD


def usual_kind(texts: Iterable[str]) -> Kind:
    """Tell what most of the different cells of a column look like, not counting empty ones."""
    counts = Counter(kind_of(text) for text in set(texts))
    del counts[Kind.EMPTY]
    return max(Kind, key=lambda kind: counts[kind])
