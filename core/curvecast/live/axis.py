"""Where a band's responses lie in time, and how they are averaged along it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import SINGLE_MATRIX, VECTOR, Floats, Ints, Singles
from curvecast.data.observation import distances_to_nearest

HOUR = 1 / 24
"""Lengths of time are given as for a day. In a week or a year they are the same share of it."""

_KNOTS = np.linspace(0, 1, 13)


@dataclass(frozen=True, eq=False)
class Knots:
    """The K knots that are `used`, being nearest to some of D times.

    Attributes:
        hats: (K, D), which spread values at the knots over the times.
        means: (K, D), which average values at the times round each knot.
    """

    used: Ints
    hats: Singles
    means: Singles


@dataclass(frozen=True, eq=False)
class Axis:
    """The (D,) increasing `times` of the responses, and their `leads` over the nearest reading."""

    times: Floats
    leads: Floats

    @classmethod
    def after(cls, times: Floats, seen: Floats) -> "Axis":
        """Measure leads from the `seen` times, or with none from the start of the period."""
        return cls(times, distances_to_nearest(times, seen) if len(seen) else times)

    def smooth(self, rows: Singles, reach: float, growth: float = np.inf) -> Singles:
        """Average (D, k) rows over ±`reach`, but over no more than `growth` times their lead.

        What follows a reading closely changes fast with the lead, and must not be blurred.
        `growth` is under 1, or infinite.
        """
        return _moving_means(rows, self.times, self.leads, reach, growth)

    def knots(self) -> Knots:
        """Return the knots at which slowly changing quantities are estimated."""
        return _knots(self.times.tobytes())


@lru_cache(maxsize=16)
def _knots(times: bytes) -> Knots:
    hats = hat_functions(np.frombuffer(times))
    used = np.flatnonzero(hats.max(axis=1) >= 0.5)
    hats = hats[used] / hats[used].sum(axis=0)
    return Knots(used, hats, hats / hats.sum(axis=1, keepdims=True))


def hat_functions(times: Floats) -> Singles:
    """Return the (K, D) linear B-splines of evenly spaced knots, at `times`."""
    distances = np.abs(times - _KNOTS[:, None]) * (len(_KNOTS) - 1)
    return np.asarray(np.maximum(1 - distances, 0), np.float32)


@compiled(f"float32[:, ::1]({SINGLE_MATRIX}, {VECTOR}, {VECTOR}, float64, float64)")
def _moving_means(
    rows: Singles, times: Floats, leads: Floats, reach: float, growth: float
) -> Singles:
    count, width = rows.shape
    means, sums = np.empty((count, width), np.float32), np.zeros(width)
    first = stop = 0
    for t in range(count):
        # The margin keeps rounding from deciding whether a time at the very end is in.
        half = (reach if growth == np.inf else min(reach, growth * leads[t])) + 1e-9
        # Neither end of the window moves back, since it grows more slowly than time passes.
        while stop < count and times[stop] <= times[t] + half:
            for i in range(width):
                sums[i] += rows[stop, i]
            stop += 1
        while times[first] < times[t] - half:
            for i in range(width):
                sums[i] -= rows[first, i]
            first += 1
        share = 1 / (stop - first)
        for i in range(width):
            means[t, i] = sums[i] * share
    return means
