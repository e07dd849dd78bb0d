"""The rest of a period's residuals, predicted from the part seen: one ridge for all responses.

With weights W and XWXᵀ = V·diag(s)·Vᵀ, the rows of U = VᵀX are orthogonal, so the coefficients of a
response y under a penalty λ are (UWy)/(s + λ). One eigendecomposition thus serves every response
and penalty (Hastie, Tibshirani and Friedman 2009, section 3.4.1). Period i's leverage is
h = wᵢ·Σₖ Uₖᵢ²/(sₖ + λ).
"""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import SINGLE_MATRIX, SINGLE_VECTOR, Floats, Singles
from curvecast.live.axis import HOUR, Axis
from curvecast.live.leave_one_out import leave_own_out

_PENALTIES = 10 ** np.arange(-3.5, 1.6, 0.5)
"""For each period. Smooth load needs almost none an hour ahead, and noisy counts much."""
_PERIODS_PER_PARAMETER = 4
"""A penalty that leaves more degrees of freedom than this allows is not tried."""


@dataclass(frozen=True, eq=False)
class Ridge:
    """A design of k features, ready for any responses under any of P penalties.

    Attributes:
        basis: (k, n + 1), U.
        weighted: (n, k), (UW)ᵀ.
        gains: (P, k), 1/(s + λ).
        explained: (k, P), what the square of each (UWy)ₖ takes off the sum of squared errors.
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
        count, design = len(weights), regressors.astype(np.float64)
        known = design[:, :-1]
        spectrum, vectors = np.linalg.eigh((known * weights) @ known.T)
        gains = 1 / (spectrum + count * _PENALTIES[:, None])
        freedom = gains @ spectrum
        tried = freedom <= max(count / _PERIODS_PER_PARAMETER, freedom[-1])
        gains, basis = gains[tried], (vectors.T @ design).astype(np.float32)
        weighted, singles = basis[:, :-1] * weights, gains.astype(np.float32)
        return cls(
            weights,
            basis,
            weighted.T,
            singles,
            (gains * (2 - gains * spectrum)).T,
            singles @ (weighted * basis[:, :-1]),
            -2 * np.log1p(-freedom[tried] / count),
        )

    def predict(self, residuals: Singles, axis: Axis) -> Singles:
        """Return (D, n + 1) corrections of (D, n) residuals, each made without its own period.

        Far from the readings, neighbouring slots move together and differ mostly by noise, so the
        regression is on their mean.
        """
        smoothed = axis.smooth(residuals, 1.75 * HOUR, growth=0.4)
        projections = smoothed @ self.weighted
        shares = self._penalty_shares(smoothed, projections, axis)
        fitted = (projections * (shares @ self.gains)) @ self.basis
        leave_own_out(fitted, shares @ self.leverages, smoothed)
        return fitted

    def _penalty_shares(self, responses: Singles, projections: Singles, axis: Axis) -> Singles:
        """Return (D, P) shares that fall with each penalty's generalised cross-validation score.

        The score is that of Golub, Heath and Wahba (1979). A blend, unlike the best penalty alone,
        changes smoothly with the data.
        """
        totals = _weighted_squares(responses, self.weights)[:, None]
        errors = totals - np.square(projections, dtype=np.float64) @ self.explained
        scores = np.log(np.maximum(errors / (totals + 1e-30), 1e-6)) + self.complexity
        pooled = axis.smooth(scores.astype(np.float32), 1.75 * HOUR, growth=0.85)
        pooled -= pooled.min(axis=1, keepdims=True)
        shares: Singles = np.exp(np.maximum(pooled * (-len(self.weights) / 2), -30))
        shares /= shares.sum(axis=1, keepdims=True)
        return shares


@compiled(f"float64[::1]({SINGLE_MATRIX}, {SINGLE_VECTOR})", fastmath={"reassoc"})
def _weighted_squares(rows: Singles, weights: Singles) -> Floats:
    sums = np.empty(len(rows))
    for t in range(len(rows)):
        total = 0.0
        for i in range(len(weights)):
            total += weights[i] * rows[t, i] * rows[t, i]
        sums[t] = total
    return sums
