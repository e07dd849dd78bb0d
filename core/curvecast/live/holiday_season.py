"""The days between holidays, as at Christmas and Easter, are hard to foresee from days before.

A year has too few of them for the scale to learn how hard, and tracking learns it only after they
are over. So their bands have a margin, which was measured on real days at level 0.9.
"""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Dates, Singles
from curvecast.data.calendar import DAYS_PER_YEAR, holidays_near

_FEATURE_WEIGHT = 4
"""Puts the count of holidays on about the scale of a standardised feature."""
_LONE, _CLUSTERED = 1.0, 1.25
"""Of `holidays_near`: the most that a lone holiday gives, and where the margin is in full."""
_FIRST_MARGIN, _LATER_MARGIN = 1.8, 1.25
_DRIFT_OF_EASTER = 35
"""In days: how far from the same date of an earlier year the same season may lie."""


@dataclass(frozen=True, eq=False)
class HolidaySeason:
    """The dates of the n fitted days and then of the new one, and the code of their holidays."""

    dates: Dates
    holidays: str | None

    def feature(self, replayed: int) -> Singles:
        """Return the (1, replayed + 1) centred counts of the holidays near the last days."""
        near = holidays_near(self.dates[-replayed - 1 :], self.holidays)
        return np.array([_FEATURE_WEIGHT * (near - near[:-1].mean())], np.float32)

    def margin(self) -> float:
        """Return the factor on the new day's width.

        >>> def margin(first: str, new: str) -> float:
        ...     return HolidaySeason(np.arange(first, np.datetime64(new) + 1), "GB-ENG").margin()
        >>> margin("2014-01-10", "2014-12-24"), margin("2013-12-01", "2014-12-24")
        (1.8, 1.25)
        >>> margin("2014-01-10", "2014-08-25")
        1.0
        """
        (near,) = holidays_near(self.dates[-1:], self.holidays)
        if near <= _LONE:
            return 1.0
        margin = _LATER_MARGIN if self._was_seen() else _FIRST_MARGIN
        return float(np.interp(near, [_LONE, _CLUSTERED], [1, margin]))

    def _was_seen(self) -> bool:
        years = (self.dates[-1] - self.dates).astype(np.int64) / DAYS_PER_YEAR
        alike = np.abs(years - years.round()) * DAYS_PER_YEAR <= _DRIFT_OF_EASTER
        return bool((holidays_near(self.dates[alike & (years > 0.5)], self.holidays) > _LONE).any())
