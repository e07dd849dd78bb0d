"""How surprising a zero is at each time of the week, and where it is the rule."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints, Mask, Singles
from curvecast.series.screening.order import column_quantiles, is_varied
from curvecast.series.screening.track import Track

CERTAIN = 20.0
"""The most surprise of one slot, and the least of a run that is no chance."""
_FIRM = 3
"""Standard deviations. A slot whose values come nearer to 0 may simply reach it."""


@dataclass(frozen=True, eq=False)
class UsualZeros:
    """Rows are the weekdays from Thursday if periods are days. Other periods have one row.

    Attributes:
        surprise: (7 or 1, T), the -log probability of a zero.
        closed: where zero is the rule.
        low, middle: the lower decile and the median of the values that are not 0.
    """

    surprise: Singles
    closed: Mask
    low: Singles
    middle: Singles

    @classmethod
    def fit(cls, track: Track, table: Floats, dates: Ints, cycle: int, zeros: Ints) -> "UsualZeros":
        """Learn from periods (n, T) that begin on `dates`, and the places of telling `zeros`.

        A Poisson count of mean m is 0 with probability exp(-m), and its root lies z = 2√m standard
        deviations above 0. So the surprise is z²/4, with z measured from the lower quantiles of the
        values that are not 0. For counts it is no more than their lower decile.
        """
        rows = dates % cycle
        living, width = np.where(table == 0, np.nan, table), track.width
        parts = [living[rows == row] for row in range(cycle)]
        seen = np.array([(~np.isnan(part)).sum(axis=0) for part in parts])
        cells = rows[zeros // width] * width + zeros % width
        nil = np.bincount(cells, minlength=cycle * width).reshape(cycle, width)
        deciles = np.stack([column_quantiles(part, 0.1, 0.5) for part in parts], axis=1)
        if cycle > 1 and (seen < 5).any():
            overall = np.array(column_quantiles(living, 0.1, 0.5))[:, None]
            deciles = np.where(seen >= 5, deciles, overall)
        low, middle = deciles
        z = 1.28 / (1 - np.sqrt(low / middle))
        surprise = np.minimum(np.minimum(z**2 / 4, low / unit(track.ordered)), CERTAIN)
        firm = (low > 0) & (z >= _FIRM) & (seen >= np.maximum(nil, 1)) & (seen.sum(axis=0) >= 3)
        closed = (nil >= np.maximum(5 * seen, 2)) | (nil.sum(axis=0) >= 20 * seen.sum(axis=0) + 2)
        # Among so many slots some look firm by chance, also in a series that wanders to 0.
        steady = np.count_nonzero(z >= _FIRM) >= np.count_nonzero(~np.isnan(z)) / 2
        firm &= steady and is_varied(track.ordered) and not track.is_signed
        surprise = np.where(firm, surprise, 0)
        return cls(surprise.astype(np.float32), closed, *deciles.astype(np.float32))

    @property
    def is_flat(self) -> bool:
        """Whether the values that are not 0 are much the same at all times, as a machine's are."""
        known = np.sort(self.middle[~np.isnan(self.middle)])
        return bool(len(known) and known[len(known) // 10] >= 0.85 * known[-1 - len(known) // 10])

    def row(self, start: np.datetime64) -> int:
        """Return the row of the period at `start`."""
        return int(start.astype("datetime64[D]").view(np.int64)) % len(self.closed)


def unit(ordered: Floats) -> float:
    """Return what the values count, or 0 if they are not multiples of one thing."""
    positive = ordered[ordered.searchsorted(0, side="right") :]
    if not len(positive):
        return 0.0
    smallest = min(float(positive[0]), 1.0)
    multiples = positive[:: len(positive) // 50 + 1] / smallest
    return smallest if (np.abs(multiples - np.rint(multiples)) < 1e-6).mean() > 0.5 else 0.0
