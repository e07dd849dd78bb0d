"""Large arrays are worked on a few rows at a time, so that no temporary is as large as they are."""

from collections.abc import Callable

import numpy as np

from curvecast.arrays import Floats

BLOCK_VALUES = 250_000
"""2 MB of floats: the allocator reuses so much without asking the system for new pages."""


def row_blocks(count: int, width: int) -> list[slice]:
    """Divide `count` rows of `width` values each into blocks. There is always at least one.

    >>> row_blocks(5, 100_000)
    [slice(0, 2, None), slice(2, 4, None), slice(4, 6, None)]
    """
    size = max(1, BLOCK_VALUES // max(width, 1))
    return [slice(first, first + size) for first in range(0, max(count, 1), size)]


def by_row_blocks(compute: Callable[[slice], Floats], count: int, width: int) -> Floats:
    """Return `compute(slice(count))`, where each row needs about `width` values and no other row.

    >>> by_row_blocks(lambda rows: np.arange(5.0)[rows] ** 2, 5, 100_000)
    array([ 0.,  1.,  4.,  9., 16.])
    """
    if count * width <= BLOCK_VALUES:
        return compute(slice(count))
    first, *others = row_blocks(count, width)
    part = compute(first)
    whole = np.empty((count, *part.shape[1:]))
    whole[first] = part
    for rows in others:
        whole[rows] = compute(rows)
    return whole
