"""Statistics that rest on the order of values, and so are not moved by wild ones."""

import numpy as np

from curvecast.arrays import Floats

GAP = 1.8
"""The ratio of a size to the next smaller one that parts them."""


def quantile(ordered: Floats, share: float) -> float:
    """Return the nearest of some sorted values to a quantile."""
    return float(ordered[round(share * (len(ordered) - 1))])


def is_varied(ordered: Floats) -> bool:
    """Whether some sorted values are more than the two or three states of a switch."""
    return bool(np.count_nonzero(ordered[1:] != ordered[:-1]) >= 3)


def column_quantiles(table: Floats, *shares: float) -> list[Floats]:
    """Do the same for each column, without its NaN. A column that has nothing else gives NaN."""
    if not len(table):
        return [np.full(table.shape[1], np.nan) for _ in shares]
    ordered = np.array(table.T, order="C")
    ordered.sort()
    last, columns = np.maximum((~np.isnan(ordered)).sum(axis=1) - 1, 0), np.arange(len(ordered))
    return [ordered[columns, np.rint(share * last).astype(np.int64)] for share in shares]


def reach(sizes: Floats, floor: float, fewest: int = 5) -> float:
    """Return the last of some sorted sizes before a gap in their top fifth, and at least `floor`.

    A real heavy tail, as of prices or dry spells, is a continuum. Faults lie beyond a gap.

    >>> reach(np.array([1.0] * 20 + [1.5, 2, 3, 40]), 0)
    3.0
    """
    if len(sizes) < fewest:
        return float(floor)
    top = np.maximum(sizes[int(0.8 * (len(sizes) - 1)) :], floor)
    gaps = (top[1:] > GAP * top[:-1]).nonzero()[0]
    return float(top[gaps[0] if len(gaps) else -1])
