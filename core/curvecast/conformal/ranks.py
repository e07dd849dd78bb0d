"""Levels, the ranks that give them, and how many curves those take.

Of n + 1 exchangeable scores, the last is at most the k-th smallest of the others with probability
k/(n + 1) or more, so a level takes k = ⌈level·(n + 1)⌉ (Vovk, Gammerman and Shafer 2005, ch. 2).
"""

import math
from collections.abc import Iterable
from numbers import Real

from curvecast.data.split import MIN_TEMPLATE_SIZE, PRIORITY_SIZE
from curvecast.errors import InvalidLevel, TooFewCurves

MAX_LEVELS = 20

MIN_TUNING_SIZE = 16
"""Fewer training curves than this choose worse than fixed defaults do."""

_ROUNDING = 1e-9
"""In floating point 0.55 × 100 is just above 55, and must not round up to 56."""


def check_levels(levels: float | Iterable[float]) -> tuple[float, ...]:
    """Return one level or several as a tuple, in the order given."""
    given = tuple(levels) if isinstance(levels, Iterable) else (levels,)
    if not 1 <= len(given) <= MAX_LEVELS:
        raise InvalidLevel(f"levels must hold 1 to {MAX_LEVELS} fractions, such as [0.8, 0.9].")
    for level in given:
        if not (isinstance(level, Real) and 0 < level < 1):
            percent = isinstance(level, Real) and 1 < level < 100
            raise InvalidLevel(
                f"A level is a fraction strictly between 0 and 1, not {level}"
                + (f"; for {level:g}%, use {level / 100:g}." if percent else ", such as 0.9.")
            )
    return tuple(map(float, given))


def calibration_needed(level: float) -> int:
    """Return the fewest calibration curves that give a finite band at `level`.

    >>> calibration_needed(0.9), calibration_needed(0.95), calibration_needed(0.1)
    (9, 19, 1)
    """
    return max(1, math.ceil((level - _ROUNDING) / (1 - level)))


def conformal_rank(level: float, calibration_size: int) -> int:
    """Return k, where the k-th smallest score covers a new one with probability `level`.

    Raises:
        TooFewCurves: if k would exceed `calibration_size`, so that no finite band is valid.

    >>> conformal_rank(0.9, 9), conformal_rank(0.55, 99)
    (9, 55)
    """
    needed = calibration_needed(level)
    if calibration_size < needed:
        raise TooFewCurves(
            f"A band at level {level} needs {needed} calibration curves, not {calibration_size}.",
            needed,
            calibration_size,
        )
    return min(calibration_size, max(1, math.ceil(level * (calibration_size + 1) - _ROUNDING)))


def tuning_size(count: int, level: float) -> int:
    """Return how many of `count` curves tune the forecast: half, or what `level` can spare.

    >>> tuning_size(100, 0.9), tuning_size(130, 0.99), tuning_size(20, 0.9)
    (50, 31, 0)
    """
    size = min(count // 2, count - calibration_needed(level))
    return size if size >= MIN_TUNING_SIZE else 0


def needed_with_template(level: float) -> int:
    """Return the fewest curves that give amplitude and phase bands at `level`.

    >>> needed_with_template(0.9), needed_with_template(0.95)
    (11, 37)
    """
    needed = calibration_needed(level)
    return needed + MIN_TEMPLATE_SIZE if needed <= PRIORITY_SIZE else 2 * needed - 1
