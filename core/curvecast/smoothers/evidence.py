"""Weighing kernels against each other by the evidence of the training curves."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats
from curvecast.smoothers.whitening import whitener

JITTER = 1e-7
"""The least noise of a curve, as a share of its own kernel value; keeps the algebra stable."""


_HASTE = 1.3
"""Plain steps fall short, so each is raised to this power."""


@dataclass(frozen=True, kw_only=True)
class Search:
    """Few steps from a sensible start keep the weights from chasing noise.

    Attributes:
        signal, noise: the shares of the variance that kernels and noise start with.
        robust: treats the noise as Student's t.
    """

    steps: int
    signal: float
    noise: float
    robust: bool


@dataclass(frozen=True, eq=False)
class Weights:
    """The (J,) weights of the kernels and the (L,) weights of the sources of noise.

    `distrust` is (n,), at least 1: it multiplies the noise of a curve that was an outlier.
    """

    kernels: Floats
    noises: Floats
    distrust: Floats


def weigh(kernels: Floats, noises: Floats, responses: Floats, search: Search) -> Weights:
    """Raise the marginal likelihood of centred (n, D) responses, by fixed-point steps.

    Each response is taken as a Gaussian process of its own size, with the covariance
    1 + Σⱼ θⱼ·kernels[j] + diag(Σₗ νₗ·noises[l]). With G its inverse and α = G·Y, a step multiplies
    θⱼ by αᵀKⱼα / tr(G·Kⱼ), which is 1 at the maximum.

    `kernels` is (J, K, b, b): the curves come in K batches of b, taken as independent, which makes
    the work linear in n. `noises` is (L, n).
    """
    batches = kernels.shape[1:3]
    flat = kernels.reshape(len(kernels), -1)
    signal = np.full(len(kernels), search.signal / len(kernels))
    noise = search.noise / np.maximum(noises.mean(axis=1), 0.3)
    distrust = np.ones(len(responses))
    if not responses.any():
        return Weights(signal, noise, distrust)
    scaled = responses.reshape(*batches, -1) / np.abs(responses).max()
    scaled /= np.sqrt(np.mean(scaled**2))
    inverse, observed = np.empty((2, *kernels.shape[1:]))
    for step in range(search.steps):
        variances = noise @ noises
        covariances = (signal @ flat).reshape(inverse.shape) + 1
        for k, batch_noise in enumerate((variances * distrust).reshape(batches)):
            factor = whitener(with_noise(covariances[k], batch_noise))
            np.matmul(factor.T, factor, out=inverse[k])
        duals, precisions = inverse @ scaled, inverse.diagonal(axis1=1, axis2=2).ravel()
        sizes = (1 / precisions) @ (duals**2).reshape(len(responses), -1)
        duals /= np.sqrt(np.maximum(sizes / sizes.mean(), 0.05) * len(sizes))
        np.matmul(duals, duals.mT, out=observed)
        squares = observed.diagonal(axis1=1, axis2=2).ravel()
        signal = signal * _ratio(flat @ observed.ravel(), flat @ inverse.ravel())
        noise = noise * _ratio(noises @ (squares * distrust), noises @ (precisions * distrust))
        if search.robust and step:
            expected = np.maximum(1 / precisions - variances * (distrust - 1), variances)
            distrust = np.maximum((2 + squares / precisions**2 / expected) / 3, 1)
    return Weights(signal, noise, distrust)


def with_noise(covariance: Floats, variances: Floats) -> Floats:
    """Add each curve's noise to the diagonal, in place."""
    np.fill_diagonal(covariance, covariance.diagonal() * (1 + JITTER) + variances)
    return covariance


def _ratio(observed: Floats, expected: Floats) -> Floats:
    factors: Floats = (observed / (expected + 1e-9)).clip(1 / 14, 14) ** _HASTE
    return factors
