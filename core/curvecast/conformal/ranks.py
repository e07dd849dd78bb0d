"""Levels, and the ranks that give them."""

import math
from collections.abc import Iterable
from numbers import Real

from curvecast.errors import InvalidLevel, TooFewCurves

MAX_LEVELS = 20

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
