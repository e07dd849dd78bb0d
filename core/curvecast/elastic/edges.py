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
"""(run, rise), by falling rise, so that the edges with a tap at any one lag come first."""

TAPS = tuple(
    (lag, edge) for lag in range(REACH + 1) for edge, (_, rise) in enumerate(EDGES) if lag <= rise
)
"""(lag, edge), in the order in which a row of filter weights is stored."""

RUNS, RISES = np.array(EDGES).T.copy()
BENDING = (np.sqrt(RUNS) - np.sqrt(RISES)) ** 2
"""∫(1 − √γ′)² along each edge, in grid steps."""


def _bilinear_form(run: int, rise: int) -> Floats:
    """Return F, where q₁[i − k]·F[k, l]·q₂[j − l] sums to the inner product of an edge to (i, j)."""
    # Both SRSFs are linear on each of run·rise pieces, where Simpson's rule is exact.
    along = np.linspace(0, 1, 2 * run * rise + 1)
    simpson = np.where(np.arange(along.size) % 2, 4.0, 2.0)
    simpson[[0, -1]] = 1
    lags = np.arange(REACH + 1)[:, None]
    template_hats = np.maximum(0, 1 - np.abs(along * run - lags))
    curve_hats = np.maximum(0, 1 - np.abs(along * rise - lags))
    form: Floats = np.einsum("ks,ls,s->kl", template_hats, curve_hats, simpson / simpson.sum())
    return form * (run * rise) ** 0.5


def tap_forms() -> Floats:
    """Return (REACH + 1, taps): what the template's value at each lag adds to each tap's weight."""
    forms = [_bilinear_form(*edge) for edge in EDGES]
    return np.stack([forms[edge][:, lag] for lag, edge in TAPS], axis=1)
