"""Weighing kernels against each other by the evidence of the training curves."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats
from curvecast.conformal.whitening import whitener

JITTER = 1e-7
"""The least noise of a curve, as a share of its own kernel value; keeps the algebra stable."""

_STEPS = 6
"""Stopping early keeps the weights from chasing the noise of a few hundred curves."""


@dataclass(frozen=True, eq=False)
class Weights:
    """Attributes:
    kernels: (J,), the weight of each kernel.
    noises: (L,), the weight of each source of noise.
    distrust: (n,), at least 1: multiplies the noise of a training curve that was an outlier.
    """

    kernels: Floats
    noises: Floats
    distrust: Floats


def weigh(kernels: Floats, noises: Floats, responses: Floats, *, robust: bool = True) -> Weights:
    """Raise the marginal likelihood of centred (n, D) responses, by fixed-point steps.

    Each response is taken as a Gaussian process of its own size, with the covariance
    1 + Σⱼ θⱼ·kernels[j] + diag(Σₗ νₗ·noises[l]). With G its inverse and α = G·Y, a step multiplies
    θⱼ by αᵀKⱼα / tr(G·Kⱼ), which is 1 at the maximum. `robust` treats the noise as Student's t.
    """
    count = len(responses)
    flat = kernels.reshape(len(kernels), -1)
    signal = np.full(len(kernels), 0.5 / len(kernels))
    noise = 0.05 / np.maximum(noises.mean(axis=1), 0.3)
    distrust = np.ones(count)
    if not responses.any():
        return Weights(signal, noise, distrust)
    scaled = responses / np.abs(responses).max()
    scaled /= np.sqrt(np.mean(scaled**2))
    for step in range(_STEPS):
        variances = noise @ noises
        covariance = (signal @ flat).reshape(count, count) + 1
        factor = whitener(with_noise(covariance, variances * distrust))
        inverse = factor.T @ factor
        duals, precisions = inverse @ scaled, inverse.diagonal()
        sizes = (duals**2 / precisions[:, None]).mean(axis=0)
        duals /= np.sqrt(np.maximum(sizes / sizes.mean(), 0.05) * duals.shape[1])
        observed = duals @ duals.T
        signal = signal * _ratio(flat @ observed.ravel(), flat @ inverse.ravel())
        noise = noise * _ratio(
            noises @ (observed.diagonal() * distrust), noises @ (precisions * distrust)
        )
        if robust and step:
            expected = np.maximum(1 / precisions - variances * (distrust - 1), variances)
            surprise = observed.diagonal() / precisions**2 / expected
            distrust = np.maximum((2 + surprise) / 3, 1)
    return Weights(signal, noise, distrust)


def with_noise(covariance: Floats, variances: Floats) -> Floats:
    """Add each curve's noise to the diagonal, in place."""
    np.fill_diagonal(covariance, covariance.diagonal() * (1 + JITTER) + variances)
    return covariance


def _ratio(observed: Floats, expected: Floats) -> Floats:
    return np.clip(observed / (expected + 1e-9), 0.1, 10)
