"""Units written after numbers, which a dashboard's export may scale from cell to cell."""

from collections.abc import Mapping
from dataclasses import dataclass

_PREFIXES = {"n": -9, "μ": -6, "u": -6, "m": -3, "c": -2, "": 0}
_PREFIXES |= {"k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
_MULTIPLES = {"": 0, "k": 3, "K": 3, "Mil": 6, "Bil": 9}


@dataclass(frozen=True)
class Scale:
    """The `unit` of a column, and the power of ten that takes each of its cells' units to it."""

    unit: str
    powers: Mapping[str, int]


def common_scale(counts: Mapping[str, int], wanted: str | None) -> Scale | None:
    """Find the unit that most cells share but for a prefix; None if there is none.

    It is the `wanted` one if that is of the same kind, and else the smallest that the cells have.

    >>> common_scale({"kW": 8, "W": 3, "%": 1}, None)
    Scale(unit='W', powers={'W': 0, 'kW': 3})
    """
    total = sum(counts.values())
    usual = max(filter(None, counts), key=counts.__getitem__, default="")
    if not usual:
        return None
    bases = [usual, usual[1:]] if usual[0] in _PREFIXES and usual[1:] else [usual]
    families = [{prefix + base: power for prefix, power in _PREFIXES.items()} for base in bases]
    # Among bare numbers K is a thousand; with hardly any, it is kelvin.
    if counts.get("", 0) > total / 20:
        families.append(_MULTIPLES)
    family = max(reversed(families), key=lambda units: sum(counts.get(x, 0) for x in units))
    present = [unit for unit in family if unit in counts]
    if 2 * sum(counts[unit] for unit in present) <= total:
        return None
    unit = wanted if wanted and wanted in family else min(present, key=family.__getitem__)
    return Scale(unit, {written: family[written] - family[unit] for written in present})
