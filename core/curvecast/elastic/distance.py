"""The amplitude distance: how far apart two curves are once the best warp is applied."""

import numpy as np

from curvecast.arrays import Floats
from curvecast.elastic.kernel import align_pairs
from curvecast.elastic.resampling import resample, unit_times
from curvecast.elastic.srsf import divide, norms, snap, srsf_of


def amplitude_distances(left: Floats, right: Floats | None, times: Floats) -> Floats:
    """Return (n, k): min over γ of ‖q₁ − (q₂∘γ)√γ′‖, with `times` scaled to [0, 1].

    Without `right`, return the distances among `left`. A pair's distance is the same to the last
    bit on either side and in any batch.
    """
    curves = left if right is None else np.concatenate([left, right])
    rows = np.arange(len(left))
    columns = rows if right is None else np.arange(len(left), len(curves))
    if len(times) < 2:
        return np.zeros((len(rows), len(columns)))
    srsfs = srsf_of(resample(curves - curves[:, :1], unit_times(times)))
    lengths = norms(srsfs)
    # Sorting the shapes settles which of a pair is the template, from the two curves alone.
    shapes, shape_of = np.unique(snap(divide(srsfs, lengths)), axis=0, return_inverse=True)
    first, second = shape_of[rows, None], shape_of[columns]
    codes = np.minimum(first, second) * len(shapes) + np.maximum(first, second)
    distinct, place = np.unique(codes, return_inverse=True)
    pairs = np.column_stack(np.divmod(distinct, len(shapes)))
    cosines = align_pairs(divide(shapes, norms(shapes)), pairs, np.zeros(len(pairs)))
    gaps = np.where(first == second, 0, np.maximum(1 - cosines[place], 0))
    a, b = lengths[rows, None], lengths[columns]
    distances: Floats = np.sqrt((a - b) ** 2 + 2 * gaps * (a * b))
    return distances
