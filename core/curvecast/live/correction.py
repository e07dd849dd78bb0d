"""The rest of a period's residuals, predicted from the part seen: one ridge for all responses.

With weights W and XWXᵀ = V·diag(s)·Vᵀ, the rows of U = VᵀX are orthogonal, so the coefficients of a
response y under a penalty λ are (UWy)/(s + λ). One eigendecomposition thus serves every response
and penalty (Hastie, Tibshirani and Friedman 2009, section 3.4.1). Period i's leverage is
h = wᵢ·Σₖ Uₖᵢ²/(sₖ + λ).
"""

import math
from dataclasses import dataclass

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import (
    MATRIX,
    NEW_SINGLES,
    SINGLE_MATRIX,
    SINGLE_VECTOR,
    VECTOR,
    Floats,
    Singles,
)
from curvecast.live.axis import HOUR, Axis, smooth
from curvecast.live.leave_one_out import leave_own_out

_PENALTIES = 10 ** np.arange(-3.5, 1.6, 0.5)
"""For each period. Smooth load needs almost none an hour ahead, and noisy counts much."""
_REACH = 1.75 * HOUR
_PERIODS_PER_PARAMETER = 4
"""A penalty that leaves more degrees of freedom than this allows is not tried."""


@dataclass(frozen=True, eq=False)
class Ridge:
    """A design of k features, ready for any responses under any of P penalties.

    Attributes:
        basis: (k, n + 1), U.
        weighted: (n, k), (UW)ᵀ.
        gains: (P, k), 1/(s + λ).
        explained: (P, k), what the square of each (UWy)ₖ takes off the sum of squared errors.
        leverages: (P, n), h.
        complexity: (P,), −2·log(1 − degrees of freedom/n).
    """

    weights: Singles
    basis: Singles
    weighted: Singles
    gains: Singles
    explained: Floats
    leverages: Singles
    complexity: Floats

    @classmethod
    def of(cls, regressors: Singles, weights: Singles) -> "Ridge":
        """Prepare the regression on (k, n + 1) features, of which the last column is new."""
        design = regressors.astype(np.float64)
        known = design[:, :-1]
        spectrum, vectors = np.linalg.eigh((known * weights) @ known.T)
        gains, explained, complexity = _under_each_penalty(spectrum, len(weights), _PENALTIES)
        basis = (vectors.T @ design).astype(np.float32)
        weighted = basis[:, :-1] * weights
        leverages = gains @ (weighted * basis[:, :-1])
        return cls(weights, basis, weighted.T, gains, explained, leverages, complexity)

    def predict(self, residuals: Singles, axis: Axis) -> Singles:
        """Return (D, n + 1) corrections of (D, n) residuals, each made without its own period.

        Far from the readings, neighbouring slots move together and differ mostly by noise, so the
        regression is on their mean.
        """
        smoothed = smooth(residuals, axis.times, axis.leads, _REACH, 0.4)
        projections = smoothed @ self.weighted
        scores = _cross_validation(
            smoothed, self.weights, projections, self.explained, self.complexity
        )
        shares = _shares(smooth(scores, axis.times, axis.leads, _REACH, 0.85), len(self.weights))
        fitted = (projections * (shares @ self.gains)) @ self.basis
        leave_own_out(fitted, shares @ self.leverages, smoothed)
        return fitted


@compiled(f"Tuple(({NEW_SINGLES}, float64[:, ::1], float64[::1]))({VECTOR}, int64, {VECTOR})")
def _under_each_penalty(
    spectrum: Floats, count: int, penalties: Floats
) -> tuple[Singles, Floats, Floats]:
    """Return `gains`, `explained` and `complexity`, for those penalties that are worth trying."""
    shape, first = (len(penalties), len(spectrum)), 0
    gains, explained, complexity = np.empty(shape, np.float32), np.empty(shape), np.empty(shape[0])
    for p in range(len(penalties)):
        freedom = 0.0
        for k in range(len(spectrum)):
            gain = 1 / (spectrum[k] + count * penalties[p])
            gains[p, k], explained[p, k] = gain, gain * (2 - gain * spectrum[k])
            freedom += gain * spectrum[k]
        complexity[p] = -2 * math.log1p(-freedom / count)
        if freedom > count / _PERIODS_PER_PARAMETER:
            first = min(p + 1, len(penalties) - 1)
    return gains[first:], explained[first:], complexity[first:]


@compiled(
    f"{NEW_SINGLES}({SINGLE_MATRIX}, {SINGLE_VECTOR}, {SINGLE_MATRIX}, {MATRIX}, {VECTOR})",
    fastmath=VECTORISED,
)
def _cross_validation(
    responses: Singles,
    weights: Singles,
    projections: Singles,
    explained: Floats,
    complexity: Floats,
) -> Singles:
    """Return the (D, P) logarithms of the generalised score (Golub, Heath and Wahba 1979)."""
    scores = np.empty((len(responses), len(complexity)), np.float32)
    for t in range(len(responses)):
        total = np.float32(0)
        for i in range(len(weights)):
            total += weights[i] * responses[t, i] * responses[t, i]
        for p in range(len(complexity)):
            errors = np.float64(total)
            for k in range(projections.shape[1]):
                errors -= explained[p, k] * projections[t, k] * projections[t, k]
            scores[t, p] = math.log(max(errors / (total + 1e-30), 1e-6)) + complexity[p]
    return scores


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, int64)")
def _shares(scores: Singles, count: int) -> Singles:
    """Return (D, P) shares ∝ exp(−n·score/2). Unlike the best penalty, they change smoothly."""
    shares = np.zeros(scores.shape, np.float32)
    for t in range(len(scores)):
        best, total = scores[t, 0], 0.0
        for p in range(scores.shape[1]):
            best = min(best, scores[t, p])
        for p in range(scores.shape[1]):
            loss = (scores[t, p] - best) * count / 2
            if loss < 20:
                shares[t, p] = math.exp(-loss)
                total += shares[t, p]
        for p in range(scores.shape[1]):
            shares[t, p] /= total
    return shares
