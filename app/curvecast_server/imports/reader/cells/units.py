"""Units written after numbers, which a dashboard's export may scale from cell to cell."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

_PREFIXES = {"n": 1e-9, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "c": 1e-2, "": 1.0, "h": 1e2, "k": 1e3}
_PREFIXES |= {"K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
_PREFIXES |= {"Ki": 2.0**10, "Mi": 2.0**20, "Gi": 2.0**30, "Ti": 2.0**40}
# Only these take a prefix: mph is not a millionth of kph.
_PREFIXED = re.compile(
    f"(?:{'|'.join(_PREFIXES)})"
    r"((?:W|Wh|Wp|VA|VAh|(?i:varh?)|V|A|Ah|J|Hz|Pa|bar|Ω|S|Sv|N|g|t|m|s|l|L|B|b|bit|bps)(?:/.+)?)"
)
_MULTIPLES = {"": 1.0, "k": 1e3, "K": 1e3, "Mil": 1e6, "Bil": 1e9}


@dataclass(frozen=True)
class CommonUnit:
    """The `unit` of a column, and the factor that takes each of its cells' units to it."""

    unit: str
    factors: Mapping[str, float]

    @property
    def converted(self) -> list[str]:
        return [unit for unit, factor in self.factors.items() if factor != 1]


def common_unit(counts: Mapping[str, int], wanted: str | None) -> CommonUnit | None:
    """Find the unit that most cells share but for a prefix; None if there is none.

    It is the `wanted` one if that is of the same kind, and else the smallest that the cells have.

    >>> common_unit({"kW": 8, "W": 3, "%": 1}, None)
    CommonUnit(unit='W', factors={'W': 1.0, 'kW': 1000.0})
    """
    total = sum(counts.values())
    usual = max(filter(None, counts), key=counts.__getitem__, default="")
    family = {usual: 1.0}
    if match := _PREFIXED.fullmatch(usual):
        family = {prefix + match[1]: size for prefix, size in _PREFIXES.items()}
    # Among bare numbers K is a thousand; with hardly any, it is kelvin.
    elif usual in _MULTIPLES and counts.get("", 0) > total / 20:
        family = _MULTIPLES
    present = [unit for unit in family if unit in counts]
    if not usual or 2 * sum(counts[unit] for unit in present) <= total:
        return None
    unit = wanted if wanted and wanted in family else min(present, key=family.__getitem__)
    return CommonUnit(unit, {written: family[written] / family[unit] for written in present})
