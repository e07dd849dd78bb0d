"""The amplitude distance: how far apart two curves are once the best warp is applied."""

import numpy as np

from curvecast.arrays import Floats
from curvecast.elastic.aligners import chunk_size
from curvecast.elastic.kernel import best_paths
from curvecast.elastic.resampling import resample, unit_times
from curvecast.elastic.srsf import divide, norms, snap, srsf_of
from curvecast.parallel import run_in_chunks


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
    units = divide(shapes, norms(shapes)).astype(np.float32, order="C")
    cosines, no_penalty, no_warps = np.empty(len(pairs)), np.zeros(len(pairs)), np.empty((0, 0))
    run_in_chunks(
        lambda at: best_paths(units, units, pairs[at], no_penalty[at], cosines[at], no_warps),
        len(pairs),
        chunk_size(units.shape[1]),
    )
    gaps = np.where(first == second, 0, np.maximum(1 - cosines[place], 0))
    a, b = lengths[rows, None], lengths[columns]
    distances: Floats = np.sqrt((a - b) ** 2 + 2 * gaps * (a * b))
    return distances
