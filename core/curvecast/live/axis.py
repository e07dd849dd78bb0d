"""Where a band's responses lie in time, and how they are averaged along it."""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import NEW_SINGLES, SINGLE_MATRIX, VECTOR, Floats, Ints, Singles

HOUR = 1 / 24
"""Lengths of time are given as for a day. In a week or a year they are the same share of it."""

_KNOTS = 13


@dataclass(frozen=True, eq=False)
class Axis:
    """The (D,) increasing `times` of the responses, and their `leads` over the nearest reading."""

    times: Floats
    leads: Floats

    @classmethod
    def after(cls, times: Floats, seen: Floats) -> "Axis":
        """Measure leads from the `seen` times, or with none from the start of the period."""
        return cls(times, _leads(times, seen) if len(seen) else times)


@compiled(f"float64[::1]({VECTOR}, {VECTOR})")
def _leads(times: Floats, seen: Floats) -> Floats:
    leads, after = np.empty(len(times)), 0
    for t in range(len(times)):
        while after < len(seen) - 1 and seen[after] < times[t]:
            after += 1
        leads[t] = min(abs(times[t] - seen[after]), abs(times[t] - seen[max(after - 1, 0)]))
    return leads


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, {VECTOR}, {VECTOR}, f8, f8)", fastmath=VECTORISED)
def smooth(rows: Singles, times: Floats, leads: Floats, reach: float, growth: float) -> Singles:
    """Average (D, k) rows over ±`reach`, but over no more than `growth` times their lead.

    What follows a reading closely changes fast with the lead, and must not be blurred. `growth` is
    under 1, so that neither end of the window ever moves back; or 0, for no such limit.
    """
    count, width = rows.shape
    means, sums = np.empty((count, width), np.float32), np.zeros(width, np.float32)
    first = stop = 0
    for t in range(count):
        # The margin keeps rounding from deciding whether a time at the very end is in.
        half = (min(reach, growth * leads[t]) if growth else reach) + 1e-9
        while stop < count and times[stop] <= times[t] + half:
            for i in range(width):
                sums[i] += rows[stop, i]
            stop += 1
        while times[first] < times[t] - half:
            for i in range(width):
                sums[i] -= rows[first, i]
            first += 1
        share = np.float32(1 / (stop - first))
        for i in range(width):
            means[t, i] = sums[i] * share
    return means


@compiled(f"{NEW_SINGLES}({VECTOR})")
def hat_functions(times: Floats) -> Singles:
    """Return the (K, D) linear B-splines of evenly spaced knots, at `times`."""
    hats = np.empty((_KNOTS, len(times)), np.float32)
    for k in range(_KNOTS):
        for t in range(len(times)):
            hats[k, t] = max(1 - abs(times[t] * (_KNOTS - 1) - k), 0)
    return hats


@compiled(f"Tuple((int64[::1], {NEW_SINGLES}, {NEW_SINGLES}))({VECTOR})")
def knots(times: Floats) -> tuple[Ints, Singles, Singles]:
    """Return the K knots that are nearest to some of D times, and the maps between the two.

    The (K, D) map averages round each knot, and the (D, K) one interpolates between knots.
    """
    hats, used, count = hat_functions(times), np.empty(_KNOTS, np.int64), 0
    for k in range(_KNOTS):
        if hats[k].max() >= 0.5:
            used[count], count = k, count + 1
    means = np.empty((count, len(times)), np.float32)
    interpolation = np.empty((len(times), count), np.float32)
    totals = np.zeros(count)
    for t in range(len(times)):
        total = 0.0
        for k in range(count):
            total += hats[used[k], t]
        for k in range(count):
            interpolation[t, k] = hats[used[k], t] / total
            totals[k] += interpolation[t, k]
    for k in range(count):
        for t in range(len(times)):
            means[k, t] = interpolation[t, k] / totals[k]
    return used[:count], means, interpolation
