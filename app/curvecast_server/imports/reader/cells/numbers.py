"""Cells to numbers, with the decimal mark that the file settles."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from curvecast.arrays import Floats, Mask
from curvecast_server.imports.reader.cells.kinds import NO_DATA
from curvecast_server.imports.reader.cells.units import CommonUnit, common_unit
from curvecast_server.imports.reader.options import DecimalMark
from curvecast_server.imports.reader.table import Cells, as_mask, in_blocks

_PLAIN = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_SPACES = " '’"
_UNIT = r"^[-+(]?(?P<before>[$€£¥]?)[^\pL%‰°$€£¥]*(?:[eE][-+]?[0-9]+)?(?P<after>.*)$"
_REWRITES = (
    (r"""^="(.*)"$|^'(.*)$""", r"\1\2"),
    (r"^[−–]", "-"),
    (r"^\((.*)\)$|^([^-].*)-$", r"-\1\2"),
    (rf"^([-+])[{_SPACES}]+", r"\1"),
)


def spelled_with(mark: DecimalMark) -> str:
    """Return the pattern of a number with this decimal mark; the other one may group digits."""
    group = rf"[{',' if mark == '.' else '.'}{_SPACES}]"
    in_threes = rf"[1-9][0-9]{{0,2}}({group}[0-9]{{3}})+"
    in_lakhs = rf"[1-9][0-9]?({group}[0-9]{{2}})+{group}[0-9]{{3}}"
    whole = f"([0-9]+|{in_threes}|{in_lakhs})"
    return rf"^[-+]?({whole}([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]+)?$"


@dataclass(frozen=True, eq=False)
class Numbers:
    """Finite values, NaN elsewhere; a cell that is `unreadable` is neither a number nor no data.

    They have a `common` unit if the cells have units.
    """

    values: Floats
    unreadable: Mask
    common: CommonUnit | None = None


def parse_numbers(
    cells: Cells,
    choose_mark: Callable[[Cells], DecimalMark],
    missing: Sequence[str] = (),
    unit: str | None = None,
) -> Numbers:
    """Read cells as numbers. `choose_mark` sees those that are written with a point or a comma."""
    values = np.full(len(cells), np.nan) if cells.numbers is None else cells.numbers.copy()
    is_written = np.isnan(values) & ~_are_markers(cells, missing)
    written = cells if is_written.all() else Cells(cells.texts.filter(is_written))
    is_plain = written.matching(_PLAIN).all()
    common, factors = None, np.ones(0)
    if not is_plain:
        written, common, factors = _without_decoration(written, unit)
    is_scaled = factors != 1
    # Beside 980 W, the 1.040 of 1.040 kW does not look like a thousand and forty.
    marked = Cells(written.texts.filter(written.matching("[.,]"))) if is_scaled.any() else written
    mark = choose_mark(marked)
    if is_plain and mark == ".":
        values[is_written] = written.texts.cast(pa.float64()).to_numpy()
    else:
        values[is_written] = _convert(written, mark)
    if is_scaled.any():
        rows = np.flatnonzero(is_written)[is_scaled]
        # Rounded, since 1.001 * 1000 is not quite 1001.
        pairs = zip(values[rows].tolist(), factors[is_scaled].tolist(), strict=True)
        values[rows] = [float(f"{value * factor:.15g}") for value, factor in pairs]
    unreadable = np.isinf(values) | (is_written & np.isnan(values))
    codes = _convert(
        Cells(pa.array([code.replace(",", ".") for code in missing], pa.string())), "."
    )
    values[unreadable | np.isin(values, codes)] = np.nan
    return Numbers(values, unreadable, common)


def has_any(values: Floats) -> Mask:
    """Return whether each row has a value."""
    return np.asarray(~np.isnan(values).all(axis=1))


def _are_markers(cells: Cells, missing: Sequence[str]) -> Mask:
    markers = pa.array(NO_DATA | {marker.strip().lower() for marker in missing}, pa.string())
    return np.concatenate([as_mask(pc.is_in(pc.utf8_lower(x), markers)) for x in cells.blocks()])


def _convert(cells: Cells, mark: DecimalMark) -> Floats:
    values = np.full(len(cells), np.nan)
    for rows, block in zip(in_blocks(len(cells)), cells.blocks(), strict=True):
        valid = Cells(block).matching(spelled_with(mark))
        texts = pc.replace_substring(block.filter(valid), "," if mark == "." else ".", "")
        if Cells(texts).matching(f"[{_SPACES}]").any():
            texts = pc.replace_substring_regex(texts, f"[{_SPACES}]", "")
        values[rows][valid] = pc.replace_substring(texts, ",", ".").cast(pa.float64()).to_numpy()
    return values


def _without_decoration(cells: Cells, unit: str | None) -> tuple[Cells, CommonUnit | None, Floats]:
    """Make digits, spaces and signs plain, and drop a currency or unit that most cells share.

    Also return the factor that takes each cell to the common unit.
    """
    factors = np.ones(len(cells))
    odd = ~cells.matching(r"^[-+]?[0-9.,]*$")
    if not odd.any():
        return cells, None, factors
    texts = pc.utf8_normalize(cells.texts.filter(odd), "NFKC")
    parts = pc.extract_regex(texts, _UNIT)
    signs, places = Cells(parts.field("before")).encode()
    if (sign := signs[np.bincount(places).argmax()]) and 2 * np.bincount(places).max() > len(cells):
        texts = pc.utf8_trim_whitespace(pc.replace_substring(texts, sign, ""))
    units, places = Cells(parts.field("after")).encode()
    counts = Counter(dict(zip(units, np.bincount(places).tolist(), strict=True)))
    common = common_unit(counts + Counter({"": len(cells) - len(texts)}), unit)
    for written, factor in common.factors.items() if common else ():
        if written:
            has_unit = places == units.index(written)
            bare = pc.utf8_trim_whitespace(pc.replace_substring(texts, written, ""))
            texts = pc.if_else(has_unit, bare, texts)
            factors[np.flatnonzero(odd)[has_unit]] = factor
    for pattern, replacement in _REWRITES:
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    return Cells(pc.replace_with_mask(cells.texts, pa.array(odd), texts)), common, factors
