"""Covariances that depend only on the number Δ of periods between two curves of a series.

A memory τ gives exp(−Δ/τ). A season gives exp(−a·|2 sin(πΔ/year)|ᵖ), which for p = 2 is the
periodic covariance of Rasmussen and Williams (2006), eq. 4.31.
"""

from functools import cache

import numpy as np

from curvecast.arrays import Floats
from curvecast.data.calendar import DAYS_PER_YEAR

_TABULATED = 8192
_MEMORIES = {"days": 2, "fortnight": 14, "months": 60, "year": 365}
"""In periods; the names are those of a daily series."""
_SEASONS = {"season": (2, 2), "half year": (1, 1), "anniversary": (20, 1), "date": (58, 1)}
"""The rate and power of a decay in the chord between two dates on the circle of the year."""


class DateCovariances:
    """The (a, b) covariances between (a, 1) and (b, 1) period numbers, by name."""

    def __init__(self, left: Floats, right: Floats, days_per_period: int) -> None:
        self._gaps = np.abs(left - right.T).astype(np.intp)
        self._days = days_per_period
        self._tabulated = self._gaps.max() < _TABULATED

    def __getitem__(self, name: str) -> Floats:
        if self._tabulated:
            return _table(name, self._days).take(self._gaps, mode="clip")
        return _evaluate(name, self._days, self._gaps.astype(np.float64))


@cache
def _table(name: str, days: int) -> Floats:
    return _evaluate(name, days, np.arange(float(_TABULATED)))


def _evaluate(name: str, days: int, gaps: Floats) -> Floats:
    if name in _MEMORIES:
        exponents = gaps / _MEMORIES[name]
    else:
        rate, power = _SEASONS[name]
        exponents = rate * np.abs(2 * np.sin(np.pi * gaps * days / DAYS_PER_YEAR)) ** power
    return decay(exponents)


def decay(exponents: Floats) -> Floats:
    """Return exp(−x), capped to keep products of covariances clear of slow subnormal numbers."""
    return np.exp(-np.minimum(exponents, 100))
