"""Checks that turn what a caller passes into a grid and curves."""

from collections.abc import Sized

import numpy as np
from numpy.typing import ArrayLike

from curvecast.arrays import Floats
from curvecast.errors import InvalidCurves, InvalidGrid, InvalidInput

MAX_MAGNITUDE = 1e100
"""Squares and sums of values up to this size cannot overflow."""


def as_floats(values: ArrayLike, name: str, error: type[InvalidInput]) -> Floats:
    """Copy `values` into an array, with NaN for None; refuse infinite and enormous numbers."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as cause:
        raise error(f"{name} must hold numbers only: {cause}.") from None
    if isinstance(values, np.ma.MaskedArray):
        array[np.ma.getmaskarray(values)] = np.nan
    enormous = np.abs(array) > MAX_MAGNITUDE
    if enormous.any():
        raise error(
            f"{name}{np.argwhere(enormous)[0].tolist()} is {array[enormous][0]:g}; "
            f"use finite numbers within ±{MAX_MAGNITUDE:g}."
        )
    return array


def check_grid(grid: ArrayLike) -> Floats:
    """Return `grid` as a strictly increasing (T,) array with T ≥ 2."""
    points = as_floats(grid, "grid", InvalidGrid)
    if points.ndim != 1 or len(points) < 2:
        raise InvalidGrid("grid must be a flat list of at least 2 numbers.")
    if np.isnan(points).any():
        raise InvalidGrid(f"grid[{np.isnan(points).argmax()}] is not a number.")
    stalled = np.flatnonzero(np.diff(points) <= 0)
    if len(stalled):
        k = stalled[0] + 1
        fault = "repeats" if points[k] == points[k - 1] else "is below"
        raise InvalidGrid(
            f"grid must be strictly increasing, but grid[{k}] = {points[k]:g} "
            f"{fault} grid[{k - 1}] = {points[k - 1]:g}."
        )
    return points


def check_curves(curves: ArrayLike, points: int | None) -> Floats:
    """Return `curves` as a finite (n, T) array, where T is `points` if that is given."""
    if isinstance(curves, list | tuple):
        _refuse_ragged([len(curve) for curve in curves if isinstance(curve, Sized)])
    matrix = as_floats(curves, "curves", InvalidCurves)
    if matrix.shape == (0,) and points is not None:
        return matrix.reshape(0, points)
    if matrix.ndim != 2 or matrix.shape[1] < 2:
        raise InvalidCurves(
            f"curves has shape {matrix.shape}; pass one row per curve, of at least 2 values each."
        )
    if points is not None and matrix.shape[1] != points:
        raise InvalidCurves(f"The curves have {matrix.shape[1]} values but the grid has {points}.")
    if np.isnan(matrix).any():
        curve, point = np.argwhere(np.isnan(matrix))[0]
        raise InvalidCurves(
            f"Curve {curve} is NaN at point {point}; fill the gap or leave the curve out."
        )
    return matrix


def _refuse_ragged(lengths: list[int]) -> None:
    for index, length in enumerate(lengths):
        if length != lengths[0]:
            raise InvalidCurves(
                f"Curve {index} has {length} values but curve 0 has {lengths[0]}; "
                "every curve needs one value per grid point."
            )


def to_unit_interval(times: Floats, grid: Floats) -> Floats:
    """Scale `times` so that the grid runs from 0 to 1."""
    scaled: Floats = (times - grid[0]) / (grid[-1] - grid[0])
    return scaled


def interpolate(curves: Floats, grid: Floats, times: Floats) -> Floats:
    """Read (n, T) curves at `times`, linearly between grid points and exactly on them."""
    left = np.clip(np.searchsorted(grid, times, side="right") - 1, 0, len(grid) - 1)
    right = np.minimum(left + 1, len(grid) - 1)
    gap = np.where(right > left, grid[right] - grid[left], 1.0)
    before = curves.take(left, axis=1)
    values: Floats = before + (times - grid[left]) / gap * (curves.take(right, axis=1) - before)
    return values
