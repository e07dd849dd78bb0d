"""What warps do to curves, to SRSFs and to each other. Warps run from 0 to 1, one per row."""

import numpy as np

from curvecast.arrays import Floats


def compose(curves: Floats, warps: Floats) -> Floats:
    """Return f∘γ for curves on an even grid over [0, 1]. One warp may serve all the curves."""
    points = curves.shape[1]
    position = warps * (points - 1)
    cell = np.minimum(position.astype(np.int64), points - 2)
    index = cell + points * np.arange(len(curves))[:, None]
    left, right = curves.take(index), curves.take(index + 1)
    composed: Floats = left + (position - cell) * (right - left)
    return composed


def warp_srsfs(srsfs: Floats, warps: Floats) -> Floats:
    """Return (q∘γ)√γ′, the SRSF of f∘γ."""
    slopes = np.gradient(warps, axis=-1) * (warps.shape[-1] - 1)
    warped: Floats = compose(srsfs, warps) * np.sqrt(np.maximum(slopes, 0))
    return warped


def inverse_mean(warps: Floats) -> Floats:
    """Return the inverse of the warps' mean: composed with it, they average to the identity."""
    times = np.linspace(0, 1, warps.shape[1])
    return np.interp(times, warps.mean(axis=0), times)
