"""Outages: runs of zeros at times when the series is otherwise well above zero."""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Dates, Floats, Ints, Mask, Singles
from curvecast.series.screening.order import quantile, reach
from curvecast.series.screening.track import NOTHING, Runs, Track, Verdict, is_weekly
from curvecast.series.screening.zero_surprise import CERTAIN, UsualZeros
from curvecast.series.spec import SeriesSpec
from curvecast.series.steps import DAY

LONGEST_HOLIDAY = 3
"""Days in a row on which a site that has closing times may be closed as well."""
_BESIDE = np.arange(3)


@dataclass(frozen=True, eq=False)
class OutageNorms:
    """What zeros mean in the next period.

    Attributes:
        limit: the surprise from which a run in slots that are seldom 0 is no chance.
        ongoing: whether the history ended in an outage.
    """

    usual: UsualZeros
    limit: float = CERTAIN
    ongoing: bool = False

    def judge(self, track: Track, start: np.datetime64) -> Verdict:
        """Judge the current period. Zeros that began in it and go on may be a real closure."""
        zeros = track.values == 0
        if not np.count_nonzero(zeros):
            return NOTHING
        row = self.usual.row(start)
        if not self.ongoing and self.usual.surprise[row][track.places].dot(zeros) < CERTAIN:
            return NOTHING
        runs = Runs.where(zeros)
        slots = track.slots[runs.positions]
        surprises = runs.sums(self.usual.surprise[row, slots])
        limits = _limits(runs, surprises, self.limit)
        surprises_here = surprises * _liveliness(track, runs, self.usual.low, np.array([row]))
        over = (runs.after < len(track)) & (runs.sums(self.usual.closed[row, slots]) == 0)
        faulty = (over & (surprises_here >= limits)) | ((runs.first == 0) & self.ongoing)
        return Verdict.on(track, runs, faulty, surprises >= limits)


def find_outages(
    track: Track, table: Floats, starts: Dates, spec: SeriesSpec
) -> tuple[Verdict, OutageNorms]:
    """Judge the zeros of a history, given as a track and as periods (n, T)."""
    day, cycle = max(DAY // spec.step, 1), 7 if spec.period == "day" else 1
    dates = starts.astype("datetime64[D]").view(np.int64)
    runs, rows = Runs.where(track.values == 0), dates % cycle
    # Zeros that last a week say nothing of the usual week, however many they are.
    brief = track.places[runs[runs.lengths < 7 * day].positions]
    usual, inside = UsualZeros.fit(track, table, rows, cycle, brief), runs.positions
    living_days = (len(track) - len(inside)) / day
    if not len(runs):
        return NOTHING, OutageNorms(usual)
    if not living_days:
        return Verdict.on(track, runs, runs.lengths < 0, runs.lengths >= day), OutageNorms(usual)

    cells = rows[track.places[inside] // track.width], track.slots[inside]
    surprises = runs.sums(usual.surprise[cells])
    limit = _limit(runs, surprises, living_days)
    limits = _limits(runs, surprises, limit)
    times = dates[track.places[runs.first] // track.width] * day + track.slots[runs.first]
    odd = surprises >= limits
    closure = odd & (runs.lengths >= day / 4) & (runs.lengths <= LONGEST_HOLIDAY * day)
    odd[closure] = ~is_weekly(times[closure], day)
    if _is_habit(times[odd], runs.lengths[odd], living_days, day):
        usual, odd = replace(usual, surprise=np.zeros_like(usual.surprise)), np.zeros_like(odd)

    sudden = odd.copy()
    sudden[odd] = surprises[odd] * _liveliness(track, runs[odd], usual.low, rows) >= limits[odd]
    endless = _is_endless(track, runs, table, day)
    holiday = _may_be_holiday(runs, times, runs.sums(usual.closed[cells]), usual.closed, day)
    faulty = (sudden | endless) & ~holiday
    ongoing = bool(faulty[-1] and runs.after[-1] == len(track))
    return Verdict.on(track, runs, faulty, odd | endless), OutageNorms(usual, limit, ongoing)


def _limit(runs: Runs, surprises: Floats, living_days: float) -> float:
    """Return a surprise far above that of every fourth day. Calms, for one, come in spells."""
    mild, rank = (
        np.sort(surprises[surprises < CERTAIN / 2 * runs.lengths]),
        int(living_days / 4) + 3,
    )
    return max(CERTAIN, 8 * float(mild[-rank])) if len(mild) >= rank else CERTAIN


def _limits(runs: Runs, surprises: Floats, limit: float) -> Floats:
    return np.where(surprises < CERTAIN / 2 * runs.lengths, limit, CERTAIN)


def _liveliness(track: Track, runs: Runs, low: Singles, rows: Ints) -> Floats:
    """Return the values on the busier side of each run over the usual low ones, up to 1.

    On a quiet day, or in a jam, zeros are that much less of a surprise.
    """
    sides = np.array([runs.first[:, None] - 1 - _BESIDE, runs.after[:, None] + _BESIDE])
    exists, sides = (sides >= 0) & (sides < len(track)), sides.clip(0, len(track) - 1)
    lows = low[rows[track.places[sides] // track.width], track.slots[sides]]
    shares = (track.values[sides] * exists).sum(axis=2) / (lows * exists).sum(axis=2)
    liveliness: Floats = np.fmin(np.fmax.reduce(shares, axis=0), 1)
    return liveliness


def _is_habit(times: Ints, lengths: Ints, living_days: float, day: int) -> bool:
    """Whether runs, other than dropouts, come too often to be faults, as when a load is off."""
    lasting = times[lengths > min(2, day / 12)]
    days = np.unique(lasting // day)
    scattered = np.count_nonzero(np.diff(days) > 1) >= 5
    often = len(days) > living_days * (0.3 if day > 1 else 0.1)
    return bool(scattered and often) or len(lasting) > max(5, 0.75 * living_days)


def _may_be_holiday(runs: Runs, times: Ints, closed: Floats, usual: Mask, day: int) -> Mask:
    """Whether a site that closes was closed for a little longer, or for a few whole days.

    Args:
        closed: how many of each run's slots are among those that are `usual` to be closed.
    """
    whole_days = (times % day == 0) & (runs.lengths % day == 0)
    open_slots = day * (1 - usual.mean(axis=1).min()) if day > 1 else 1
    brief = runs.lengths - closed <= LONGEST_HOLIDAY * open_slots
    holiday: Mask = ((closed > 0) | whole_days) & brief & (usual.mean() >= 0.1)
    return holiday


def _is_endless(track: Track, runs: Runs, table: Floats, day: int) -> Mask:
    """Whether a run is far longer than the others, and no season that the series faded into.

    This finds outages where single zeros are no surprise, as among sparse counts.
    """
    endless = runs.lengths >= max(day, 7)
    if not endless.any():
        return endless
    periods_without = np.count_nonzero(~(table == 0).any(axis=1) & (table == table).any(axis=1))
    lengths = np.sort(np.concatenate([np.zeros(periods_without), runs.lengths]))
    endless &= runs.lengths >= max(8 * quantile(lengths, 0.9), 3 * reach(lengths, max(day / 4, 2)))
    sizes, width = np.abs(track.values), max(3 * day, 7)
    typical = sizes.sum() / (len(track) - runs[endless].lengths.sum())
    for run in endless.nonzero()[0]:
        first, after = runs.first[run], runs.after[run]
        sides = sizes[max(first - width, 0) : first], sizes[after : after + width]
        endless[run] = any(len(side) and side.mean() > typical / 2 for side in sides)
    return endless
