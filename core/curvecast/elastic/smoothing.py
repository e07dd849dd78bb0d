"""Linear smoothers for curves on an even grid. Unsmoothed, the aligner would match noise."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse import csr_array

from curvecast.arrays import Floats

_KERNEL_REACH = 4.7
"""Widths beyond which a Gaussian's weight is dropped."""


@dataclass(frozen=True)
class Smoother:
    """Matrices that are applied in turn; with none, curves stay as they are.

    They are sparse also where they are full, because a BLAS product rounds a row according to
    its place in the batch.
    """

    factors: tuple[csr_array, ...] = ()

    def __call__(self, curves: Floats) -> Floats:
        """Return the (n, T) curves smoothed."""
        for factor in self.factors:
            curves = (factor @ curves.T).T
        return np.ascontiguousarray(curves)


def basis_smoother(kind: str, size: int, points: int) -> Smoother:
    """Return the least-squares fit of `size` Fourier functions or cubic B-splines."""
    basis = _fourier(size, points) if kind == "fourier" else _splines(size, points)
    orthonormal = np.linalg.qr(basis)[0]
    return Smoother((csr_array(orthonormal.T), csr_array(orthonormal)))


def kernel_smoother(widths: Floats) -> Smoother:
    """Return local linear regression with a Gaussian kernel of standard deviation `widths[t]`."""
    return Smoother((csr_array(kernel_weights(widths)),))


def kernel_weights(widths: Floats) -> Floats:
    """Return the matrix of `kernel_smoother`. Widths are shares of the domain, and may be 0."""
    steps = np.arange(len(widths))
    # At a quarter of a step the neighbours have next to no weight, but still fix the line.
    gaps = (steps - steps[:, None]) / np.maximum(widths * steps[-1], 0.25)[:, None]
    weights: Floats = np.exp(
        -0.5 * gaps**2, where=np.abs(gaps) < _KERNEL_REACH, out=np.zeros_like(gaps)
    )
    first, second = ((weights * power).sum(axis=1, keepdims=True) for power in (gaps, gaps**2))
    weights *= second - first * gaps
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def _fourier(size: int, points: int) -> Floats:
    """Return 1, sin, cos, sin, cos, …, with a period one step longer than the grid."""
    order = np.arange(size)
    angles = 2 * np.pi * np.arange(points)[:, None] / points * ((order + 1) // 2)
    return np.where(order % 2, np.sin(angles), np.cos(angles))


def _splines(size: int, points: int) -> Floats:
    knots = np.pad(np.linspace(0, 1, size - 2), 3, mode="edge")
    basis: Floats = BSpline.design_matrix(np.linspace(0, 1, points), knots, 3).toarray()
    return basis
