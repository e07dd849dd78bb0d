"""Spikes: a few values that a gap parts from all that the series does otherwise.

A value's *size* is the larger of two measures, each in units of the series' own `reach`: how far it
lies from the median, and its height above or below both its neighbours.
"""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.series.screening.heights import LONGEST, as_levels, heights_of
from curvecast.series.screening.order import quantile, reach
from curvecast.series.screening.track import NOTHING, Runs, Track, Verdict, is_weekly

DOUBTFUL, HEAVY, ABSURD = 3.0, 30.0, 100.0
"""The sizes from which a spike is faulty: among counts, among other values, and among bursts."""
_FEWEST_VALUES = 20
_RECENT = 3000


@dataclass(frozen=True, eq=False)
class SpikeNorms:
    """What is a spike in the next period.

    Attributes:
        profile: (T,), each slot's median.
        middle: the median, and `below` and `above`, the reach on each side of it.
        height: the reach of the heights.
        counts: whether values are counts, whose heights are those of their roots.
        faulty: the size from which a spike is faulty.
    """

    profile: Floats
    middle: float = 0.0
    below: float = np.inf
    above: float = np.inf
    height: float = np.inf
    counts: bool = False
    faulty: float = np.inf

    def judge(self, track: Track) -> Verdict:
        """Judge the current period. A fall that has not ended may be a jam."""
        if not len(track) or not self._suspects(track.values):
            return NOTHING
        runs, sizes = self.measure(track, heights_of(track, self.profile, self.counts))
        last = track.values[runs.after - 1]
        falling = (runs.after == len(track)) & (last >= 0) & (last < self.middle) & (sizes < HEAVY)
        return Verdict.on(track, runs, self.are_faulty(track, runs, sizes) & ~falling, sizes > 0)

    def measure(self, track: Track, heights: Floats) -> tuple[Runs, Floats]:
        """Return the runs of values that are at least doubtful, and the largest size in each."""
        values = track.values
        odd = (values >= self.middle + DOUBTFUL * self.above) | (heights >= DOUBTFUL * self.height)
        odd |= values <= self.middle - DOUBTFUL * self.below
        at = odd.nonzero()[0]
        deviations, heights = values[at] - self.middle, heights[at]
        if self.counts:  # A count may double for a moment, as when an hour is repeated.
            heights = heights * (heights >= 0.5 * np.sqrt(np.abs(values[at])))
        sizes = np.fmax(deviations / self.above, deviations / -self.below)
        sizes = np.fmax(sizes, heights / self.height)
        sizes[values[at] == 0] = 0  # Zeros have been judged as outages.
        odd[at] = sizes >= DOUBTFUL
        runs, sizes = Runs.where(odd), sizes[sizes >= DOUBTFUL]
        return runs, np.fmax.reduceat(sizes, runs.lengths.cumsum() - runs.lengths)

    def are_faulty(self, track: Track, runs: Runs, sizes: Floats) -> Mask:
        """Say which runs are brief and no mere dip, or else absurd and no new level."""
        long, first = runs.lengths > LONGEST, track.values[runs.first]
        usual = self.profile[track.slots[runs.first]]
        dip = (first < usual) & (first > 0.15 * usual) & (sizes < HEAVY)
        near = (runs.first[long][1:] - runs.after[long][:-1] <= track.width).nonzero()[0]
        alone = runs.lengths < track.width
        alone[long.nonzero()[0][np.append(near, near + 1)]] = False
        absurd = sizes >= max(self.faulty, ABSURD)
        return np.where(long, alone & absurd, (sizes >= self.faulty) & ~dip)

    def _suspects(self, values: Floats) -> bool:
        lowest, highest = values.item(values.argmin()), values.item(values.argmax())
        size = max((self.middle - lowest) / self.below, (highest - self.middle) / self.above)
        if size >= DOUBTFUL or (self.counts and lowest < 0):
            return True
        levels = np.sqrt(values) if self.counts else values
        return bool(np.count_nonzero(np.abs(levels[1:] - levels[:-1]) >= DOUBTFUL * self.height))


def find_spikes(track: Track, profile: Floats, day: int) -> tuple[Verdict, SpikeNorms]:
    """Judge a history, whose slots have the medians `profile` and come `day` to a day."""
    if len(track) < _FEWEST_VALUES:
        return NOTHING, SpikeNorms(profile)
    norms, heights = _reaches(track, profile)
    runs, sizes = norms.measure(track, heights)
    # A series with no shape of its own may be the base load under a machine's runs.
    flat = np.nanmax(profile) - np.nanmin(profile) < norms.above
    weekly = is_weekly(track.places[runs.first], day) & ((sizes < ABSURD) | flat)
    brief, days = (runs.lengths <= LONGEST) & ~weekly, len(track) / max(day, 24)
    size = _faulty_size(track.ordered, norms.counts, sizes[brief], days)
    machine = flat and len(runs) > 3 and np.count_nonzero(runs.lengths > 1) >= len(runs) / 3
    norms = replace(norms, faulty=np.inf if machine else size)
    faulty = norms.are_faulty(track, runs, sizes) & ~weekly
    habit = machine or np.count_nonzero(brief & ~faulty) > max(3, days / 10)
    verdict = Verdict.on(track, runs, faulty, ~weekly & (not habit))

    # What the series does as a rule, or for long, is no surprise when it comes again.
    if len(kept := runs[~faulty & (~brief | habit)].positions):
        deviations = track.values[kept] - norms.middle
        norms = replace(
            norms,
            above=max(norms.above, float(deviations.max()) / 2),
            below=max(norms.below, -float(deviations.min()) / 2),
            height=max(norms.height, float(heights[kept].max()) / 2),
        )
    return verdict, norms


def _reaches(track: Track, profile: Floats) -> tuple[SpikeNorms, Floats]:
    """Learn the reaches, none of which is less than the profile's. Also return the heights."""
    ordered, usual = track.ordered, Track.of(profile)
    middle, sample = quantile(ordered, 0.5), ordered[:: len(ordered) // 200 + 1]
    counts = 0 <= quantile(ordered, 0.05) <= 0.4 * quantile(ordered, 0.95)
    counts = counts and bool((sample % 1 == 0).mean() > 0.5)
    ups = ordered[ordered.searchsorted(middle, side="right") :] - middle
    downs = middle - ordered[: ordered.searchsorted(middle)][::-1]
    above = reach(ups, max(usual.values.max() - middle, 5.0 * counts))
    below = reach(downs, max(middle - usual.values.min(), 5.0 * counts))
    above, below = max(above, below / 2), max(below, above / 2)
    if not (above and below):
        above = below = abs(middle) or np.inf  # The series all but never varies.
    heights = heights_of(track, profile, counts)
    floor = max(heights_of(usual, np.full_like(profile, np.nan), counts).max(), 2.0 * counts)
    # The edges of a machine's long runs are as steep as those of its brief ones.
    steps = np.sort(np.abs(np.diff(as_levels(track.values[-_RECENT:], counts))))
    floor = max(floor, quantile(steps, 0.97) / DOUBTFUL)
    height = reach(np.sort(heights[heights > 0]), floor, _FEWEST_VALUES) or np.inf
    # Other values than counts may be real far beyond their usual jumps, as prices are.
    return SpikeNorms(profile, middle, below, above, height * (1 if counts else 3), counts), heights


def _faulty_size(ordered: Floats, counts: bool, sizes: Floats, days: float) -> float:
    """Decide by the sort of series, and by the `sizes` of its brief spikes."""
    if quantile(ordered, 0.75) == ordered[0] or len(sizes) > max(3, days / 2):
        return ABSURD  # Bursts are the nature of rain, or of a kettle.
    if counts:
        return DOUBTFUL if days >= 14 else HEAVY
    return ABSURD if np.count_nonzero(sizes < ABSURD) > 3 or days < 14 else HEAVY
