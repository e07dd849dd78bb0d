"""A window laid on the grid, and what is measured of curves in it."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints

_SNAP = 1e-6
"""A window's end within this share of a step from a grid point is at that point."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """The `slots` from `start` up to `end`, and the m spans in them that a peak may be the mean of.

    Attributes:
        times: (m,), at which the spans begin: the first m of the slots.
        stops: (m,), the slot after each span, counted from the stretch's first.
    """

    start: float
    end: float
    slots: slice
    times: Floats
    stops: Ints

    @classmethod
    def on(cls, grid: Floats, start: float, end: float, span: float | None) -> "Stretch":
        """Lay a window on the grid. A span holds the nearest whole number of slots, or one."""
        steps = np.diff(grid)
        first, stop = grid.searchsorted(np.array([start, end]) - _SNAP * steps.min()).tolist()
        times = grid[first:stop]
        stops = np.arange(1, len(times) + 1)
        if span is not None and len(times):
            step = float(np.sort(steps)[len(steps) // 2])
            reaches = times + span - step / 2
            stops = np.maximum(stops, times.searchsorted(reaches))[reaches <= times[-1] + step]
        return cls(start, end, slice(first, stop), times[: len(stops)], stops)

    @property
    def is_of_single_slots(self) -> bool:
        """Whether peaks are those of the readings themselves."""
        return len(self.times) == int(self.slots.stop - self.slots.start)

    def holds(self, other: "Stretch") -> bool:
        """Say whether the other window lies within this one."""
        return self.start <= other.start and other.end <= self.end

    def totals(self, curves: Floats) -> Floats:
        """Return the (k,) sums of (k, T) curves."""
        totals: Floats = curves[:, self.slots].sum(axis=1)
        return totals

    def means(self, curves: Floats) -> Floats:
        """Return the (k, m) means of (k, T) curves over each span; NaN if it holds one."""
        values = curves[:, self.slots]
        if self.is_of_single_slots:
            return values
        unknown = np.isnan(values)
        means = self._sums(np.where(unknown, 0, values)) / (self.stops - np.arange(len(self.stops)))
        if unknown.any():
            means[self._sums(unknown.astype(np.float64)) > 0] = np.nan
        return means

    def peak_times(self, curves: Floats) -> Floats:
        """Return when each of (k, T) curves first has its highest mean."""
        times: Floats = self.times[self.means(curves).argmax(axis=1)]
        return times

    def _sums(self, values: Floats) -> Floats:
        running = np.zeros((len(values), values.shape[1] + 1))
        np.cumsum(values, axis=1, out=running[:, 1:])
        sums: Floats = running[:, self.stops] - running[:, : len(self.stops)]
        return sums
