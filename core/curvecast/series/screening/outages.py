"""Outages: runs of zeros at times when the series is otherwise well above zero."""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Dates, Floats
from curvecast.series.screening.track import NOTHING, Runs, Track, Verdict
from curvecast.series.screening.zero_runs import ZeroRuns
from curvecast.series.screening.zero_surprise import CERTAIN, UsualZeros


@dataclass(frozen=True, eq=False)
class OutageNorms:
    """What zeros mean in the next period, which has `day` slots to a day.

    Attributes:
        limit: the surprise from which a run of mild surprises is no chance.
        habit: whether surprising runs are too many to be taken for faults.
        ongoing: whether the history ended in an outage.
    """

    usual: UsualZeros
    day: int
    limit: float = CERTAIN
    habit: bool = False
    ongoing: bool = False

    def judge(self, track: Track, start: np.datetime64) -> Verdict:
        """Judge the current period. Zeros that began in it and go on may be a real closure."""
        nil = track.values == 0
        if not np.count_nonzero(nil):
            return NOTHING
        row = self.usual.row(start)
        if not self.ongoing and self.usual.surprise[row][track.places].dot(nil) < CERTAIN:
            return NOTHING
        runs = Runs.where(nil)
        zeros = ZeroRuns(track, runs, self.usual, np.array([row]), self.day)
        limits = np.where(zeros.is_mild, self.limit, CERTAIN)
        odd, faulty = zeros.surprises >= limits, (runs.first == 0) & self.ongoing
        over = odd & (runs.after < len(track))
        if over.any() and not self.habit:
            faulty |= zeros.surprises_in_context(over & (zeros.closed == 0)) >= limits
        return Verdict.on(track, runs, faulty, odd)


def find_outages(
    track: Track, table: Floats, starts: Dates, day: int
) -> tuple[Verdict, OutageNorms]:
    """Judge the zeros of a history, given as a track and as periods (n, T) from `starts`."""
    dates, runs = starts.astype("datetime64[D]").view(np.int64), Runs.where(track.values == 0)
    # Zeros that last a week say nothing of the usual week, however many they are. In a year any
    # may be a season, or one that failed to come.
    brief = track.places[runs[(runs.lengths < 7 * day) | (track.width > 7 * day)].positions]
    usual = UsualZeros.fit(track, table, dates, 7 if day == track.width else 1, brief)
    zeros = ZeroRuns(track, runs, usual, dates, day)
    if not len(runs):
        return NOTHING, OutageNorms(usual, day)
    if not zeros.living_days:
        nowhere = np.zeros(len(runs), bool)
        return Verdict.on(track, runs, nowhere, runs.lengths >= day), OutageNorms(usual, day)
    if np.count_nonzero(zeros.is_lasting) >= max(3, zeros.living_days / 10) and usual.is_flat:
        # A machine that is often off is not out of order.
        usual = replace(usual, surprise=np.zeros_like(usual.surprise))
        zeros = replace(zeros, usual=usual)

    limit = _limit(zeros)
    limits = np.where(zeros.is_mild, limit, CERTAIN)
    odd, endless = zeros.surprises >= limits, zeros.are_endless()
    weekly = zeros.are_weekly(odd | endless)
    odd, endless = odd & ~weekly, endless & ~weekly
    habit = zeros.are_habit(odd)
    faulty = zeros.surprises_in_context(odd & (not habit)) >= limits
    faulty = (faulty | zeros.are_beyond_doubt(endless)) & ~zeros.may_be_holidays()
    ongoing = bool(faulty[-1] and runs.after[-1] == len(track))
    norms = OutageNorms(usual, day, limit, habit, ongoing)
    return Verdict.on(track, runs, faulty, odd | endless), norms


def _limit(zeros: ZeroRuns) -> float:
    """Return a surprise far above that of every fourth day. Calms, for one, come in spells."""
    mild, rank = np.sort(zeros.surprises[zeros.is_mild]), int(zeros.living_days / 4) + 3
    return max(CERTAIN, 8 * float(mild[-rank])) if len(mild) >= rank else CERTAIN
