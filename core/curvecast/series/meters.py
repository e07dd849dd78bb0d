"""A cumulative meter's readings, as what it counted since the reading before.

Nothing here looks at a later reading, so a slot keeps its value once it is over.
"""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.series.readings import Readings
from curvecast.series.spec import SeriesSpec
from curvecast.series.steps import DAY
from curvecast.series.zones import MICROS

_CAPACITIES = np.sort([*(10.0 ** np.arange(2, 16)), *(2.0 ** np.array([8, 16, 24, 31, 32]))])
"""At which registers roll over."""
_FASTEST_ROLLOVER = 4
"""Times the rate before it. A fall that needs more to be a rollover is a reset."""
_JITTER, _JITTER_OF_DAYS = 0.02, 0.1
"""Of a step. Months and days with a change of clock differ in length."""
_FURTHEST_SCALED = 0.5


@dataclass(frozen=True, eq=False)
class Increments:
    """For each reading, the `amounts` counted, NaN if unknown, and the `seconds` that it took."""

    amounts: Floats
    seconds: Floats

    @classmethod
    def of(cls, readings: Readings, spec: SeriesSpec) -> "Increments":
        """Take differences in order of time, with none that reaches back past `spec.lookback`."""
        instants = readings.stamps.instants(spec.timezone)
        order = np.lexsort((readings.values, instants))
        totals, times = readings.values[order], instants[order] / MICROS
        previous = _earlier(totals)
        amounts, seconds = totals - previous, times - _earlier(times)
        has_two_before = seconds + _earlier(seconds) <= spec.lookback
        falls = amounts < 0
        if falls.any():
            capacity = _CAPACITIES.take(_CAPACITIES.searchsorted(previous, "right"), mode="clip")
            wrapped = amounts + capacity
            is_usual = (
                wrapped * _earlier(seconds) <= _FASTEST_ROLLOVER * _earlier(amounts) * seconds
            )
            # A meter that shows 0 for a moment has not counted its whole total again.
            returns = (_earlier(amounts) < 0) & (totals >= _earlier(previous)) & has_two_before
            amounts[returns | falls] = np.nan
            rolls_over = falls & is_usual & has_two_before & (wrapped >= 0)
            amounts[rolls_over] = wrapped[rolls_over]
        amounts[seconds > spec.lookback] = np.nan
        back = np.argsort(order)
        return cls(amounts[back], seconds[back])

    def by_slot(self, slots: Ints, size: int, spec: SeriesSpec) -> Floats:
        """Add up the increments of each of `size` slots. A reading with the slot -1 has none.

        Unless the meter reports only when it moves, a slot whose increments took well over or under
        a step is scaled to one, and is unknown if they took over one and a half or under half.
        """
        totals, seconds = (
            np.bincount(slots + 1, weights, size + 1)[1:].astype(np.float64)
            for weights in (self.amounts, self.seconds)
        )
        if spec.absent == "zero":
            return totals
        steps = seconds / spec.step
        steps[np.abs(steps - 1) <= (_JITTER if spec.step < DAY else _JITTER_OF_DAYS)] = 1
        steps[np.abs(steps - 1) > _FURTHEST_SCALED] = np.nan
        return totals / steps


def _earlier(numbers: Floats) -> Floats:
    return np.append(np.nan, numbers)[:-1]
