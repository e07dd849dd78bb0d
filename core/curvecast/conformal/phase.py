"""Bands that hold a whole warp of [0, 1] at its knots."""

from collections.abc import Sequence

import numpy as np

from curvecast.arrays import Floats
from curvecast.conformal.intervals import Edges, Scales, euclidean_radius
from curvecast.smoothers.residuals import Residuals


def root_increments(warps: Floats) -> Floats:
    """Return ψ = √(increments of γ), the unit vectors that the Fisher-Rao score compares."""
    return np.sqrt(np.maximum(np.diff(warps, axis=1), 0))


def fisher_rao_envelope(residuals: Residuals, _: Scales, levels: Sequence[float]) -> Edges:
    """Return, at the inner knots, the envelope of the warps whose ψ is within ρ of m.

    On the unit sphere that ball is a cap of angle θ about m/‖m‖. If g is the warp of that centre,
    the cap's warps reach sin²(arcsin √g(t) ± θ).
    """
    squares = np.cumsum(residuals.centre**2)
    radii = euclidean_radius(residuals, levels)
    cosines = (1 + squares[-1] - radii**2) / (2 * np.sqrt(squares[-1]))
    angles = np.arccos(cosines.clip(-1, 1))[:, None]
    centre = squares[:-1] / squares[-1]
    latitude = np.arcsin(np.sqrt(centre))
    return Edges(
        centre,
        np.sin(np.maximum(latitude - angles, 0)) ** 2,
        np.sin(np.minimum(latitude + angles, np.pi / 2)) ** 2,
    )


def tighten(inner: Edges) -> Edges:
    """Pin the ends, and drop what no increasing warp can reach. The point becomes a warp."""
    lower = np.maximum.accumulate(_pin(inner.lower), axis=1)
    upper = _minimum_from_right(_pin(inner.upper))
    point = _pin(inner.point)
    point = (np.maximum.accumulate(point) + _minimum_from_right(point)) / 2
    point = np.minimum(np.maximum(point, lower.max(axis=0)), upper.min(axis=0))
    # Edges cross only where no warp fits the band; it then shrinks to the point.
    return Edges(point, np.minimum(lower, point), np.maximum(upper, point))


def _pin(inner: Floats) -> Floats:
    pinned = np.empty((*inner.shape[:-1], inner.shape[-1] + 2))
    pinned[..., 0], pinned[..., 1:-1], pinned[..., -1] = 0, inner.clip(0, 1), 1
    return pinned


def _minimum_from_right(values: Floats) -> Floats:
    return np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1]
