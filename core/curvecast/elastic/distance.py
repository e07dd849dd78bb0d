"""The amplitude distance: how far apart two curves are once the best warp is applied."""

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.elastic.dynamic_programming import align_pairs
from curvecast.elastic.resampling import resample, unit_times
from curvecast.elastic.srsf import divide, norms, snap, srsf_of

_BLOCK_ROWS = 128


def amplitude_distances(left: Floats, right: Floats | None, times: Floats) -> Floats:
    """Return (n, k): min over γ of ‖q₁ − (q₂∘γ)√γ′‖, with `times` scaled to [0, 1].

    Without `right`, return the distances among `left`. A pair's distance is the same to the last
    bit on either side and in any batch.
    """
    curves = left if right is None else np.concatenate([left, right])
    count = len(left)
    distances = np.zeros((count, count if right is None else len(right)))
    if len(times) < 2 or distances.size == 0:
        return distances
    srsfs = srsf_of(resample(curves - curves[:, :1], unit_times(times)))
    lengths = norms(srsfs)
    # Sorting the shapes settles which of a pair is the template, from the two curves alone.
    shapes, shape_of = np.unique(snap(divide(srsfs, lengths)), axis=0, return_inverse=True)
    shapes = divide(shapes, norms(shapes))
    for start in range(0, count, _BLOCK_ROWS):
        rows = slice(start, min(start + _BLOCK_ROWS, count))
        others = slice(start if right is None else count, None)
        gaps = _cosine_gaps(shapes, shape_of[rows, None], shape_of[others])
        a, b = lengths[rows, None], lengths[others]
        block = np.sqrt((a - b) ** 2 + 2 * gaps * (a * b))
        if right is None:
            distances[rows, others], distances[others, rows] = block, block.T
        else:
            distances[rows] = block
    return distances


def _cosine_gaps(shapes: Floats, first: Ints, second: Ints) -> Floats:
    """Return 1 less the best inner product of these rows of `shapes`, aligning each pair once."""
    codes = np.minimum(first, second) * len(shapes) + np.maximum(first, second)
    distinct, place = np.unique(codes, return_inverse=True)
    pairs = np.column_stack(np.divmod(distinct, len(shapes)))
    cosines = align_pairs(shapes, pairs, np.zeros(len(pairs)))
    return np.where(first == second, 0, np.maximum(1 - cosines[place], 0))
