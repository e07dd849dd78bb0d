"""The runs of zeros in a track, and what speaks for or against each being real."""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints, Mask, Singles
from curvecast.series.screening.order import is_varied, quantile, reach
from curvecast.series.screening.track import Runs, Track, is_weekly
from curvecast.series.screening.zero_surprise import CERTAIN, UsualZeros, unit

LONGEST_HOLIDAY = 3
"""Days in a row on which a site that has closing times may be closed as well."""
_MOST_STRAYS = 6
_BESIDE = np.arange(3)


@dataclass(frozen=True, eq=False)
class ZeroRuns:
    """The `runs` of a track whose periods begin on (n,) `dates`, counted from 1970.

    Attributes:
        day: the slots in a day, and at least 1.
    """

    track: Track
    runs: Runs
    usual: UsualZeros
    dates: Ints
    day: int

    @lazy
    def surprises(self) -> Floats:
        return self.runs.sums(self._at(self.usual.surprise, self.runs.positions))

    @lazy
    def closed(self) -> Floats:
        """How many of each run's slots are 0 as a rule."""
        return self.runs.sums(self._at(self.usual.closed, self.runs.positions))

    @lazy
    def living_days(self) -> float:
        """How many days the values that are not 0 would fill."""
        return float(len(self.track) - self.runs.lengths.sum()) / self.day

    @lazy
    def is_mild(self) -> Mask:
        """Whether a run's slots are, one by one, no great surprise."""
        return self.surprises < CERTAIN / 2 * self.runs.lengths

    @lazy
    def is_lasting(self) -> Mask:
        """Whether a run is more than a dropout."""
        return self.runs.lengths > min(2, self.day / 12)

    def surprises_in_context(self, chosen: Mask) -> Floats:
        """Return less for the `chosen` runs that have low values beside them, and 0 for others.

        On a quiet day, or in a jam, zeros are that much less of a surprise. A dead counter may give
        stray counts, so runs that only a few values part are taken together.
        """
        shares, runs = np.zeros(len(chosen)), self.runs[chosen]
        if len(runs):
            apart = np.diff((self.runs.after - self.runs.lengths.cumsum())[chosen]) > _MOST_STRAYS
            opens, closes = np.append(True, apart), np.append(apart, True)
            beside = self._beside(Runs(runs.first[opens], runs.after[closes]), self.usual.low)
            shares[chosen] = beside.prod(axis=0)[opens.cumsum() - 1]
        return self.surprises * shares

    def are_weekly(self, chosen: Mask) -> Mask:
        """Say which of the `chosen` runs are closures that come back every week."""
        lengths = self.runs.lengths
        weekly = chosen & (lengths >= self.day / 4) & (lengths <= LONGEST_HOLIDAY * self.day)
        weekly[weekly] = is_weekly(self._times[weekly], self.day)
        return weekly

    def are_habit(self, chosen: Mask) -> bool:
        """Whether the `chosen` runs are too many to be faults beyond doubt."""
        times = self._times[chosen & self.is_lasting]
        days = np.unique(times // self.day)
        scattered = np.count_nonzero(np.diff(days) > 1) >= 5
        often = len(days) > self.living_days * (0.3 if self.day > 1 else 0.1)
        return bool(scattered and often) or len(times) > max(5, 0.75 * self.living_days)

    def may_be_holidays(self) -> Mask:
        """Say where a site that closes was closed a little longer, or for a few whole days."""
        day, lengths, closed = self.day, self.runs.lengths, self.usual.closed
        whole_days = (self._times % day == 0) & (lengths % day == 0)
        open_slots = day * (1 - closed.mean(axis=1).min()) if day > 1 else 1
        brief = lengths - self.closed <= LONGEST_HOLIDAY * open_slots
        holidays: Mask = ((self.closed > 0) | whole_days) & brief & (closed.mean() >= 0.1)
        return holidays

    def are_endless(self) -> Mask:
        """Say which runs are far longer than the others, and no season that the series faded into.

        This finds outages where single zeros are no surprise, as among sparse counts.
        """
        track, runs = self.track, self.runs
        endless = runs.lengths >= max(self.day, 7)
        if not endless.any():
            return endless
        lengths = self._lengths
        usual = max(8 * quantile(lengths, 0.9), 3 * reach(lengths, max(self.day / 4, 2)))
        endless &= runs.lengths >= usual
        sizes, width = np.abs(track.values), max(3 * self.day, 7)
        typical = sizes.sum() / (len(track) - runs[endless].lengths.sum())
        for run in endless.nonzero()[0]:
            first, after = runs.first[run], runs.after[run]
            sides = sizes[max(first - width, 0) : first], sizes[after : after + width]
            endless[run] = any(len(side) and side.mean() > typical / 2 for side in sides)
        return endless

    def are_beyond_doubt(self, endless: Mask) -> Mask:
        """Say which `endless` runs are no idle switch, drought, first weekend or warm spell."""
        track, middle = self.track, self.usual.middle
        if (
            not endless.any()
            or not is_varied(track.ordered)
            or quantile(self._lengths, 0.9) > self.day
        ):
            return np.zeros_like(endless)
        sure = endless & (
            (self.living_days >= 14) | (self.runs.lengths > LONGEST_HOLIDAY * self.day)
        )
        if sure.any() and np.nanmax(middle) > 10 * unit(track.ordered) and not track.is_signed:
            sure[sure] = self._beside(self.runs[sure], middle).max(axis=0) > 0.25
        return sure

    @lazy
    def _lengths(self) -> Floats:
        """The lengths in order, with 0 for each period that has no run."""
        rows = self.track.places // self.track.width
        without = np.count_nonzero(np.diff(rows)) - np.count_nonzero(
            np.diff(rows[self.runs.positions])
        )
        return np.sort(np.concatenate([np.zeros(without), self.runs.lengths]))

    @lazy
    def _times(self) -> Ints:
        """Where the runs begin, in slots from 1970."""
        rows, slots = np.divmod(self.track.places[self.runs.first], self.track.width)
        times: Ints = self.dates[rows] * self.day + slots
        return times

    def _at(self, table: Singles | Mask, positions: Ints) -> Floats:
        """Look positions of the track up in one of the tables of `usual`."""
        rows, slots = np.divmod(self.track.places[positions], self.track.width)
        return table[self.dates[rows] % len(table), slots].astype(np.float64)

    def _beside(self, runs: Runs, usual: Singles) -> Floats:
        """Return the (2, runs) values before and after each run over the `usual`, up to 1.

        A side that has no values is taken to be as the other.
        """
        sides = np.array([runs.first[:, None] - 1 - _BESIDE, runs.after[:, None] + _BESIDE])
        exists, sides = (sides >= 0) & (sides < len(self.track)), sides.clip(0, len(self.track) - 1)
        seen, expected = self.track.values[sides] * exists, self._at(usual, sides) * exists
        shares = np.abs(seen).sum(axis=2) / np.abs(expected).sum(axis=2)
        capped: Floats = np.fmin(np.where(np.isnan(shares), shares[::-1], shares), 1)
        return capped
