"""Ridge predictions of each period from the others, with no refitting.

Leaving period i out turns its fit ŷ into (ŷ − hy)/(1 − h), where h is its leverage (Hastie,
Tibshirani and Friedman 2009, section 7.10.1).
"""

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import SINGLE_MATRIX, Singles


def regress(features: Singles, responses: Singles, penalty: float) -> Singles:
    """Predict (K, n) responses from (k, n + 1) features, as (K, n + 1)."""
    known = features[:, :-1]
    whitened, leverages = _whiten(features, known @ known.T, penalty)
    fitted: Singles = responses @ whitened[:, :-1].T @ whitened
    leave_own_out(fitted, leverages, responses)
    return fitted


@compiled(f"void(float32[:, ::1], {SINGLE_MATRIX}, {SINGLE_MATRIX})", fastmath={"nnan", "nsz"})
def leave_own_out(fitted: Singles, leverages: Singles, responses: Singles) -> None:
    """Change the first n columns of `fitted`. `leverages` has a row for each response, or one."""
    for t in range(len(fitted)):
        own = leverages[t if len(leverages) > 1 else 0]
        for i in range(responses.shape[1]):
            room = max(np.float32(1) - own[i], np.float32(1e-4))
            fitted[t, i] = (fitted[t, i] - own[i] * responses[t, i]) / room


@compiled(f"UniTuple(float32[:, ::1], 2)({SINGLE_MATRIX}, {SINGLE_MATRIX}, float64)")
def _whiten(features: Singles, gram: Singles, penalty: float) -> tuple[Singles, Singles]:
    """Return Q = L⁻¹X and the (1, n + 1) leverages Σₖ Qₖᵢ², where LLᵀ = gram + penalty·I."""
    size, width = features.shape
    root, whitened = np.zeros((size, size)), features.copy()
    leverages = np.zeros((1, width), np.float32)
    for k in range(size):
        row = whitened[k]
        for j in range(k + 1):
            entry = gram[k, j] + (penalty if j == k else 0.0)
            for m in range(j):
                entry -= root[k, m] * root[j, m]
            root[k, j] = np.sqrt(entry) if j == k else entry / root[j, j]
        for j in range(k):
            share, earlier = np.float32(root[k, j]), whitened[j]
            for i in range(width):
                row[i] -= share * earlier[i]
        factor = np.float32(1 / root[k, k])
        for i in range(width):
            row[i] *= factor
            leverages[0, i] += row[i] * row[i]
    return whitened, leverages
