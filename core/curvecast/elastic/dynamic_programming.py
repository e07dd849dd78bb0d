"""The dynamic programme that finds the best warp between two SRSFs.

Warping keeps an SRSF's norm, so the nearest warp is the one with the largest inner product.
`best[i, j]` is the largest that a path of edges from (0, 0) to (i, j) collects, less half the
penalty. The forward pass keeps only these totals, and the path is found again on the way back.
"""

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast._runtime.parallel import run_in_chunks
from curvecast.arrays import Floats, Ints, Singles
from curvecast.elastic.edges import BENDING, REACH, RISES, RUNS, tap_forms
from curvecast.elastic.vectors import LANES, contract, edge_gains, relax

_FORMS = tap_forms().astype(np.float32)
_NEAREST_IDENTITY_FIRST = np.argsort(np.abs(np.log(RISES / RUNS)), kind="stable")
_MARGIN = 16
"""Columns on either side of a row: an edge may start before it, and a vector end after it."""
_CELLS_PER_TASK = 600_000
"""A few milliseconds' work: enough to be worth handing to another thread."""


def align_pairs(
    srsfs: Floats, pairs: Ints, penalties: Floats, warps: Floats | None = None
) -> Floats:
    """Return the best inner product of each pair, less half its penalty.

    Args:
        srsfs: (n, T), finite and of norm 1 or 0, which suits float32.
        pairs: (p, 2), the rows of each template and curve. Runs of one template are faster.
        penalties: (p,), each pair's λ.
        warps: (p, T), filled with each pair's warp if given.
    """
    points = srsfs.shape[1]
    padded = np.zeros((len(srsfs), points + 2 * _MARGIN), np.float32)
    padded[:, _MARGIN:-_MARGIN] = srsfs
    scores = np.empty(len(pairs))
    paths = np.empty((0, 0)) if warps is None else warps

    def solve(at: slice) -> None:
        best = np.full((REACH + points, padded.shape[1]), -np.inf, np.float32)
        # A row of tap weights for each point, then two rows of scratch space.
        weights = np.zeros((points + 2, _FORMS.shape[1]), np.float32)
        _solve(padded, pairs[at], penalties[at], _FORMS, best, weights, scores[at], paths[at])

    run_in_chunks(solve, len(pairs), max(8, _CELLS_PER_TASK // points**2))
    return scores


@compiled(
    "void(f4[:,::1], i8[:,::1], f8[::1], f4[:,::1], f4[:,::1], f4[:,::1], f8[::1], f8[:,::1])",
    _nrt=False,  # It allocates nothing, so its views need no reference counts.
)
def _solve(
    srsfs: Singles,
    pairs: Ints,
    penalties: Floats,
    forms: Singles,
    best: Singles,
    weights: Singles,
    scores: Floats,
    warps: Floats,
) -> None:
    stride = srsfs.shape[1]
    last = stride - 2 * _MARGIN - 1
    costs, gains = weights[last + 1], weights[last + 2]
    best[REACH, _MARGIN] = 0
    for pair in range(len(pairs)):
        template, curve = srsfs[pairs[pair, 0]], srsfs[pairs[pair, 1]]
        new_template = pair == 0 or pairs[pair, 0] != pairs[pair - 1, 0]
        for edge in range(len(BENDING)):
            costs[edge] = -0.5 * penalties[pair] * BENDING[edge]
        for i in range(1, last + 1):
            if new_template:
                contract((weights[i], forms, template, _MARGIN + i))
            # Only these cells lie on a path between the corners with slopes from 1/10 to 10.
            low = max(-(-i // REACH), last - (last - i) * REACH)
            high = min(i * REACH, last + (i - last) // REACH)
            for column in range(_MARGIN + low, _MARGIN + high + 1, LANES):
                relax(
                    (best, (REACH + i) * stride + column, stride, weights[i], curve, column, costs)
                )
        scores[pair] = best[REACH + last, _MARGIN + last] / last
        if len(warps) == 0:
            continue
        i = j = last
        warps[pair, 0] = 0
        while i > 0:
            edge_gains((gains, weights[i], curve, _MARGIN + j, costs))
            top, run, rise = -np.inf, 1, 1
            for edge in _NEAREST_IDENTITY_FIRST:
                total = gains[edge] + best[REACH + i - RUNS[edge], _MARGIN + j - RISES[edge]]
                if total > top:
                    top, run, rise = total, RUNS[edge], RISES[edge]
            for step in range(run):
                warps[pair, i - step] = (j - step * rise / run) / last
            i, j = i - run, j - rise
