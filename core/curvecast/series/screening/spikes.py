"""Spikes: a few values that a gap parts from all that the series does otherwise.

A real heavy tail, as of prices or rain, is a continuum. So a value is measured against the *reach*
of the series: its largest deviation before the first gap in their order. There are two measures:
how far a value lies from the median, and how far it stands out from both its neighbours.
"""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.series.screening.track import NOTHING, Runs, Track, Verdict, quantile

GAP = 1.8
"""The ratio of a deviation to the next smaller one that ends the reach."""
DOUBTFUL = 3.0
"""In reaches, as are the sizes below."""
ABSURD = 100.0
LONGEST = 3
_FEWEST_VALUES = 20


@dataclass(frozen=True, eq=False)
class SpikeNorms:
    """What is a spike in the next period.

    Attributes:
        middle: the median, and `below` and `above`, the reach on each side of it.
        jump: the reach of a value's height over both its neighbours.
        counts: whether values are counts, whose heights are those of their roots.
        faulty: the size from which a spike is faulty.
        profile: (T,), each slot's median.
    """

    middle: float
    below: float
    above: float
    jump: float
    counts: bool
    faulty: float
    profile: Floats

    def suspects(self, values: Floats) -> bool:
        """Whether values, without NaN, may hold a spike."""
        lowest, highest = float(values[values.argmin()]), float(values[values.argmax()])
        if (
            max((self.middle - lowest) / self.below, (highest - self.middle) / self.above)
            >= DOUBTFUL
        ):
            return True
        if self.counts and lowest < 0:
            return True
        levels = np.sqrt(values) if self.counts else values
        return bool(np.count_nonzero(np.abs(levels[1:] - levels[:-1]) >= DOUBTFUL * self.jump))

    def judge(self, track: Track) -> Verdict:
        """Judge the current period."""
        runs, sizes = self.spikes(track, _heights(track, self.profile, self.counts))
        return Verdict.on(track, runs, self.are_faulty(track, runs, sizes), sizes >= DOUBTFUL)

    def spikes(self, track: Track, heights: Floats) -> tuple[Runs, Floats]:
        """Return the runs of values that are at least doubtful, and the largest size in each."""
        deviations = track.values - self.middle
        sizes = np.fmax(deviations / self.above, deviations / -self.below)
        sizes = np.fmax(sizes, heights / self.jump)
        runs = Runs.where(sizes >= DOUBTFUL)
        return runs, np.fmax.reduceat(sizes, runs.first) if len(runs) else np.zeros(0)

    def are_faulty(self, track: Track, runs: Runs, sizes: Floats) -> Mask:
        """A run must be brief, or else absurd and no new level."""
        long = runs.lengths > LONGEST
        alone = runs.lengths < track.width
        apart = runs.first[long][1:] - runs.after[long][:-1] > track.width
        alone[long] &= np.append(True, apart)[: long.sum()] & np.append(apart, True)[: long.sum()]
        return np.where(long, alone & (sizes >= ABSURD), sizes >= self.faulty)


def find_spikes(track: Track, profile: Floats) -> tuple[Verdict, SpikeNorms]:
    """Judge a history, whose slots have the medians `profile`."""
    if len(track) < _FEWEST_VALUES:
        return NOTHING, SpikeNorms(0.0, np.inf, np.inf, np.inf, False, np.inf, profile)
    ordered = track.ordered
    middle = quantile(ordered, 0.5)
    sample = ordered[:: len(ordered) // 200 + 1]
    counts = bool(quantile(ordered, 0.05) >= 0 and (sample % 1 == 0).mean() > 0.5)
    ups = ordered[ordered.searchsorted(middle, side="right") :] - middle
    downs = middle - ordered[: ordered.searchsorted(middle)][::-1]
    above = _reach(ups, np.nanmax(profile) - middle, 5.0 * counts)
    below = _reach(downs, middle - np.nanmin(profile), 5.0 * counts)
    if not (above or below):
        above = abs(middle) or np.inf
    above, below = max(above, below / 2), max(below, above / 2)
    heights = _heights(track, profile, counts)
    usual = _heights(Track.of(profile), np.full_like(profile, np.nan), counts).max()
    jump = (
        _reach(np.sort(heights[heights > 0]), usual, 2.0 * counts, fewest=_FEWEST_VALUES) or np.inf
    )
    norms = SpikeNorms(middle, below, above, jump, counts, np.inf, profile)

    runs, sizes = norms.spikes(track, heights)
    weekly = _recurs(track, runs, sizes)
    brief = np.count_nonzero((runs.lengths <= LONGEST) & ~weekly)
    if len(ups) < len(track) / 4 or brief > max(3, len(track) / track.width / 2):
        size = ABSURD  # Bursts are the nature of rain, or of a kettle.
    elif counts:
        size = DOUBTFUL
    else:
        tame = max(above, below) <= 2 * (quantile(ordered, 0.95) - quantile(ordered, 0.05))
        size = 5.0 if tame and brief <= 3 else 30.0
    norms = replace(norms, faulty=size)
    faulty = norms.are_faulty(track, runs, sizes) & ~weekly
    # What was kept is no surprise when it comes again.
    kept = runs[~faulty & (weekly | (runs.lengths > LONGEST) | (brief > 3))]
    verdict = Verdict.on(
        track, runs, faulty, ~weekly & (brief <= max(3, len(track) / track.width / 10))
    )
    if len(kept):
        deviations = track.values[kept.positions] - middle
        norms = replace(
            norms,
            above=max(above, deviations.max() / 2),
            below=max(below, -deviations.min() / 2),
            jump=max(jump, heights[kept.positions].max() / 2),
        )
    return verdict, norms


def _reach(deviations: Floats, *floors: float, fewest: int = 5) -> float:
    """Return the last of some sorted deviations before a gap in their top fifth, or a floor."""
    if len(deviations) < fewest:
        return float(max(*floors, 0))
    top = np.maximum(deviations[int(0.8 * (len(deviations) - 1)) :], max(floors))
    gaps = (top[1:] > GAP * top[:-1]).nonzero()[0]
    return float(top[gaps[0] if len(gaps) else -1])


def _heights(track: Track, profile: Floats, counts: bool) -> Floats:
    """Return how far each value, alone or in a brief run, is above or below both neighbours.

    It is no more than twice the way from the profile, or a value between two spikes would be one.
    """
    levels, usual = track.values, profile
    if counts:
        levels, usual = (np.copysign(np.sqrt(np.abs(part)), part) for part in (levels, usual))
    heights, size = np.zeros(len(levels)), len(levels)
    away = 2 * (levels - usual[track.slots])
    for signed, bound in ((levels, away), (-levels, -away)):
        floor, found = signed[1:-1], np.zeros(size)
        for length in range(1, min(LONGEST, size - 2) + 1):
            floor = np.minimum(floor[: size - length - 1], signed[length:-1])
            height = floor - np.maximum(signed[: -length - 1], signed[length + 1 :])
            for shift in range(1, length + 1):
                part = found[shift : shift + len(height)]
                np.maximum(part, height, out=part)
        np.fmax(heights, np.fmin(found, bound), out=heights)
    return heights


def _recurs(track: Track, runs: Runs, sizes: Floats) -> Mask:
    """Whether a spike that is not absurd is one of three that come seven periods apart."""
    places, week = track.places[runs.first], 7 * track.width
    if len(runs) < 3:
        return np.zeros(len(runs), bool)
    has = {weeks: np.isin(places + weeks * week, places) for weeks in (-2, -1, 1, 2)}
    weekly: Mask = (has[-1] & (has[-2] | has[1])) | (has[1] & has[2])
    return weekly & (sizes < ABSURD)
