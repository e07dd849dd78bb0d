"""The split of a history into its training and calibration parts."""

import hashlib
from collections.abc import Sequence

import numpy as np

from curvecast.arrays import Floats, Ints

MIN_TEMPLATE_SIZE = 2
PRIORITY_SIZE = 9
"""A small history first fills the calibration part that a 90% band needs."""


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
