"""The question put to every method: these days are known, that one is seen until 10:00."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from curvecast.arrays import Dates, Floats, Ints
from curvecast.data.calendar import weekdays

LEVEL = 0.9
CUT_OFF_HOUR = 10
FOLDS = 5
FIRST_HISTORY = 100
ROLLING_DAYS = 240
SCORED_TIMES = 7
"""MAPIE needs a model for each time and day, so scores are taken at a few evenly spread times."""

Scheme = Literal["shuffled", "rolling"]


@dataclass(frozen=True, eq=False)
class Series:
    """The (n, T) days of a series that are complete enough to learn from, oldest first."""

    name: str
    dates: Dates
    curves: Floats
    holidays: str

    @property
    def grid(self) -> Floats:
        return np.arange(self.curves.shape[1]) * 24 / self.curves.shape[1]

    @property
    def seen(self) -> int:
        """How many points come before the cut-off."""
        return int((self.grid < CUT_OFF_HOUR).sum())

    @property
    def targets(self) -> Ints:
        """The scored points: the middles of equal stretches of the rest of the day."""
        stretch = (len(self.grid) - self.seen) / SCORED_TIMES
        return self.seen + ((np.arange(SCORED_TIMES) + 0.5) * stretch).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Trial:
    """Learn from the days at `history`, and predict those at `tests`."""

    series: Series
    scheme: Scheme
    history: Ints
    tests: Ints

    def known(self, dates: Dates) -> Floats:
        """The history's curves on `dates`; that weekday's mean stands in for a missing one."""
        known, curves = self.series.dates[self.history], self.series.curves[self.history]
        usual = np.array([curves[weekdays(known) == day].mean(axis=0) for day in range(7)])
        at = np.minimum(np.searchsorted(known, dates), len(known) - 1)
        return np.where((known[at] == dates)[:, None], curves[at], usual[weekdays(dates)])


def trials(series: Series, scheme: Scheme) -> list[Trial]:
    """Five random folds, or each of the last days from all the days before it."""
    days = np.arange(len(series.curves))
    if scheme == "rolling":
        first = max(FIRST_HISTORY, len(days) - ROLLING_DAYS)
        return [Trial(series, scheme, days[:day], days[day : day + 1]) for day in days[first:]]
    fold = np.random.default_rng(0).permutation(days) % FOLDS
    return [Trial(series, scheme, days[fold != k], days[fold == k]) for k in range(FOLDS)]
