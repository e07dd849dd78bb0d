"""The gap rule: which curves are complete enough to learn from, and how they are filled."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Mask

LONGEST_GAP = 1 / 12
"""Of the grid's span: two hours of a day, or a month of a year."""
MOST_MISSING = 1 / 5
"""Of the grid's points."""


@dataclass(frozen=True, eq=False)
class FilledCurves:
    """Which curves are `usable` (n,), those curves with no NaN, and how many points were filled."""

    usable: Mask
    values: Floats
    filled_points: int


def fill_gaps(curves: Floats, grid: Floats) -> FilledCurves:
    """Fill the short gaps (NaN) of curves (n, T), and leave out the curves that have long ones.

    A curve is usable if it lacks at most a fifth of its points, and no run of missing points covers
    more than a twelfth of the grid. A single point is always a short gap. Gaps are filled along a
    straight line, or at either end with the nearest value, and never from another curve.

    >>> fill_gaps(np.array([[1, np.nan, 4], [1, np.nan, np.nan]]), np.array([0.0, 1, 3])).values
    array([[1., 2., 4.]])
    """
    missing = np.isnan(curves)
    counts = missing.sum(axis=1)
    usable = counts <= max(1, MOST_MISSING * len(grid))
    gappy = np.flatnonzero(usable & (counts > 1))
    usable[gappy[_have_long_gap(missing[gappy], grid)]] = False
    values, missing = curves[usable], missing[usable]
    for row in np.flatnonzero(missing.any(axis=1)):
        gap = missing[row]
        values[row, gap] = np.interp(grid[gap], grid[~gap], values[row, ~gap])
    return FilledCurves(usable, values, int(missing.sum()))


def _have_long_gap(missing: Mask, grid: Floats) -> Mask:
    covered = np.concatenate([[0], np.cumsum(np.gradient(grid))])
    edges = np.diff(missing.astype(np.int8), axis=1, prepend=np.int8(0), append=np.int8(0))
    rows, first = np.nonzero(edges == 1)
    after = np.nonzero(edges == -1)[1]
    share = (covered[after] - covered[first]) / covered[-1]
    long = (after - first > 1) & (share > LONGEST_GAP + 1e-9)
    return np.bincount(rows[long], minlength=len(missing)) > 0
