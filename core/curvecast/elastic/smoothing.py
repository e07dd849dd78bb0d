"""Linear smoothers for curves on an even grid. Unsmoothed, the aligner would match noise."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse import csr_array

from curvecast._runtime.compiled import compiled
from curvecast.arrays import MATRIX, VECTOR, Floats

_KERNEL_REACH = 4.7
"""Widths beyond which a Gaussian's weight is dropped."""


Smoother: TypeAlias = Callable[[Floats], Floats]
"""Smooths (n, T) curves, so that no bit of one depends on the others."""


def basis_smoother(kind: str, size: int, points: int) -> Smoother:
    """Return the least-squares fit of `size` Fourier functions or cubic B-splines."""
    basis = _fourier(size, points) if kind == "fourier" else _splines(size, points)
    orthonormal = np.linalg.qr(basis)[0]
    # Sparse though they are full, because a BLAS product rounds a row by its place in the batch.
    onto, back = csr_array(orthonormal.T), csr_array(orthonormal)
    return lambda curves: np.ascontiguousarray((back @ (onto @ curves.T)).T)


def kernel_smoother(widths: Floats) -> Smoother:
    """Return local linear regression with a Gaussian kernel of standard deviation `widths[t]`.

    Widths are shares of the domain, and may be 0.
    """
    return lambda curves: _local_linear(np.ascontiguousarray(curves), np.ascontiguousarray(widths))


def kernel_weights(widths: Floats) -> Floats:
    """Return the matrix of `kernel_smoother`."""
    weights = np.zeros((len(widths), len(widths)))
    for t, row in enumerate(weights):
        _fill_weights(widths[t], t, row)
    return weights


@compiled("UniTuple(int64, 2)(float64, int64, float64[::1])")
def _fill_weights(share: float, t: int, weights: Floats) -> tuple[int, int]:
    """Fill in the weights of the points near `t`, and return the range of those.

    A point at the gap g weighs K(g)·(S₂ − S₁g), where Sₖ = ΣK(g)gᵏ (Fan and Gijbels 1996).
    """
    # At a quarter of a step the neighbours have next to no weight, but still fix the line.
    width = max(share * (len(weights) - 1), 0.25)
    reach = math.ceil(_KERNEL_REACH * width) - 1
    low, high = max(t - reach, 0), min(t + reach + 1, len(weights))
    first = second = total = 0.0
    for k in range(low, high):
        gap = (k - t) / width
        weights[k] = math.exp(-0.5 * gap * gap)
        first, second = first + weights[k] * gap, second + weights[k] * gap * gap
    for k in range(low, high):
        weights[k] *= second - first * (k - t) / width
        total += weights[k]
    for k in range(low, high):
        weights[k] /= total
    return low, high


@compiled(f"float64[:, ::1]({MATRIX}, {VECTOR})")
def _local_linear(curves: Floats, widths: Floats) -> Floats:
    smoothed, weights = np.empty(curves.shape), np.empty(len(widths))
    for t in range(len(widths)):
        low, high = _fill_weights(widths[t], t, weights)
        for row in range(len(curves)):
            value = 0.0
            for k in range(low, high):
                value += weights[k] * curves[row, k]
            smoothed[row, t] = value
    return smoothed


def _fourier(size: int, points: int) -> Floats:
    """Return 1, sin, cos, sin, cos, …, with a period one step longer than the grid."""
    order = np.arange(size)
    angles = 2 * np.pi * np.arange(points)[:, None] / points * ((order + 1) // 2)
    return np.where(order % 2, np.sin(angles), np.cos(angles))


def _splines(size: int, points: int) -> Floats:
    knots = np.pad(np.linspace(0, 1, size - 2), 3, mode="edge")
    basis: Floats = BSpline.design_matrix(np.linspace(0, 1, points), knots, 3).toarray()
    return basis
