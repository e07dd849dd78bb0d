"""Products of a few long rows, for compiled code. At this size BLAS would cost more to call."""

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import NEW_SINGLES, SINGLE_MATRIX, Singles


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, {SINGLE_MATRIX})", fastmath=VECTORISED)
def combine(coefficients: Singles, rows: Singles) -> Singles:
    """Return `coefficients @ rows`. Zero coefficients cost nothing."""
    sums = np.zeros((len(coefficients), rows.shape[1]), np.float32)
    for a in range(len(coefficients)):
        for k in range(len(rows)):
            coefficient = coefficients[a, k]
            if coefficient != 0:
                for i in range(rows.shape[1]):
                    sums[a, i] += coefficient * rows[k, i]
    return sums


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, {SINGLE_MATRIX}, int64)", fastmath=VECTORISED)
def inner_products(left: Singles, right: Singles, count: int) -> Singles:
    """Return `left[:, :count] @ right[:, :count].T`."""
    products = np.empty((len(left), len(right)), np.float32)
    for a in range(len(left)):
        for b in range(len(right)):
            total = np.float32(0)
            for i in range(count):
                total += left[a, i] * right[b, i]
            products[a, b] = total
    return products


@compiled(f"void({NEW_SINGLES}, int64, {SINGLE_MATRIX})")
def put_rows(table: Singles, first: int, rows: Singles) -> None:
    """Do `table[first : first + len(rows)] = rows`, which numba compiles and runs far slower."""
    for k in range(len(rows)):
        for i in range(rows.shape[1]):
            table[first + k, i] = rows[k, i]
