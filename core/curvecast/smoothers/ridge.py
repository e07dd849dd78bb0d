"""Kernel ridge regression, with studentised leave-one-out residuals as scores.

With G = (K + Λ)⁻¹ the residuals are diag(G)^(−½)·G·Y, and the new curve enters G by a rank-one
update. The forecast blends one such smoother for near horizons with another for far ones.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from curvecast._runtime.parallel import run_together
from curvecast.arrays import Arrays, Floats
from curvecast.conformal.intervals import Residuals
from curvecast.conformal.question import Likeness, Target
from curvecast.smoothers import rank_one
from curvecast.smoothers.evidence import JITTER, Search, Weights, weigh, with_noise
from curvecast.smoothers.features import Features, learn_scales, rows_of, standardise
from curvecast.smoothers.similarity import Batches, compare, noise_sources, weighted_sums
from curvecast.smoothers.whitening import whitener

_SEARCH = Search(steps=4, signal=0.5, noise=0.05, robust=True)
_DEFAULT_NOISE = 0.1


@dataclass(frozen=True, eq=False)
class Admission:
    """The new curve under a blend: its studentised residual is `gain`·(y − `centre`).

    Attributes:
        shifts: (B, D), the centre less each smoother's own prediction.
        variances: (B,), of each smoother's prediction error.
        pulls: (B, c), G·k on the calibration curves.
    """

    centre: Floats
    gain: Floats
    shifts: Floats
    variances: Floats
    pulls: Floats


@dataclass(frozen=True, eq=False)
class Blend:
    """B smoothers fitted to n curves.

    Attributes:
        shares: (B, D), each smoother's part in each response.
        kernel_weights, noise_weights: (B, J) and (B, L).
        whiteners: (B, n, n).
        innovations: (B, D, n), the whitened responses less `offset`.
        excess: (B, n), the noise that was added to outliers among the tuning curves.
        usual: (B, 1), the variance of a typical tuning curve's residual.
    """

    offset: Floats
    shares: Floats
    kernel_weights: Floats
    noise_weights: Floats
    whiteners: Floats
    innovations: Floats
    excess: Floats
    usual: Floats

    @classmethod
    def fit(
        cls, features: Features, batches: Batches, responses: Floats, target: Target
    ) -> "Blend":
        """Tune on the curves of `batches`, and fit to all."""
        tuning, kernels = batches.rows, batches.values
        offset = np.median(responses[tuning], axis=0)
        centred, sources = responses - offset, noise_sources(features)
        shares = _shares(target, responses.shape[1])
        tune = partial(weigh, search=_SEARCH)
        tuned: list[Weights] = run_together(
            *(
                partial(tune, kernels, sources[:, tuning], centred[tuning][:, s > 0.4])
                for s in shares
            )
        )
        kernel_weights = np.array([weights.kernels for weights in tuned])
        noise_weights = np.array([weights.noises for weights in tuned])
        noise = noise_weights @ sources
        excess = np.zeros(noise.shape)
        excess[:, tuning] = noise[:, tuning] * [weights.distrust - 1 for weights in tuned]
        matrices = weighted_sums(features, kernel_weights)

        def whiten(matrix: Floats, variances: Floats) -> None:
            matrix[:] = whitener(with_noise(matrix + 1, variances))

        run_together(
            *(partial(whiten, *pair) for pair in zip(matrices, noise + excess, strict=True))
        )
        innovations = centred.T @ matrices.transpose(0, 2, 1)
        precisions = matrices.diagonal(axis1=1, axis2=2)[:, tuning] ** 2
        usual = np.median(1 / precisions, axis=1, keepdims=True)
        return cls(
            offset, shares, kernel_weights, noise_weights, matrices, innovations, excess, usual
        )

    @classmethod
    def load(cls, arrays: Arrays) -> "Blend":
        return cls(*(arrays[name] for name in cls.__dataclass_fields__))

    def admit(self, likeness: Likeness, ranked: int = 0) -> Admission:
        """Predict the new curve, and find its pull on the last `ranked` curves."""
        kernels = self.kernel_weights @ likeness.with_sample + 1
        links, pulls = rank_one.solve(self.whiteners, kernels, kernels.shape[1] - ranked)
        own = self.kernel_weights @ likeness.with_itself + 1
        noise = self.noise_weights @ likeness.noises + JITTER * own
        variances = np.maximum(own - np.vecdot(links, links), 0) + noise
        predictions = (self.innovations @ links[..., None])[..., 0]
        gains = self.shares * self.gains(variances[:, None])
        gain = gains.sum(axis=0)
        centre = (gains * predictions).sum(axis=0) / gain
        return Admission(centre + self.offset, gain, centre - predictions, variances, pulls)

    def leave_one_out(self, count: int) -> tuple[Floats, Floats]:
        """Return plain and studentised (count, D) residuals among the first curves alone."""
        whiteners = self.whiteners[:, :count, :count]
        precisions = (whiteners**2).sum(axis=1)
        errors = self.innovations[..., :count] @ whiteners / precisions[:, None]
        return self.mix(errors, 1 / precisions, slice(count))

    def mix(self, errors: Floats, variances: Floats, rows: slice) -> tuple[Floats, Floats]:
        """Blend (B, D, k) residuals as they are, and over the (B, k) sizes expected of them."""
        expected = np.maximum(variances - self.excess[:, rows], 1e-3 * variances)
        gains = self.gains(expected)
        plain = np.einsum("bd,bdk->kd", self.shares, errors)
        return plain, np.einsum("bd,bdk,bk->kd", self.shares, errors, gains)

    def gains(self, variances: Floats) -> Floats:
        """Return what studentises (B, k) residuals, such that the smoothers stay comparable."""
        return np.sqrt(self.usual / variances)


def calibrate(blend: Blend, ranked_from: int) -> Arrays:
    """Return what the calibration curves' residuals need: their part of G·Y, and of diag(G)."""
    whiteners = blend.whiteners[:, ranked_from:, ranked_from:]
    return {
        "duals": blend.innovations[..., ranked_from:] @ whiteners,
        "precisions": (whiteners**2).sum(axis=1),
    }


def residuals(fitted: Arrays, likeness: Likeness) -> Residuals:
    """Let in the new curve."""
    blend = Blend.load(fitted)
    new = blend.admit(likeness, fitted["precisions"].shape[1])
    base, coupling = rank_one.lines(
        fitted["duals"],
        fitted["precisions"],
        new.pulls,
        new.variances,
        blend.usual,
        blend.shares / new.gain,
        new.shifts,
    )
    return Residuals(new.centre, base, coupling)


def untuned_residuals(raw: Features, responses: Floats, ranked_from: int) -> Residuals:
    """Smooth with fixed weights and a free intercept. The last row of `raw` is the new curve.

    Nothing is learned from responses, and the features are standardised over all the curves
    alike, the new one among them, so that no training part is needed.
    """
    features = standardise(raw, learn_scales(raw, slice(None)))
    features["=novelty"] = np.ones((len(responses) + 1, 1))
    first = rows_of(features, slice(1))
    kernels = len(compare(first, first).values)
    covariance = weighted_sums(features, np.full((1, kernels), 1 / kernels))[0]
    factor = whitener(with_noise(covariance, np.array(_DEFAULT_NOISE)))
    inverse = factor.T @ factor
    sums = inverse.sum(axis=1)
    inverse -= np.outer(sums, sums / sums.sum())
    rows = (inverse / np.sqrt(inverse.diagonal())[:, None])[ranked_from:]
    rows /= rows[-1, -1]
    known = (responses - responses[0]).T @ rows[:, :-1].T
    centre, coupling = -known[:, -1], rows[None, :-1, -1]
    return Residuals(centre + responses[0], known[:, :-1] + centre[:, None] * coupling, coupling)


def _shares(target: Target, count: int) -> Floats:
    """Pass from the near smoother to the far one, evenly in the logarithm of the horizon."""
    horizons = target.horizons
    if horizons is None or not horizons.max() > 3 * horizons.min():
        return np.ones((1, count))
    logs = np.log(horizons + 0.02)
    far = (logs - logs.min()) / np.ptp(logs)
    return np.array([1 - far, far])
