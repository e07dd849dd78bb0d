"""The Karcher mean: the SRSF that is nearest to a set of SRSFs once they are aligned to it."""

import numpy as np

from curvecast.arrays import Floats
from curvecast.elastic.aligners import best_warps
from curvecast.elastic.options import Aligner
from curvecast.elastic.warps import compose, inverse_mean, warp_srsfs

_MAX_ROUNDS = 20
_TOLERANCE = 0.005
"""A round that lowers the variance by less than this share is the last."""
_FIRST_SAMPLE = 128
"""A mean of more SRSFs is one round on from the mean of this many."""


def karcher_mean(srsfs: Floats, penalty: float, aligner: Aligner, *, refined: bool) -> Floats:
    """Return a q that locally minimises Σᵢ min over γ of ‖q − (qᵢ∘γ)√γ′‖² + λ∫(1 − √γ′)².

    Each round aligns the SRSFs to the mean, centres the warps so that they average to the
    identity, and averages again. Centring gives the mean the curves' average timing.
    """
    mean: Floats
    if len(srsfs) > _FIRST_SAMPLE:
        sample = spaced_rows(srsfs, _FIRST_SAMPLE)
        mean, rounds = karcher_mean(sample, penalty, aligner, refined=refined), 1
    else:
        gaps = ((srsfs - srsfs.mean(axis=0)) ** 2).sum(axis=1)
        # Two curves are equally near their mean: rounding must not choose between them.
        mean, rounds = srsfs[np.argmax(gaps <= gaps.min() * (1 + 1e-9))], _MAX_ROUNDS
    previous = np.inf
    for _ in range(rounds):
        warps = best_warps(mean, srsfs, penalty, aligner, refined=refined)
        aligned = warp_srsfs(srsfs, compose(warps, inverse_mean(warps)))
        mean = aligned.mean(axis=0)
        variance = ((aligned - mean) ** 2).mean()
        if variance >= previous * (1 - _TOLERANCE):
            break
        previous = variance
    return mean


def spaced_rows(rows: Floats, most: int) -> Floats:
    """Return at most `most` of the rows, evenly spaced from the first to the last."""
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]
