"""The compiled steps by which a new curve enters a fitted ridge smoother."""

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import CUBE, MATRIX, VECTOR, Floats

_PAIR = "UniTuple(float64[:, ::1], 2)"


@compiled(f"{_PAIR}({CUBE}, {MATRIX}, int64)", fastmath={"reassoc", "contract"})
def solve(whiteners: Floats, kernels: Floats, ranked_from: int) -> tuple[Floats, Floats]:
    """Return (B, n) M·k, and G·k from `ranked_from` on, in one pass over each triangle M."""
    blends, count = kernels.shape
    links, pulls = np.empty((blends, count)), np.zeros((blends, count - ranked_from))
    for b in range(blends):
        kernel, pull = kernels[b], pulls[b]
        for i in range(count):
            row, link = whiteners[b, i], 0.0
            for j in range(i + 1):
                link += row[j] * kernel[j]
            links[b, i] = link
            ranked = row[ranked_from:]
            for j in range(i + 1 - ranked_from):
                pull[j] += link * ranked[j]
    return links, pulls


@compiled(f"{_PAIR}({CUBE}, {MATRIX}, {MATRIX}, {VECTOR}, {MATRIX}, {MATRIX}, {MATRIX})")
def lines(
    duals: Floats,
    precisions: Floats,
    pulls: Floats,
    variances: Floats,
    usual: Floats,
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
            slope = -pulls[b, i] / variances[b]
            gains[i] = np.sqrt(usual[b, 0] / (precisions[b, i] - pulls[b, i] * slope))
            slopes[i] = gains[i] * slope
        for t in range(responses):
            share, shift = shares[b, t], shifts[b, t]
            for i in range(count):
                base[t, i] += share * (gains[i] * duals[b, t, i] + slopes[i] * shift)
                coupling[t, i] += share * slopes[i]
    return base, coupling
