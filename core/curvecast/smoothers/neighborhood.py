"""The Nadaraya–Watson smoother: each curve is predicted by a kernel-weighted mean of the others.

    ŷᵢ = Σⱼ K(dᵢⱼ/h)·yⱼ / Σⱼ K(dᵢⱼ/h), over j ≠ i

with distances d, kernel K and bandwidth h (Nadaraya 1964; Watson 1964). It is the neighborhood
smoother of Wang, Kurtek and Zhang (2025).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from curvecast._runtime.blocks import by_row_blocks
from curvecast.arrays import Floats, Ints
from curvecast.options import Kernel
from curvecast.smoothers.despiking import despike_training
from curvecast.smoothers.residuals import Residuals

_MIN_NEIGHBORS = 3
"""A bandwidth that leaves the typical curve fewer neighbours than this risks unbounded bands."""


@dataclass(frozen=True, eq=False)
class Centred:
    """(D, n) `responses` less the first curve's, the (D,) `offset`.

    With one curve's values taken off, a response that never varies is reproduced exactly.
    """

    offset: Floats
    responses: Floats

    @classmethod
    def of(cls, responses: Floats, training_size: int) -> "Centred":
        """Take (n, D) responses, and despike those of the training part."""
        responses = despike_training(responses, training_size)
        return cls(responses[0].copy(), np.subtract(responses.T, responses[0, :, None], order="C"))


@dataclass(frozen=True, eq=False)
class NeighborhoodFit:
    """All that does not involve the new curve, for n curves of which the last c calibrate.

    Attributes:
        responses: (D, n), less the (D,) `offset`.
        fitted: (D, c), each calibration curve as the others predict it.
        log_sums: (c,), the logarithm of its kernel sum.
        nearest, ties: (c,), its least distance to another curve, and how many are that near.
    """

    bandwidth: float
    offset: Floats
    responses: Floats
    fitted: Floats
    log_sums: Floats
    nearest: Floats
    ties: Ints


def weights(distances: Floats, kernel: Kernel, bandwidth: float) -> tuple[Floats, Floats]:
    """Return (a, b) weights whose rows sum to one, and the (a,) logarithms of their kernel sums.

    An infinite distance leaves a curve out. A row that the kernel cannot reach falls back to its
    nearest curves, and has the logarithm −∞.
    """
    logs = _log_kernel(distances, kernel, bandwidth)
    peak = logs.max(axis=1)
    lonely = peak == -np.inf
    logs -= np.where(lonely, 0, peak)[:, None]
    # Smaller weights would be subnormal numbers, which add nothing and are slow to multiply.
    raw = np.exp(np.maximum(logs, -300)) * (logs > -300)
    if lonely.any():
        raw[lonely] = distances[lonely] == distances[lonely].min(axis=1, keepdims=True)
    total = raw.sum(axis=1)
    return raw / total[:, None], peak + np.log(total)


def fit(
    distances: Floats, responses: Floats, ranked_from: int, kernel: Kernel, bandwidth: float
) -> NeighborhoodFit:
    """Prepare all that does not involve the new curve; the curves from `ranked_from` calibrate."""
    centred = Centred.of(responses, ranked_from)
    return fit_centred(distances, centred, ranked_from, kernel, bandwidth)


def fit_centred(
    distances: Floats, centred: Centred, ranked_from: int, kernel: Kernel, bandwidth: float
) -> NeighborhoodFit:
    """As `fit`, for responses that several bandwidths share."""
    others = _without_self(distances[ranked_from:], ranked_from)
    nearest = others.min(axis=1)
    if len(distances) > 1:
        shares, log_sums = weights(others, kernel, bandwidth)
    else:
        shares, log_sums = np.zeros((1, 1)), np.array([-np.inf])
    return NeighborhoodFit(
        bandwidth=bandwidth,
        offset=centred.offset,
        responses=centred.responses,
        fitted=centred.responses @ shares.T,
        log_sums=log_sums,
        nearest=nearest,
        ties=(others == nearest[:, None]).sum(axis=1),
    )


def residuals(fit: NeighborhoodFit, distances: Floats, kernel: Kernel) -> Residuals:
    """Add the new curve, whose (n,) distances to the fitted curves are given."""
    bandwidth, log_sums = fit.bandwidth, fit.log_sums
    ranked = slice(len(distances) - len(log_sums), None)
    centre = fit.responses @ weights(distances[None], kernel, bandwidth)[0][0]
    logs = _log_kernel(distances[ranked], kernel, bandwidth)
    lonely = np.maximum(logs, log_sums) == -np.inf
    share = expit(logs - np.where(lonely, 0, log_sums))
    if lonely.any():
        tied = (distances[ranked] == fit.nearest) / (fit.ties + 1)
        share = np.where(lonely, (distances[ranked] < fit.nearest) + tied, share)

    def base(rows: slice) -> Floats:
        own: Floats = fit.responses[rows, ranked] - (1 - share) * fit.fitted[rows]
        own -= share * centre[rows, None]
        return own

    return Residuals(centre + fit.offset, by_row_blocks(base, *fit.fitted.shape), -share[None])


def tune(
    distances: Floats, responses: Floats, kernel: Kernel, candidates: tuple[float, ...] | None
) -> tuple[float, Floats]:
    """Return the bandwidth with the least leave-one-out error, and its (n, D) residuals."""
    responses = despike_training(responses, len(responses))
    others, centred = _without_self(distances, 0), responses - responses[0]
    widest_first = (
        candidates[::-1]
        if candidates
        else (distance_quantiles(distances, (0.5,))[0] * 4 * 0.65 ** np.arange(14)).tolist()
    )
    best, least, errors = widest_first[0], np.inf, np.empty(centred.shape)
    for bandwidth in widest_first:
        shares = weights(others, kernel, bandwidth)[0]
        may_stop = not candidates and least < np.inf
        if may_stop and np.median((shares**2).sum(axis=1)) > 1 / _MIN_NEIGHBORS:
            break
        np.subtract(centred, np.matmul(shares, centred, out=errors), out=errors)
        if (error := float(np.abs(errors, out=errors).mean())) < least * (1 - 1e-9):
            best, least = bandwidth, error
    np.matmul(weights(others, kernel, best)[0], centred, out=errors)
    return best, np.subtract(centred, errors, out=errors)


def default_bandwidth(distances: Floats, kernel: Kernel) -> float:
    """Return an untuned bandwidth that is wide enough to give every curve neighbours."""
    loneliest = float(_without_self(distances, 0).min(axis=1).max())
    bandwidth = max(distance_quantiles(distances, (0.5,))[0] / 2, loneliest)
    return bandwidth if kernel == "gaussian" else 2.5 * bandwidth


def distance_quantiles(distances: Floats, fractions: tuple[float, ...]) -> tuple[float, ...]:
    """Return lower quantiles of the positive distances; if there are none, any bandwidth serves."""
    positive = distances[np.triu(distances, 1) > 0]
    if not len(positive):
        return (1.0,)
    return tuple(np.unique(np.quantile(positive, fractions, method="lower")).tolist())


def _without_self(distances: Floats, first: int) -> Floats:
    others = distances.copy()
    np.fill_diagonal(others[:, first:], np.inf)
    return others


def _log_kernel(distances: Floats, kernel: Kernel, bandwidth: float) -> Floats:
    with np.errstate(over="ignore", divide="ignore"):
        scaled = distances / bandwidth
        return -0.5 * scaled**2 if kernel == "gaussian" else np.log1p(-np.minimum(scaled, 1))
