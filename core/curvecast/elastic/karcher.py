"""The Karcher mean: the SRSF that is nearest to a set of SRSFs once they are aligned to it."""

import numpy as np

from curvecast.arrays import Floats
from curvecast.elastic.aligners import best_warps
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.warps import compose, inverse_mean, warp_srsfs

_MAX_ROUNDS = 20
_TOLERANCE = 0.005


def karcher_mean(srsfs: Floats, options: AlignmentOptions) -> Floats:
    """Return the q that minimises Σ min over γ of ‖q − (qᵢ∘γ)√γ′‖², with centred warps."""
    mean: Floats = srsfs[np.argmin(((srsfs - srsfs.mean(axis=0)) ** 2).sum(axis=1))]
    previous = np.inf
    for _ in range(_MAX_ROUNDS):
        warps = best_warps(mean, srsfs, options)
        aligned = warp_srsfs(srsfs, compose(warps, inverse_mean(warps)))
        mean = aligned.mean(axis=0)
        spread = ((aligned - mean) ** 2).mean()
        if spread >= previous * (1 - _TOLERANCE):
            break
        previous = spread
    return mean
