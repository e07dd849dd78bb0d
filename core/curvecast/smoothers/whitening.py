"""The inverse Cholesky factor, which every ridge computation is read from."""

import numpy as np
from scipy.linalg import lapack

from curvecast.arrays import Floats

_BLOCK = 110


def whitener(covariance: Floats) -> Floats:
    """Return the lower-triangular M with MᵀM = K⁻¹, for a positive definite K.

    Row i of M·Y is curve i's residual from the curves before it, times M[i, i]. The work is done
    in matrix products, since scipy's LAPACK would hold the GIL throughout and stall other threads.
    """
    factor = np.zeros(covariance.shape)
    _fill(factor, covariance)
    return factor


def _fill(factor: Floats, covariance: Floats) -> None:
    if len(covariance) <= _BLOCK:
        root, failed = lapack.dpotrf(covariance, lower=True)
        if failed:
            raise np.linalg.LinAlgError("The covariance matrix is not positive definite.")
        factor[:] = lapack.dtrtri(root, lower=True)[0]
        return
    top, rest = slice(len(covariance) // 2), slice(len(covariance) // 2, None)
    _fill(factor[top, top], covariance[top, top])
    whitened = covariance[rest, top] @ factor[top, top].T
    _fill(factor[rest, rest], covariance[rest, rest] - whitened @ whitened.T)
    factor[rest, top] = -factor[rest, rest] @ (whitened @ factor[top, top])
