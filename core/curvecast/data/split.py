"""The split of a history into its training and calibration parts."""

import hashlib
from collections.abc import Sequence

import numpy as np

from curvecast.arrays import Floats, Ints

MIN_TEMPLATE_SIZE = 2
PRIORITY_SIZE = 9
"""A small history first fills the calibration part that a 90% band needs."""

_STEADY_SIZE, _LONG_STRIDE_SIZE = 48, 112
_STRIDE = 28
_ROWS_AT_ONCE = 16


def shuffle_by_ids(ids: Sequence[str], seed: int) -> Ints:
    """Return a pseudo-random order of the curves that depends on `seed` and their ids alone."""
    keys = [
        hashlib.sha256(f"{seed}:{name}".encode(errors="surrogatepass")).digest() for name in ids
    ]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64)


def shuffle_by_content(curves: Floats, tie_breaks: Sequence[str], seed: int) -> Ints:
    """Return a pseudo-random order of curves without ids, whatever their order, unit or offset.

    The curves are sorted by a projection and then permuted. One fixed permutation would put the
    same quantiles of every history in the training part, and bias the coverage; so a rounded,
    unit-free fingerprint of the history joins the seed.
    """
    count, points = curves.shape
    if count == 0:
        return np.arange(0)
    centred = curves - curves.min()
    projection = (centred / (centred.max() or 1.0) * np.sin(np.arange(1, points + 1))).sum(axis=1)
    order = np.lexsort((np.array(tie_breaks), projection))
    fingerprint = round(1e4 * float(projection[order] @ np.sin(np.arange(1, count + 1))))
    return order[shuffle_by_ids([f"{fingerprint}:{rank}" for rank in range(count)], seed)]


def template_size(count: int) -> int:
    """Return how many of `count` curves make the template. The level has no say in this.

    >>> template_size(11), template_size(15), template_size(100)
    (2, 6, 50)
    """
    return min(count, max(MIN_TEMPLATE_SIZE, min(count // 2, count - PRIORITY_SIZE)))


def steady_rows(periods: Ints) -> Ints | None:
    """Pick the training rows of a series' template, so that few new periods change them.

    A series gains a period at one end and may lose one at the other, so both ends are cut back to
    a multiple of 28 periods, or of 14 under 112 rows. The border of the training part moves too,
    so the rows that are left are cut to a multiple of 16. Only the training part has a say.

    Args:
        periods: the training part's period numbers, in the order of the split.

    Returns:
        None if the training part has too few rows to spare any.

    >>> rows = steady_rows(np.arange(5, 125))
    >>> len(rows), int(rows[0])
    (80, 23)
    """
    if len(periods) < _STEADY_SIZE:
        return None
    stride = _STRIDE if len(periods) >= _LONG_STRIDE_SIZE else _STRIDE // 2
    first, stop = -(-periods.min() // stride) * stride, periods.max() // stride * stride
    rows = np.flatnonzero((first <= periods) & (periods < stop))
    kept = len(rows) // _ROWS_AT_ONCE * _ROWS_AT_ONCE
    return rows[:kept] if kept else None
