"""Outages: runs of zeros at times when the series is otherwise well above zero."""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Dates, Floats, Ints, Mask, Singles
from curvecast.series.screening.track import (
    NOTHING,
    Runs,
    Track,
    Verdict,
    column_quantiles,
    quantile,
)
from curvecast.series.spec import SeriesSpec
from curvecast.series.steps import DAY

SURPRISE = 20.0
"""The -log probability from which a run of zeros is no chance."""
LONGEST_CLOSURE = 3
"""Days in a row on which a site that has closing times may be closed for holidays."""


@dataclass(frozen=True, eq=False)
class OutageNorms:
    """What zeros mean in the next period.

    Attributes:
        surprise: (7 or 1, T), the -log probability of a zero, by weekday if periods are days.
        closed: of the same shape, where zero is the rule.
        low: (T,), what a slot's values are seldom under, unless they are 0.
        ongoing: whether the history ended in an outage.
    """

    surprise: Singles
    closed: Mask
    low: Floats
    ongoing: bool

    def suspects(self, values: Floats, start: np.datetime64) -> bool:
        return self.ongoing or bool(self.surprise[self._row(start)] @ (values == 0) >= SURPRISE)

    def judge(self, track: Track, start: np.datetime64) -> Verdict:
        """Judge the current period. Zeros that began in it and go on may be a real closure."""
        runs, row = Runs.where(track.values == 0), self._row(start)
        slots = track.slots[runs.positions]
        odd = runs.sums(self.surprise[row, slots]) >= SURPRISE
        closing = runs.sums(self.closed[row, slots]) > 0
        over = (runs.after < len(track)) & ~closing & ~_is_gradual(track, runs, self.low)
        return Verdict.on(track, runs, (odd & over) | ((runs.first == 0) & self.ongoing), odd)

    def _row(self, start: np.datetime64) -> int:
        return int(start.item().toordinal() - _EPOCH) % 7 if len(self.closed) > 1 else 0


_EPOCH = 719_163
"""The ordinal of 1970-01-01."""


def find_outages(table: Floats, starts: Dates, spec: SeriesSpec) -> tuple[Verdict, OutageNorms]:
    """Judge the runs of zeros in a history (n, T)."""
    track = Track.of(table)
    day, cycle = max(DAY // spec.step, 1), 7 if spec.period == "day" else 1
    rows = starts.astype("datetime64[D]").view(np.int64) % cycle
    runs = Runs.where(track.values == 0)
    inside = runs.positions
    # Zeros that last a week say nothing of the usual week, however many they are.
    brief = track.places[runs[runs.lengths < max(7 * day, 7)].positions]
    usual = _usual(table, rows, brief, cycle, track.ordered)
    if not len(runs):
        return NOTHING, usual
    if len(inside) == len(track):
        return Verdict(NOTHING.faulty, track.places[inside if len(track) >= day else []]), usual

    cells = rows[track.places[inside] // track.width], track.slots[inside]
    odd = runs.sums(usual.surprise[cells]) >= SURPRISE
    times = _slot_numbers(track, runs.first, starts, spec)
    odd &= ~_is_weekly(times, runs.lengths, odd, day)
    # A load that is often off is not out of order.
    if _is_habit(times[odd], runs.lengths[odd], (len(track) - len(inside)) / day, day):
        usual, odd = replace(usual, surprise=0 * usual.surprise), np.zeros_like(odd)

    closed = runs.sums(usual.closed[cells])
    whole_days = (times % day == 0) & (runs.lengths % day == 0)
    open_share = 1 - usual.closed.mean(axis=1).min()
    holiday = ((closed > 0) | whole_days) & (usual.closed.mean() >= 0.1)
    holiday &= runs.lengths - closed <= LONGEST_CLOSURE * day * open_share
    gradual = _is_gradual(track, runs, usual.low) & (runs.lengths < day)
    endless = _is_endless(track, runs, table, day)
    faulty = ((odd & ~gradual) | endless) & ~holiday
    ongoing = bool(faulty[-1] and runs.after[-1] == len(track))
    return Verdict.on(track, runs, faulty, odd | endless), replace(usual, ongoing=ongoing)


def _usual(table: Floats, rows: Ints, zeros: Ints, cycle: int, ordered: Floats) -> OutageNorms:
    """Learn how surprising a zero is, from the values that are not 0 and the share that are.

    A Poisson count of mean m is 0 with probability exp(-m), and its root lies z = 2√m standard
    deviations above 0. So the surprise is z²/4, with z measured from the lower quantiles, and no
    more than the lower decile in units of the smallest value.
    """
    width = table.shape[1]
    living = np.where(table == 0, np.nan, table)
    seen = np.array([(living[rows == row] == living[rows == row]).sum(0) for row in range(cycle)])
    cells = rows[zeros // width] * width + zeros % width
    nil = np.bincount(cells, minlength=cycle * width).reshape(cycle, width)
    overall = column_quantiles(living, 0.1, 0.5)
    low, middle = np.stack(
        [column_quantiles(living[rows == row], 0.1, 0.5) for row in range(cycle)], axis=1
    )
    low, middle = np.where(seen >= 5, low, overall[0]), np.where(seen >= 5, middle, overall[1])
    positive = ordered[ordered.searchsorted(0, side="right") :]
    unit = positive[0] if len(positive) and positive[0] <= 1 else 1.0
    z = 1.28 / (1 - np.sqrt(low / middle))
    whole = len(positive) and (positive[:: len(positive) // 50 + 1] % unit == 0).mean() > 0.5
    surprise = np.minimum(z**2 / 4, np.minimum(low / unit if whole else np.inf, SURPRISE))
    firm = (low > 0) & (z >= 3) & (seen >= np.maximum(nil, 1)) & (seen.sum(axis=0) >= 3)
    closed = (nil >= 2) & (nil >= 5 * seen) | (nil.sum(axis=0) >= 20 * seen.sum(axis=0) + 2)
    return OutageNorms(np.where(firm, surprise, 0).astype(np.float32), closed, overall[0], False)


def _slot_numbers(track: Track, positions: Ints, starts: Dates, spec: SeriesSpec) -> Ints:
    """Count slots from 1970 to some positions, as if no step were longer than a day."""
    rows, slots = np.divmod(track.places[positions], track.width)
    days = starts[rows].astype("datetime64[D]").view(np.int64)
    numbers: Ints = days * max(DAY // spec.step, 1) + slots
    return numbers


def _is_weekly(times: Ints, lengths: Ints, odd: Mask, day: int) -> Mask:
    """Whether a run is one of three that begin a week apart, and not also a day apart."""
    begun = times[odd & (lengths >= day / 4) & (lengths <= 3 * day)]
    if len(begun) < 3:
        return np.zeros(len(times), bool)
    has = {days: np.isin(times + days * day, begun) for days in (-14, -7, -1, 1, 7, 14)}
    weekly: Mask = (has[-7] & (has[-14] | has[7])) | (has[7] & has[14])
    return weekly & ~(has[-1] & has[1]) & (lengths <= 3 * day)


def _is_habit(times: Ints, lengths: Ints, living_days: float, day: int) -> bool:
    """Whether surprising runs, other than brief dropouts, come too often to be faults."""
    lasting = lengths > min(2, day / 12)
    count = np.count_nonzero(lasting)
    days = np.unique(times[lasting] // day)
    episodes = np.count_nonzero(np.diff(days) > 1) + 1
    scattered = episodes >= 6 and len(days) > living_days * (0.3 if day > 1 else 0.1)
    return scattered or (count >= 6 and count > 0.75 * living_days)


def _is_gradual(track: Track, runs: Runs, low: Floats) -> Mask:
    """Whether the values on both sides of a run are themselves far below the usual."""
    sides = np.clip([runs.first - 1, runs.after], 0, len(track) - 1)
    gradual: Mask = (track.values[sides] < low[track.slots[sides]] / 4).all(axis=0)
    return gradual


def _is_endless(track: Track, runs: Runs, table: Floats, day: int) -> Mask:
    """Whether a run is far longer than the others, and no season that faded into it.

    This finds outages where single zeros are no surprise, as among sparse counts.
    """
    endless = runs.lengths >= max(day, 7)
    if not endless.any():
        return endless
    periods_without = np.count_nonzero(~(table == 0).any(axis=1) & (table == table).any(axis=1))
    lengths = np.sort(np.concatenate([np.zeros(periods_without), runs.lengths]))
    endless &= runs.lengths >= 8 * quantile(lengths, 0.9)
    sizes, reach = np.abs(track.values), max(3 * day, 7)
    typical = sizes.sum() / (len(track) - runs[endless].lengths.sum())
    for run in endless.nonzero()[0]:
        first, after = runs.first[run], runs.after[run]
        sides = sizes[max(first - reach, 0) : first], sizes[after : after + reach]
        endless[run] = any(len(side) and side.mean() > typical / 2 for side in sides)
    return endless
