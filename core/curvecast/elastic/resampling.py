"""From any grid to the even one on which curves are smoothed and aligned.

Here, as in all that registration calls, no row's rounding depends on the other rows.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from curvecast.arrays import Floats
from curvecast.elastic.options import MAX_POINTS

_MAX_REFINEMENT = 4


def unit_times(grid: Floats) -> Floats:
    """Return the grid scaled to run from 0 to 1."""
    times: Floats = (grid - grid[0]) / (grid[-1] - grid[0])
    return times


def even_points(times: Floats) -> int:
    """Return how many even points it takes to resolve the finest step of `times`, within limits."""
    finest = max(float(np.diff(times).min()), 1 / MAX_POINTS)
    # The 0.01 keeps rounding noise from deciding a count that ends in a half.
    return min(round(1 / finest + 0.01) + 1, _MAX_REFINEMENT * len(times), MAX_POINTS)


def resample(curves: Floats, times: Floats, points: int | None = None) -> Floats:
    """Return the curves, given at `times` from 0 to 1, at `points` even times (or `even_points`).

    Neither way of resampling adds a peak: fewer points are local averages, and more lie on a
    monotone cubic.
    """
    points = points or even_points(times)
    even = np.linspace(0, 1, points)
    if points == len(times) and np.abs(times - even).max() <= 1e-6:
        return curves
    if points < len(times):
        return _average(curves, times, even)
    # Times that are distinct on the grid may have been rounded together by scaling.
    distinct = np.append(True, np.diff(times) > 1e-12)
    with np.errstate(over="ignore"):  # The harmonic mean of slopes next to zero.
        cubic = PchipInterpolator(times[distinct], curves[:, distinct], axis=1)
    return np.ascontiguousarray(cubic(even))


def interpolate(curves: Floats, times: Floats, at: Floats) -> Floats:
    """Return each curve, linear between `times`, at its own row of `at`."""
    values = [np.interp(row, times, curve) for row, curve in zip(at, curves, strict=True)]
    return np.reshape(values, at.shape)


def _average(curves: Floats, times: Floats, even: Floats) -> Floats:
    """Return the mean of each curve, linear between `times`, over the cell around each point."""
    borders = np.concatenate([[0], (even[1:] + even[:-1]) / 2, [1]])
    knots = np.union1d(times, borders)
    values = interpolate(curves, times, np.broadcast_to(knots, (len(curves), len(knots))))
    areas = (values[:, 1:] + values[:, :-1]) * (np.diff(knots) / 2)
    cells = np.add.reduceat(areas, np.searchsorted(knots, borders[:-1]), axis=1)
    means: Floats = cells / np.diff(borders)
    return means
