"""The new period's residuals so far, slot by slot."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.data.observation import Observation
from curvecast.live.profile import Profile
from curvecast.smoothers.despiking import despiked


@dataclass(frozen=True, eq=False)
class Seen:
    """(m,) increasing `slots` and their `residuals`.

    A reading off the grid stands in for the slot before it, and so is compared with real readings
    of the past; values interpolated at its own time would be too smooth. Such a slot is among the
    `borrowed`, and is still to be predicted.
    """

    slots: Ints
    residuals: Floats
    borrowed: Ints

    @classmethod
    def of(cls, observation: Observation, profile: Profile) -> "Seen":
        """Take the profile off an observation."""
        window, stabiliser = observation.window, profile.stabiliser
        slots, values, borrowed = window.slots, observation.values, window.slots[:0]
        if window.interpolates:
            expected, on_grid = stabiliser.undo(profile.new[None])[0], observation.on_grid()
            before = np.searchsorted(window.grid, window.times, side="right") - 1
            moved = values + expected[before] - np.interp(window.times, window.grid, expected)
            # Of several in one slot, the last is the nearest to what is to come.
            last = np.append(before[1:] != before[:-1], True)
            slots, own = before[last], on_grid[before[last]]
            values, borrowed = np.where(np.isnan(own), moved[last], own), slots[np.isnan(own)]
        return cls(slots, stabiliser.at(slots).apply(values) - profile.new[slots], borrowed)

    def despiked(self, limit: float) -> "Seen":
        """Take lone wild residuals back. If there are none, the same object is returned."""
        residuals = despiked(self.residuals, limit)
        return self if residuals is self.residuals else Seen(self.slots, residuals, self.borrowed)

    def without(self, slots: Ints) -> "Seen":
        """Return what was seen in the other slots."""
        kept = ~np.isin(self.slots, slots)
        return Seen(self.slots[kept], self.residuals[kept], np.setdiff1d(self.borrowed, slots))
