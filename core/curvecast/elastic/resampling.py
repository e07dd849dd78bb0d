"""From any grid to the even one on which curves are aligned."""

import numpy as np
from scipy import sparse

from curvecast.arrays import Floats
from curvecast.elastic.options import MAX_POINTS


def unit_times(grid: Floats) -> Floats:
    """Return the grid scaled to run from 0 to 1."""
    times: Floats = (grid - grid[0]) / (grid[-1] - grid[0])
    return times


def transform(curves: Floats, matrix: Floats | sparse.csr_array) -> Floats:
    """Return curves @ matrix.T. Unlike with BLAS, no row's rounding depends on the other rows."""
    return np.ascontiguousarray((sparse.csr_array(matrix) @ curves.T).T)


def resample(curves: Floats, times: Floats) -> Floats:
    """Return the curves on an even grid over [0, 1] that resolves `times`, up to MAX_POINTS."""
    finest = max(float(np.diff(times).min()), 1 / MAX_POINTS)
    points = min(round(1 / finest) + 1, MAX_POINTS)
    even = np.linspace(0, 1, points)
    if points == len(times) and np.allclose(times, even, rtol=0, atol=1e-6):
        return curves
    cell = np.clip(np.searchsorted(times, even, side="right") - 1, 0, len(times) - 2)
    share = (even - times[cell]) / (times[cell + 1] - times[cell])
    return curves[:, cell] + share * (curves[:, cell + 1] - curves[:, cell])
