"""Timestamps as they are being read, some of them unreadable."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series import Stamps
from curvecast.series.stamps import NO_OFFSET
from curvecast.series.zones import MICROS


@dataclass(frozen=True, eq=False)
class Moments:
    """A stamp for each cell, which means nothing where it is not `known`."""

    stamps: Stamps
    known: Mask

    @staticmethod
    def from_seconds(seconds: Floats, offsets: Ints | int = NO_OFFSET) -> "Moments":
        """Hold seconds since 1970, with NaN for an unreadable cell."""
        known = ~np.isnan(seconds)
        # Clipped times are still far outside the years allowed, and are refused as such.
        clipped = np.where(known, seconds, 0).clip(-1e12, 1e12)
        whole = np.floor(clipped)
        clock = whole.astype(np.int64) * MICROS + np.rint((clipped - whole) * MICROS).astype(
            np.int64
        )
        return Moments(Stamps(clock, np.broadcast_to(offsets, len(clock)).astype(np.int64)), known)

    def plus(self, seconds: Floats) -> "Moments":
        """Add a time of day to each date."""
        added = Moments.from_seconds(seconds)
        clock = self.stamps.clock + added.stamps.clock
        return Moments(Stamps(clock, self.stamps.offsets), self.known & added.known)
