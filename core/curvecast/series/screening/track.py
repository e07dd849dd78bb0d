"""A series' values in time order, without its empty slots, and their runs of equal values."""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Track:
    """`values` (m,), and their `places` (m,) in a flattened table that is `width` slots wide."""

    values: Floats
    places: Ints
    width: int

    @staticmethod
    def of(table: Floats) -> "Track":
        """Take what is not NaN from periods (n, T), or from one period (T,)."""
        flat = table.ravel()
        places = (~np.isnan(flat)).nonzero()[0]
        return Track(flat[places], places, table.shape[-1])

    def __len__(self) -> int:
        return len(self.values)

    def without(self, places: Ints) -> "Track":
        """Drop some of its places."""
        if not len(places):
            return self
        kept = np.ones(len(self), bool)
        kept[self.places.searchsorted(places)] = False
        return Track(self.values[kept], self.places[kept], self.width)

    @property
    def is_signed(self) -> bool:
        """Whether more than a few wild values are negative."""
        return bool(self.ordered.searchsorted(0) > max(2, len(self) / 200))

    @lazy
    def slots(self) -> Ints:
        return self.places - self.places // self.width * self.width  # faster than %

    @lazy
    def ordered(self) -> Floats:
        return np.sort(self.values)


@dataclass(frozen=True, eq=False)
class Runs:
    """Stretches of a track that do not overlap: the `first` position of each, and one `after`."""

    first: Ints
    after: Ints

    @staticmethod
    def where(mask: Mask) -> "Runs":
        padded = np.zeros(len(mask) + 2, bool)
        padded[1:-1] = mask
        edges = (padded[1:] != padded[:-1]).nonzero()[0]
        return Runs(edges[::2], edges[1::2])

    @staticmethod
    def of_equal(values: Floats) -> "Runs":
        """Return the runs of two or more equal values."""
        repeats = Runs.where(values[1:] == values[:-1])
        return Runs(repeats.first, repeats.after + 1)

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, chosen: Mask) -> "Runs":
        return Runs(self.first[chosen], self.after[chosen])

    @property
    def lengths(self) -> Ints:
        return self.after - self.first

    @property
    def positions(self) -> Ints:
        """Every position of every run."""
        lengths = self.lengths
        offsets: Ints = np.repeat(self.after - lengths.cumsum(), lengths)
        return offsets + np.arange(len(offsets))

    def sums(self, weights: Floats | Mask) -> Floats:
        """Add up each run's `weights`, which are given for its `positions`."""
        labels = np.repeat(np.arange(len(self)), self.lengths)
        return np.bincount(labels, weights, len(self)).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Verdict:
    """The places that a detector holds to be `faulty`, and those that are `doubtful`."""

    faulty: Ints
    doubtful: Ints

    @staticmethod
    def on(track: Track, runs: Runs, faulty: Mask, doubtful: Mask) -> "Verdict":
        """Judge whole runs. One that is both faulty and doubtful is faulty."""
        return Verdict(
            track.places[runs[faulty].positions], track.places[runs[doubtful & ~faulty].positions]
        )


NOTHING = Verdict(np.zeros(0, np.int64), np.zeros(0, np.int64))


def is_weekly(times: Ints, day: int) -> Mask:
    """Say which times, in slots, are one of three a week apart, and do not also come in between."""
    if len(times) < 3:
        return np.zeros(len(times), bool)
    others = times + day * np.array([[-14], [-7], [7], [14], [-3], [3]])
    has = times[times.searchsorted(others).clip(max=len(times) - 1)] == others
    weekly: Mask = (has[:3] & has[1:4]).any(axis=0) & ~(has[4] | has[5])
    return weekly
