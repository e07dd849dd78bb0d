"""The edges a warp is built from, and the inner product of two SRSFs along each.

An edge takes `run` steps along the template and `rise` steps along the curve. For SRSFs that are
linear between grid points, ∫q₁·(q₂∘γ)√γ′ along it is a bilinear form in the values it passes.
Contracted with the template, that leaves a short filter over q₂: one *tap* for each lag behind
the edge's end, from 0 to `rise`.
"""

from math import gcd

import numpy as np

from curvecast.arrays import Floats

REACH = 10
"""The longest run or rise. Slopes go from 1/10 to 10, as in fdasrsf's DP2 with `grid_dim=10`."""

_STEPS = range(1, REACH + 1)
EDGES = tuple((run, rise) for rise in reversed(_STEPS) for run in _STEPS if gcd(run, rise) == 1)
"""(run, rise), by falling rise, so that the taps in use at any one lag lie together."""

SLOTS = 64
"""The number of edges, rounded up to whole vectors. A tap's weight is at lag·SLOTS + edge."""

RUNS, RISES = np.array(EDGES).T.copy()
BENDING = (np.sqrt(RUNS) - np.sqrt(RISES)) ** 2
"""∫(1 − √γ′)² along each edge, in grid steps."""


def _bilinear_form(run: int, rise: int) -> Floats:
    """Return F, where Σ q₁[i − k]·F[k, l]·q₂[j − l] is the inner product of an edge to (i, j)."""
    # Both SRSFs are linear on each of run·rise pieces, where Simpson's rule is exact.
    along = np.linspace(0, 1, 2 * run * rise + 1)
    simpson = np.where(np.arange(along.size) % 2, 4.0, 2.0)
    simpson[[0, -1]] = 1
    lags = np.arange(REACH + 1)[:, None]
    template_hats = np.maximum(0, 1 - np.abs(along * run - lags))
    curve_hats = np.maximum(0, 1 - np.abs(along * rise - lags))
    weights = simpson / simpson.sum() * (run * rise) ** 0.5
    form: Floats = np.einsum("ks,ls,s->kl", template_hats, curve_hats, weights)
    return form


def tap_forms() -> Floats:
    """Return (REACH + 1, taps): what the template's value at each lag adds to each tap's weight."""
    forms = np.zeros((REACH + 1, REACH + 1, SLOTS))
    for slot, edge in enumerate(EDGES):
        forms[:, :, slot] = _bilinear_form(*edge)
    return forms.reshape(REACH + 1, -1)
