"""Kernel ridge regression, with studentised leave-one-out residuals as scores.

K is the curves' covariance, Λ their noise and G = (K + Λ)⁻¹. Curve i's leave-one-out residual is
(G·Y)ᵢ/Gᵢᵢ, with variance 1/Gᵢᵢ (Rasmussen and Williams 2006, eq. 5.12), so the studentised
residuals are diag(G)^(−½)·G·Y. The new curve enters G by a rank-one update. The forecast blends
one such smoother for near horizons with another for far ones.

Shapes: n curves, c of them calibrating; D responses; B smoothers; J covariances; L noises.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from curvecast._runtime.blocks import row_blocks
from curvecast._runtime.parallel import run_together
from curvecast.arrays import Floats
from curvecast.smoothers import rank_one
from curvecast.smoothers.covariances import (
    Batches,
    NewCovariances,
    compare,
    noise_sources,
    weighted_sums,
)
from curvecast.smoothers.despiking import despike_training
from curvecast.smoothers.features import Features, fit_standardisers
from curvecast.smoothers.marginal_likelihood import (
    JITTER,
    Search,
    Weights,
    maximise_marginal_likelihood,
    with_noise,
)
from curvecast.smoothers.residuals import Residuals
from curvecast.smoothers.whitening import whitener

_SEARCH = Search(steps=4, signal=0.5, noise=0.05, robust=True)
_DEFAULT_NOISE = 0.1


@dataclass(frozen=True, eq=False)
class Update:
    """The new curve under a blend: its studentised residual is `gain`·(y − `centre`).

    Attributes:
        shifts: (B, D), the centre less each smoother's own prediction.
        variances: (B,), of each smoother's prediction error.
        weights: (B, c), G·k: the calibration curves' weights in each smoother's prediction.
    """

    centre: Floats
    gain: Floats
    shifts: Floats
    variances: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Blend:
    """B smoothers fitted to n curves.

    Attributes:
        shares: (B, D), each smoother's part in each response.
        covariance_weights, noise_weights: (B, J) and (B, L).
        whiteners: (B, n, n), the triangles M with G = MᵀM.
        innovations: (B, D, n), the whitened responses less `offset`.
        outlier_variance: (B, n), the noise that was added to outliers among the tuning curves.
        usual_variance: (B, 1), the variance of a typical tuning curve's residual.
    """

    offset: Floats
    shares: Floats
    covariance_weights: Floats
    noise_weights: Floats
    whiteners: Floats
    innovations: Floats
    outlier_variance: Floats
    usual_variance: Floats

    @classmethod
    def fit(
        cls, features: Features, batches: Batches, responses: Floats, horizons: Floats | None
    ) -> "Blend":
        """Tune on the curves of `batches`; fit to all (n, D) `responses` at their `horizons`."""
        tuning, covariances = batches.rows, batches.values
        training = despike_training(responses[: tuning.stop], tuning.stop)
        offset = np.median(training[tuning], axis=0)
        training, sources = training - offset, noise_sources(features)
        shares = _shares(horizons, responses.shape[1])
        tune = partial(maximise_marginal_likelihood, search=_SEARCH)
        tuned: list[Weights] = run_together(
            *(
                partial(tune, covariances, sources[:, tuning], training[tuning][:, s > 0.4])
                for s in shares
            )
        )
        covariance_weights = np.array([weights.signal for weights in tuned])
        noise_weights = np.array([weights.noise for weights in tuned])
        noise = noise_weights @ sources
        outlier_variance = np.zeros(noise.shape)
        outlier_variance[:, tuning] = noise[:, tuning] * [
            weights.outlier_factors - 1 for weights in tuned
        ]
        matrices = _whitened(weighted_sums(features, covariance_weights), noise + outlier_variance)
        innovations = np.empty((len(matrices), len(offset), len(responses)))
        for block in row_blocks(len(offset), len(responses)):
            centred = np.vstack(
                [training[:, block], responses[tuning.stop :, block] - offset[block]]
            )
            np.matmul(centred.T, matrices.mT, out=innovations[:, block])
        precisions = matrices.diagonal(axis1=1, axis2=2)[:, tuning] ** 2
        usual_variance = np.median(1 / precisions, axis=1, keepdims=True)
        return cls(
            offset,
            shares,
            covariance_weights,
            noise_weights,
            matrices,
            innovations,
            outlier_variance,
            usual_variance,
        )

    def add_observation(self, new: NewCovariances, ranked: int = 0) -> Update:
        """Predict the new curve, and find the weights of the last `ranked` curves in that.

        With its covariances k, each smoother predicts (M·k)ᵀM·Y, with the variance
        k(new, new) − ‖M·k‖² + noise (Rasmussen and Williams 2006, eqs. 2.25 and 2.26).
        """
        covariances = self.covariance_weights @ new.with_sample + 1
        whitened_covariance, weights = rank_one.solve(
            self.whiteners, covariances, covariances.shape[1] - ranked
        )
        own = self.covariance_weights @ new.with_itself + 1
        noise = self.noise_weights @ new.noises + JITTER * own
        variances = np.maximum(own - np.vecdot(whitened_covariance, whitened_covariance), 0) + noise
        predictions = (self.innovations @ whitened_covariance[..., None])[..., 0]
        gains = self.shares * self.gains(variances[:, None])
        gain = gains.sum(axis=0)
        centre = (gains * predictions).sum(axis=0) / gain
        return Update(centre + self.offset, gain, centre - predictions, variances, weights)

    def leave_one_out(self, count: int) -> tuple[Floats, Floats]:
        """Return plain and studentised (count, D) residuals among the first curves alone."""
        whiteners = self.whiteners[:, :count, :count]
        precisions = (whiteners**2).sum(axis=1)
        errors = self.innovations[..., :count] @ whiteners
        errors /= precisions[:, None]
        return self.mix(errors, 1 / precisions, slice(count))

    def mix(self, errors: Floats, variances: Floats, rows: slice) -> tuple[Floats, Floats]:
        """Blend (B, D, k) residuals e with (B, k) variances, as Σ shares·e and Σ shares·gain·e."""
        expected = np.maximum(variances - self.outlier_variance[:, rows], 1e-3 * variances)
        gains = self.gains(expected)
        plain = np.einsum("bd,bdk->kd", self.shares, errors)
        return plain, np.einsum("bd,bdk,bk->kd", self.shares, errors, gains)

    def gains(self, variances: Floats) -> Floats:
        """Return what studentises (B, k) residuals, such that the smoothers stay comparable."""
        return np.sqrt(self.usual_variance / variances)


@dataclass(frozen=True, eq=False)
class RidgeFit:
    """A blend, and what the residuals of its last c curves need.

    Attributes:
        duals: (B, D, c), their part of G·Y.
        precisions: (B, c), their part of diag(G).
    """

    blend: Blend
    duals: Floats
    precisions: Floats

    @classmethod
    def of(cls, blend: Blend, ranked_from: int) -> "RidgeFit":
        """Take the curves from `ranked_from` on as the calibration part."""
        whiteners = blend.whiteners[:, ranked_from:, ranked_from:]
        duals = blend.innovations[..., ranked_from:] @ whiteners
        return cls(blend, duals, (whiteners**2).sum(axis=1))

    def residuals(self, new: NewCovariances) -> Residuals:
        """Add the new curve, and return every calibration residual as a line in its response."""
        update = self.blend.add_observation(new, self.precisions.shape[1])
        base, coupling = rank_one.lines(
            self.duals,
            self.precisions,
            update.weights,
            update.variances,
            self.blend.usual_variance,
            self.blend.shares / update.gain,
            update.shifts,
        )
        return Residuals(update.centre, base, coupling)


def untuned_residuals(raw: Features, responses: Floats, ranked_from: int) -> Residuals:
    """Smooth with fixed weights and a free intercept. The last row of `raw` is the new curve.

    Nothing is learned from responses, and the features are standardised over all the curves
    alike, the new one among them, so that no training part is needed.
    """
    features = raw.standardised(fit_standardisers(raw, slice(None)))
    first = features[:1]
    count = len(compare(first, first).values)
    covariance = weighted_sums(features, np.full((1, count), 1 / count))[0]
    factor = whitener(with_noise(covariance, np.array(_DEFAULT_NOISE)))
    inverse = factor.T @ factor
    sums = inverse.sum(axis=1)
    inverse -= np.outer(sums, sums / sums.sum())
    rows = (inverse / np.sqrt(inverse.diagonal())[:, None])[ranked_from:]
    rows /= rows[-1, -1]
    known = (responses - responses[0]).T @ rows[:, :-1].T
    centre, coupling = -known[:, -1], rows[None, :-1, -1]
    return Residuals(centre + responses[0], known[:, :-1] + centre[:, None] * coupling, coupling)


def _whitened(covariances: Floats, noise: Floats) -> Floats:
    """Turn (B, n, n) covariances into their whiteners, in place. The 1 is for an unknown mean."""

    def whiten(matrix: Floats, variances: Floats) -> None:
        matrix[:] = whitener(with_noise(matrix + 1, variances))

    run_together(*(partial(whiten, *pair) for pair in zip(covariances, noise, strict=True)))
    return covariances


def _shares(horizons: Floats | None, count: int) -> Floats:
    """Pass from the near smoother to the far one, evenly in the logarithm of the horizon."""
    if horizons is None or not horizons.max() > 3 * horizons.min():
        return np.ones((1, count))
    logs = np.log(horizons + 0.02)
    far = (logs - logs.min()) / np.ptp(logs)
    return np.array([1 - far, far])
