"""Readings to curves: one for each period that has a reading."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Dates, Floats, Ints, Mask
from curvecast.errors import InvalidInput
from curvecast.series.readings import Readings
from curvecast.series.spec import SeriesSpec

MAX_SLOTS = 30_000_000


@dataclass(frozen=True, eq=False)
class Periods:
    """First dates (n,), in order, and the mean of each slot (n, T), NaN where it has no reading."""

    starts: Dates
    values: Floats

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def ids(self) -> list[str]:
        return [str(start) for start in self.starts]

    @property
    def finished(self) -> Mask:
        """Whether each period is over: its last slot, or a later period, has a reading."""
        finished = np.ones(len(self), bool)
        finished[-1:] = ~np.isnan(self.values[-1:, -1])
        return finished


def cut_periods(readings: Readings, spec: SeriesSpec) -> Periods:
    """Cut readings into periods on the local clock, averaging those that share a slot.

    Raises:
        InvalidInput: if the periods would have more than MAX_SLOTS slots in all.
    """
    places = spec.locate(readings.stamps)
    days, slots, on_grid = places.starts.view(np.int64), places.slots, places.on_grid
    del places
    first_day = days.min() if len(days) else 0
    present = np.bincount(days - first_day) > 0
    count, points = int(present.sum()), len(spec.grid)
    if count * points > MAX_SLOTS:
        raise InvalidInput(
            f"{count:,} periods of {points:,} points are more than the limit of {MAX_SLOTS:,} "
            "values in one series; choose a longer step"
        )
    slots += ((np.cumsum(present) - 1) * points)[days - first_day]
    del days
    means = slot_means(slots[on_grid], readings.values[on_grid], count * points)
    starts = (np.flatnonzero(present) + first_day).astype("datetime64[D]")
    return Periods(starts, means.reshape(count, points))


def slot_means(slots: Ints, values: Floats, size: int) -> Floats:
    """Return the mean of the values in each of `size` slots, and NaN for a slot with none."""
    sums = np.bincount(slots, values, minlength=size).astype(np.float64, copy=False)
    with np.errstate(invalid="ignore"):
        sums /= np.bincount(slots, minlength=size)
    return sums
