"""What one would say of a curve with no model: plain quantiles of curves like it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from curvecast.arrays import Dates, Floats, Ints
from curvecast.data.curves import interpolate
from curvecast.options import BandName
from curvecast.targets.alignment import Alignment

_DAYS_COMPARED = 60
_FEWEST_OF_A_KIND = 5


@dataclass(frozen=True, eq=False)
class Baseline:
    """Each band's (n, T) values in the `past`."""

    grid: Floats
    past: dict[BandName, Floats]
    _sorted: dict[BandName, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, alignment: Alignment, bands: Sequence[BandName]) -> "Baseline":
        """Take the history: in a series of days, the nearest ones of the new day's kind."""
        past: dict[BandName, Floats] = {"forecast": alignment.history.curves}
        if set(bands) != {"forecast"}:
            registered = alignment.registered()
            past |= {"amplitude": registered.amplitude, "phase": registered.phase}
        if alignment.dates is not None:
            rows = days_like_last(alignment.dates, alignment.kinds)
            past = {name: values[rows] for name, values in past.items()}
        return cls(alignment.history.grid, past)

    def edges(self, name: BandName, times: Floats, level: float) -> Floats:
        """Return `np.quantile`'s (2, D) edges from one sort. A band's `times` never change."""
        if name not in self._sorted:
            self._sorted[name] = read_at(self.past[name], self.grid, times).T.copy()
            self._sorted[name].sort()
        ordered = self._sorted[name].T
        ranks = np.array([1 - level, 1 + level]) / 2 * (len(ordered) - 1)
        below, above = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
        edges: Floats = below + (ranks % 1)[:, None] * (above - below)
        return edges


def days_like_last(dates: Dates, kinds: Ints) -> Ints:
    """Return the positions of the 60 dates nearest to the last that are of its kind.

    While under five are, days off count as one kind, and then all days do.
    """
    others, kind = kinds[:-1], kinds[-1]
    choices = (others == kind, (others > 0) == (kind > 0))
    alike = next((c for c in choices if c.sum() >= _FEWEST_OF_A_KIND), np.ones(len(others), bool))
    rows = np.flatnonzero(alike)
    return rows[np.lexsort((dates[rows], np.abs(dates[rows] - dates[-1])))[:_DAYS_COMPARED]]


def read_at(curves: Floats, grid: Floats, times: Floats) -> Floats:
    """Return (n, T) curves at `times`, untouched if those are the grid."""
    return curves if np.array_equal(grid, times) else interpolate(curves, grid, times)
