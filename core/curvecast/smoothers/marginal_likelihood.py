"""Weighing covariances against each other by the marginal likelihood of the training curves.

For a response y with covariance K, log p(y) = −yᵀK⁻¹y/2 − log|K|/2 + constant. With G = K⁻¹ and
α = G·y, its slope in the weight θⱼ of a term Kⱼ is (αᵀKⱼα − tr(G·Kⱼ))/2 (Rasmussen and Williams
2006, eqs. 5.8 and 5.9).
"""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats
from curvecast.smoothers.whitening import whitener

JITTER = 1e-7
"""The least noise of a curve, as a share of its prior variance; keeps the algebra stable."""


_STEP_EXPONENT = 1.3
"""Plain steps fall short, so each is raised to this power."""


@dataclass(frozen=True, kw_only=True)
class Search:
    """Few steps from a sensible start keep the weights from chasing noise.

    Attributes:
        signal, noise: the shares of the variance that covariances and noise start with.
        robust: treats the noise as Student's t.
    """

    steps: int
    signal: float
    noise: float
    robust: bool


@dataclass(frozen=True, eq=False)
class Weights:
    """The (J,) weights of the covariances and the (L,) weights of the sources of noise.

    `outlier_factors` is (n,), at least 1: it multiplies the noise of a curve that was an outlier.
    """

    signal: Floats
    noise: Floats
    outlier_factors: Floats


def maximise_marginal_likelihood(
    terms: Floats, noises: Floats, responses: Floats, search: Search
) -> Weights:
    """Raise the marginal likelihood of centred (n, D) responses, by fixed-point steps.

    Each response is taken as a Gaussian process of its own scale, with the covariance
    1 + Σⱼ θⱼ·terms[j] + diag(Σₗ νₗ·noises[l]). With G its inverse and α = G·Y, a step multiplies
    θⱼ by αᵀKⱼα / tr(G·Kⱼ), which is 1 at the maximum.

    `terms` is (J, K, b, b): the curves come in K batches of b, taken as independent, which makes
    the work linear in n. `noises` is (L, n).
    """
    batches = terms.shape[1:3]
    flat = terms.reshape(len(terms), -1)
    signal = np.full(len(terms), search.signal / len(terms))
    noise = search.noise / np.maximum(noises.mean(axis=1), 0.3)
    outlier_factors = np.ones(len(responses))
    if not responses.any():
        return Weights(signal, noise, outlier_factors)
    scaled = responses.reshape(*batches, -1) / np.abs(responses).max()
    scaled /= np.sqrt(np.mean(scaled**2))
    inverse, observed = np.empty((2, *terms.shape[1:]))
    for step in range(search.steps):
        variances = noise @ noises
        covariances = (signal @ flat).reshape(inverse.shape) + 1
        for k, batch_noise in enumerate((variances * outlier_factors).reshape(batches)):
            factor = whitener(with_noise(covariances[k], batch_noise))
            np.matmul(factor.T, factor, out=inverse[k])
        duals, precisions = inverse @ scaled, inverse.diagonal(axis1=1, axis2=2).ravel()
        scales = (1 / precisions) @ (duals**2).reshape(len(responses), -1)
        duals /= np.sqrt(np.maximum(scales / scales.mean(), 0.05) * len(scales))
        np.matmul(duals, duals.mT, out=observed)
        squares = observed.diagonal(axis1=1, axis2=2).ravel()
        signal = signal * _ratio(flat @ observed.ravel(), flat @ inverse.ravel())
        noise = noise * _ratio(
            noises @ (squares * outlier_factors), noises @ (precisions * outlier_factors)
        )
        if search.robust and step:
            expected = np.maximum(1 / precisions - variances * (outlier_factors - 1), variances)
            outlier_factors = np.maximum((2 + squares / precisions**2 / expected) / 3, 1)
    return Weights(signal, noise, outlier_factors)


def with_noise(covariance: Floats, variances: Floats) -> Floats:
    """Add each curve's noise to the diagonal, in place."""
    np.fill_diagonal(covariance, covariance.diagonal() * (1 + JITTER) + variances)
    return covariance


def _ratio(observed: Floats, expected: Floats) -> Floats:
    factors: Floats = (observed / (expected + 1e-9)).clip(1 / 14, 14) ** _STEP_EXPONENT
    return factors
