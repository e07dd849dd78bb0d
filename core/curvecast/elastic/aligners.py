"""The best warps of many SRSFs to one template, natively or by the reference, fdasrsf."""

import numpy as np

from curvecast.arrays import Floats
from curvecast.elastic.dynamic_programming import align_pairs
from curvecast.elastic.edges import REACH
from curvecast.elastic.options import Aligner
from curvecast.elastic.refinement import refine
from curvecast.elastic.srsf import divide, norms

_RIGID = 1e12
"""A penalty at which SRSFs of norm 1 no longer warp at all; more could overflow float32."""


def best_warps(
    template: Floats, srsfs: Floats, penalty: float, aligner: Aligner, *, refined: bool = False
) -> Floats:
    """Return for each SRSF q the γ that minimises ‖template − (q∘γ)√γ′‖² + λ∫(1 − √γ′)².

    It passes through grid points, unless it is `refined`.
    """
    template_norm, lengths = norms(template), norms(srsfs)
    warps = np.tile(np.linspace(0, 1, len(template)), (len(srsfs), 1))
    moving = np.flatnonzero((lengths > 0) & (template_norm > 0))
    # At norm 1 every unit suits float32. Dividing the penalty too leaves the minimiser as it is.
    with np.errstate(over="ignore"):
        penalties = np.minimum(penalty / lengths[moving] / template_norm, _RIGID)
    align = _native if aligner == "native" else _reference
    template, srsfs = divide(template, template_norm), divide(srsfs, lengths)[moving]
    found = align(template, srsfs, penalties)
    warps[moving] = refine(template, srsfs, found, penalties) if refined else found
    return warps


def _native(template: Floats, srsfs: Floats, penalties: Floats) -> Floats:
    pairs = np.column_stack([np.zeros(len(srsfs), np.int64), 1 + np.arange(len(srsfs))])
    warps = np.empty(srsfs.shape)
    align_pairs(np.vstack([template, srsfs]), pairs, penalties, warps)
    return warps


def _reference(template: Floats, srsfs: Floats, penalties: Floats) -> Floats:
    # Imported only when asked for: it takes seconds.
    from fdasrsf.utility_functions import optimum_reparam

    times = np.linspace(0, 1, len(template))
    warps = np.empty(srsfs.shape)
    for row, (srsf, penalty) in enumerate(zip(srsfs, penalties, strict=True)):
        # fdasrsf divides each SRSF by its length as a vector, which grows with the grid.
        weight = penalty / (np.linalg.norm(template) * np.linalg.norm(srsf))
        warps[row] = optimum_reparam(
            template, times, srsf, method="DP2", lam=weight, penalty="l2psi", grid_dim=REACH
        )
    return warps
