"""Ridge predictions of each period from the others, with no refitting.

Leaving period i out turns its fit ŷ into (ŷ − hy)/(1 − h), where h is its leverage (Hastie,
Tibshirani and Friedman 2009, section 7.10.1).
"""

import math

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import NEW_SINGLES, SINGLE_MATRIX, Singles
from curvecast.live.products import combine, inner_products


@compiled(f"void({NEW_SINGLES}, {SINGLE_MATRIX}, {SINGLE_MATRIX})", fastmath=VECTORISED)
def leave_own_out(fitted: Singles, leverages: Singles, responses: Singles) -> None:
    """Change the first n columns of `fitted`. `leverages` has a row for each response, or one."""
    for t in range(len(fitted)):
        row = t if len(leverages) > 1 else 0
        for i in range(responses.shape[1]):
            room = max(np.float32(1) - leverages[row, i], np.float32(1e-4))
            fitted[t, i] = (fitted[t, i] - leverages[row, i] * responses[t, i]) / room


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, {SINGLE_MATRIX}, float64)", fastmath=VECTORISED)
def regress(features: Singles, responses: Singles, penalty: float) -> Singles:
    """Predict (K, n) responses from (k, n + 1) features X, as (K, n + 1).

    With LLᵀ = XXᵀ + penalty·I and Q = L⁻¹X, the fit is YQᵀQ, and the leverages are Σₖ Qₖᵢ².
    """
    (size, width), count = features.shape, responses.shape[1]
    gram = inner_products(features, features, count)
    root, whitened = np.zeros((size, size)), features.copy()
    leverages = np.zeros((1, width), np.float32)
    for k in range(size):
        for j in range(k + 1):
            entry = gram[k, j] + (penalty if j == k else 0.0)
            for m in range(j):
                entry -= root[k, m] * root[j, m]
            root[k, j] = math.sqrt(entry) if j == k else entry / root[j, j]
        row = whitened[k]
        for j in range(k):
            share, earlier = np.float32(root[k, j]), whitened[j]
            for i in range(width):
                row[i] -= share * earlier[i]
        factor = np.float32(1 / root[k, k])
        for i in range(width):
            row[i] *= factor
            leverages[0, i] += row[i] * row[i]
    fitted = combine(inner_products(responses, whitened, count), whitened)
    leave_own_out(fitted, leverages, responses)
    return fitted
