"""The question put to every method: all earlier days are known, and today until a cut-off.

The release imports this module too.
"""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Dates, Floats, Ints

TESTED_DAYS = 56
CUT_OFF_HOURS = (6, 10, 15)
LEVELS = (0.5, 0.9, 0.99)
SCORED_LEVEL = 0.9


@dataclass(frozen=True, eq=False)
class Sensor:
    """The (n, T) usable days of one sensor, oldest first, and the code of its holidays."""

    name: str
    dates: Dates
    curves: Floats
    holidays: str

    @property
    def per_hour(self) -> int:
        return self.curves.shape[1] // 24

    @property
    def grid(self) -> Floats:
        return np.arange(self.curves.shape[1]) / self.per_hour

    @property
    def tested(self) -> Ints:
        """The positions of the days that are predicted."""
        return np.arange(len(self.dates))[-TESTED_DAYS:]

    @property
    def cut_offs(self) -> list[int]:
        """How many slots are seen at each cut-off."""
        return [hour * self.per_hour for hour in CUT_OFF_HOURS]

    @property
    def question(self) -> tuple[object, ...]:
        """All that a method's answer depends on, besides its code."""
        asked = (self.tested, self.cut_offs, scored_slots(self), LEVELS, SCORED_LEVEL)
        return self.dates, self.curves.round(6), self.holidays, *asked


def scored_hours() -> tuple[Ints, Ints]:
    """Return each scored point's cut-off, as a position, and its whole hours after that.

    A cut-off is scored at its first unseen slot and each hour after, until midnight.
    """
    pairs = [(k, ahead) for k, hour in enumerate(CUT_OFF_HOURS) for ahead in range(24 - hour)]
    cut_off, ahead = np.transpose(pairs)
    return cut_off, ahead


def scored_slots(sensor: Sensor) -> Ints:
    """Return the slot of each scored point."""
    cut_off, ahead = scored_hours()
    slots: Ints = np.array(sensor.cut_offs)[cut_off] + ahead * sensor.per_hour
    return slots
