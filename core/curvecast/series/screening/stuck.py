"""Stuck values: runs of one value that are too long for a series that repeats itself so seldom."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.series.screening.order import is_varied, quantile
from curvecast.series.screening.track import NOTHING, Runs, Track, Verdict

SURPRISE = 16.0
"""The least -log probability from which a run is no chance."""
SHORTEST = 4
_RAREST_REPEAT = 0.004


@dataclass(frozen=True, eq=False)
class StuckNorms:
    """What repeated values mean in the next period.

    Attributes:
        surprise: (T,), the -log probability that a slot repeats the value before it.
        limit: the sum of those from which a run is stuck.
        plateaus: values at which the series rests by its nature.
        lowest, highest: the ends of the range, where a run may be at a limit that is real.
        last: the history's last value, and `carried`, the surprise of the run that it ended.
    """

    surprise: Floats
    limit: float
    plateaus: Floats
    lowest: float
    highest: float
    last: float = np.nan
    carried: float = 0.0

    def judge(self, track: Track) -> Verdict:
        """Judge the current period."""
        if not len(track) or not self._suspects(track):
            return NOTHING
        led = Track(np.append(self.last, track.values), np.append(0, track.places), track.width)
        runs = Runs.of_equal(led.values)
        carried = np.where(runs.first == 0, self.carried, 0)
        value = led.values[runs.first]
        odd = _surprises(led, runs, self.surprise) + carried >= self.limit
        odd &= ((runs.lengths >= SHORTEST) | (carried > 0)) & ~np.isin(value, self.plateaus)
        sure = ~_is_at_end(value, self.lowest, self.highest)
        # Zeros that began in this period may be a closure.
        sure &= (value != 0) | (runs.after < len(led))
        own = Runs(np.maximum(runs.first - 1, 0), runs.after - 1)
        return Verdict.on(track, own, odd & (sure | (carried >= self.limit)), odd)

    def _suspects(self, track: Track) -> bool:
        """Whether any run may reach the limit, by a few calls that take next to no time."""
        values, limit = track.values, self.limit
        if values[0] == self.last:
            limit -= self.carried + self.surprise[track.places[0]]
        repeats = values[1:] == values[:-1]
        if limit == self.limit and b"\1" * (SHORTEST - 1) not in repeats.tobytes():
            return False
        place_of = self.plateaus.searchsorted
        repeats &= place_of(values[1:], "left") == place_of(values[1:], "right")
        sums = (self.surprise[track.places[1:]] * repeats).cumsum()
        runs = sums - np.maximum.accumulate(sums * ~repeats)
        return limit <= 0 or bool(np.count_nonzero(runs >= limit))


def find_stuck(track: Track) -> tuple[Verdict, StuckNorms]:
    """Judge the runs of equal values. Zeros count only in a series that also goes below them."""
    if not is_varied(track.ordered):
        return NOTHING, StuckNorms(np.zeros(track.width), SURPRISE, np.zeros(0), 0, 0)
    surprise, periods = _repeat_surprise(track), len(track) / track.width
    every = Runs.of_equal(track.values)
    telling = (track.values[every.first] != 0) | track.is_signed
    runs = every[telling & (every.lengths >= SHORTEST - 1)]
    value, surprises = track.values[runs.first], _surprises(track, runs, surprise)
    returns, ends = _returns(value, surprises >= SURPRISE / 3), _ends(track.ordered)
    at_end = _is_at_end(value, *ends)
    plateau = (returns >= 3) & (at_end | (returns >= periods / 10))

    # Repeats come in bursts in many series, so the runs of each set a limit of their own.
    rank, others = max(3, int(periods / 8)), np.sort(surprises[~plateau])
    limit = max(SURPRISE, 2.5 * others[-rank - 1]) if len(others) > rank else SURPRISE
    odd = (surprises >= limit) & (runs.lengths >= SHORTEST) & ~plateau
    may_be_real = at_end | ((returns >= 2) & (value > ends[0]) & (value < ends[1]))
    faulty = odd & ~(may_be_real & (runs.lengths < track.width))
    plateaus = np.unique(np.append(value[plateau], [] if track.is_signed else [0.0]))
    carried = 0.0
    if len(runs) and runs.after[-1] == len(track) and not plateau[-1]:
        carried = surprises[-1] if faulty[-1] else min(surprises[-1], limit - 1)
    norms = StuckNorms(surprise, limit, plateaus, *ends, track.values[-1], carried)
    return Verdict.on(track, runs, faulty, odd), norms


def _ends(ordered: Floats) -> tuple[float, float]:
    """Return the least and the largest of the distinct values, without those that lie far off."""
    distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    low, high = quantile(distinct[1:-1], 0.05), quantile(distinct[1:-1], 0.95)
    near = distinct[(distinct >= 2 * low - high) & (distinct <= 2 * high - low)]
    return (near[0], near[-1]) if len(near) else (low, high)


def _is_at_end(values: Floats, lowest: float, highest: float) -> Mask:
    """Whether values lie at an end of the range, or not far beyond it, as a capacity would."""
    beyond = np.maximum(lowest - values, values - highest)
    return (beyond >= 0) & (beyond <= highest - lowest)


def _repeat_surprise(track: Track) -> Floats:
    """Count only a run's first two repeats, so that a long one does not make itself likely."""
    repeats = track.values[1:] == track.values[:-1]
    trials = np.ones(len(repeats), bool)
    trials[2:] = ~(repeats[1:-1] & repeats[:-2])
    slots = track.slots[1:]
    tried = np.bincount(slots[trials], minlength=track.width)
    repeated = np.bincount(slots[trials & repeats], minlength=track.width)
    overall = (repeated.sum() + 1) / (tried.sum() + 1)
    surprise: Floats = -np.log(np.maximum((repeated + 10 * overall) / (tried + 10), _RAREST_REPEAT))
    return surprise


def _surprises(track: Track, runs: Runs, surprise: Floats) -> Floats:
    repeats = Runs(runs.first + 1, runs.after)
    return repeats.sums(surprise[track.slots[repeats.positions]])


def _returns(values: Floats, notable: Mask) -> Floats:
    """Count the notable runs that have each run's value."""
    _, labels = np.unique(values, return_inverse=True)
    return np.bincount(labels, notable, len(values))[labels].astype(np.float64)
