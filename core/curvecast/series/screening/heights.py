"""How far values stand out from their neighbours."""

import numpy as np

from curvecast.arrays import Floats
from curvecast.series.screening.track import Track

LONGEST = 3
"""The most values in a run that stands out."""
_BLOCK = 12_000
"""Values that are worked on at once, so that the arrays for them stay small."""


def as_levels(values: Floats, counts: bool) -> Floats:
    """Return values on a scale where their noise is even: for counts, that of their roots."""
    return np.copysign(np.sqrt(np.abs(values)), values) if counts else values


def heights_of(track: Track, profile: Floats, counts: bool) -> Floats:
    """Return how far each level, alone or in a brief run, is above or below both neighbours.

    It is no more than twice the way from the profile, or a value between two spikes would be one.
    """
    heights, usual = np.empty(len(track)), as_levels(profile, counts)
    for first in range(0, len(track), _BLOCK):
        lead = min(first, LONGEST)
        part = slice(first - lead, first + _BLOCK + LONGEST)
        levels = as_levels(track.values[part], counts)
        found = _heights(levels, 2 * (levels - usual[track.slots[part]]))
        heights[first : first + _BLOCK] = found[lead : lead + _BLOCK]
    return heights


def _heights(levels: Floats, away: Floats) -> Floats:
    size = len(levels)
    ups, downs, lows, highs = np.zeros(size), np.zeros(size), levels[1:-1], levels[1:-1]
    for length in range(1, min(LONGEST, size - 2) + 1):
        count, before, after = size - length - 1, levels[: -length - 1], levels[length + 1 :]
        lows = np.minimum(lows[:count], levels[length:-1])
        highs = np.maximum(highs[:count], levels[length:-1])
        up, down = lows - np.maximum(before, after), np.minimum(before, after) - highs
        for shift in range(1, length + 1):
            for found, height in ((ups[shift:][:count], up), (downs[shift:][:count], down)):
                np.maximum(found, height, out=found)
    heights: Floats = np.maximum(np.maximum(np.fmin(ups, away), np.fmin(downs, -away)), 0)
    return heights
