"""The compiled steps by which a new curve enters a fitted ridge smoother.

They apply the inverse of a partitioned matrix (Rasmussen and Williams 2006, appendix A.3).
"""

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import CUBE, MATRIX, VECTOR, Floats

_PAIR = "UniTuple(float64[:, ::1], 2)"


@compiled(f"{_PAIR}({CUBE}, {MATRIX}, int64)", fastmath={"reassoc", "contract"})
def solve(whiteners: Floats, covariances: Floats, ranked_from: int) -> tuple[Floats, Floats]:
    """Return the (B, n) whitened covariances M·k, and the weights G·k from `ranked_from` on.

    `whiteners` holds the (B, n, n) triangles M, with G = MᵀM. Each is read once.
    """
    blends, count = covariances.shape
    whitened, weights = np.empty((blends, count)), np.zeros((blends, count - ranked_from))
    for b in range(blends):
        covariance, weight = covariances[b], weights[b]
        for i in range(count):
            row, entry = whiteners[b, i], 0.0
            for j in range(i + 1):
                entry += row[j] * covariance[j]
            whitened[b, i] = entry
            ranked = row[ranked_from:]
            for j in range(i + 1 - ranked_from):
                weight[j] += entry * ranked[j]
    return whitened, weights


@compiled(f"{_PAIR}({CUBE}, {MATRIX}, {MATRIX}, {VECTOR}, {MATRIX}, {MATRIX}, {MATRIX})")
def lines(
    duals: Floats,
    precisions: Floats,
    weights: Floats,
    variances: Floats,
    usual_variance: Floats,
    shares: Floats,
    shifts: Floats,
) -> tuple[Floats, Floats]:
    """Return the (D, n) base and coupling of the blended, studentised calibration residuals.

    With u = G·k and s the new curve's variance, letting it in turns (G·Y)ᵢ into (G·Y)ᵢ − uᵢz/s and
    Gᵢᵢ into Gᵢᵢ + uᵢ²/s. `shifts` is how far the blend's centre lies from each smoother's own.
    """
    blends, responses, count = duals.shape
    base, coupling = np.zeros((responses, count)), np.zeros((responses, count))
    gains, slopes = np.empty(count), np.empty(count)
    for b in range(blends):
        for i in range(count):
            slope = -weights[b, i] / variances[b]
            gains[i] = np.sqrt(usual_variance[b, 0] / (precisions[b, i] - weights[b, i] * slope))
            slopes[i] = gains[i] * slope
        for t in range(responses):
            share, shift = shares[b, t], shifts[b, t]
            for i in range(count):
                base[t, i] += share * (gains[i] * duals[b, t, i] + slopes[i] * shift)
                coupling[t, i] += share * slopes[i]
    return base, coupling
