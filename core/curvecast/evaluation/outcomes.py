"""What came of a tested period and of those that follow it, and what a baseline said of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.evaluation.baseline import Baseline
from curvecast.evaluation.records import Record


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Of k consecutive periods, the first of which is tested.

    Attributes:
        readings: (k, T), with NaN for what is not scored, such as a period that is missing.
        unscreened: the same with faulty and excluded readings left in.
        baselines: one for each period, all from before the first. None if that is omitted.
    """

    arrival: int
    readings: Floats
    unscreened: Floats
    baselines: Sequence[Baseline] | None

    @classmethod
    def of(
        cls,
        record: Record,
        arrival: int,
        periods: int,
        omitted: Mapping[int, Floats],
        baselines: Sequence[Baseline] | None,
    ) -> "Outcomes":
        """Look the periods up in a record, and among the readings of those that it `omitted`."""
        readings, unscreened = np.full((2, periods, len(record.history.grid)), np.nan)
        for lead in range(periods):
            if (row := record.rows.get(arrival + lead)) is not None:
                readings[lead], unscreened[lead] = record.readings(row), record.unscreened(row)
            elif arrival + lead in omitted:
                unscreened[lead] = omitted[arrival + lead]
        return cls(arrival, readings, unscreened, baselines)

    def only(self, is_scored: Mask) -> "Outcomes":
        """Return the same, with NaN for all periods but these."""
        readings, unscreened = np.where(
            is_scored[:, None], [self.readings, self.unscreened], np.nan
        )
        return replace(self, readings=readings, unscreened=unscreened)

    def past(self, slots: slice) -> Floats:
        """Return the baselines' curves end to end, as far as the period in which `slots` end.

        Those of the periods that the slots touch are joined rank by rank. Earlier ones are NaN.
        """
        assert self.baselines is not None
        points = self.readings.shape[1]
        first, last = slots.start // points, (slots.stop - 1) // points
        parts = [baseline.past["forecast"] for baseline in self.baselines[first : last + 1]]
        count = min(map(len, parts))
        return np.hstack([np.full((count, first * points), np.nan), *(p[:count] for p in parts)])
