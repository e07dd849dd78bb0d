"""Ids, groups and covariates, in and out of the cells of a spreadsheet."""

import math
import re

from curvecast_server.imports.reader.names import TOTAL

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "'", "\t", "\r")
_BOOLEANS = {"true": True, "false": False}


def escape(text: str, *, typed: bool = False) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or that marks a total.

    In a `typed` column it also goes before text that would be read back as a number or a boolean.

    >>> escape("=1+1"), escape("7"), escape("7", typed=True)
    ("'=1+1", '7', "'7")
    """
    is_typed = _NUMBER.fullmatch(text) or text.lower() in _BOOLEANS
    is_misread = (typed and is_typed) or TOTAL.names(text)
    return f"'{text}" if is_misread or text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def unescape(text: str) -> str:
    """Undo `escape`; other apostrophes stay."""
    return text[1:] if escape(text[1:], typed=True) == text else text


def read_label(text: str) -> str | None:
    """Return an id or a group. A class that numpy wrote as -1.0000000e+00 is "-1"."""
    if re.fullmatch(r"-?[0-9]\.[0-9]+e\+0[0-9]", text):
        return f"{float(text):.12g}"
    return re.sub(r"\s*[\t\r\n]\s*", " ", unescape(text)) or None


def read_covariate(text: str) -> float | str | bool:
    """Return a number or a boolean if the cell spells one, and else its text."""
    if _NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    return _BOOLEANS.get(text.lower(), unescape(text))
