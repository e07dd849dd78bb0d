"""Bands for a warp of [0, 1] at its knots."""

from collections.abc import Sequence

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import MATRIX, VECTOR, Floats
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
    contiguous = np.ascontiguousarray
    return Edges(
        *_tighten(contiguous(inner.point), contiguous(inner.lower), contiguous(inner.upper))
    )


def loosen(inner: Edges) -> Edges:
    """Pin the ends of a pointwise band, and widen it until its edges rise. The point is a warp.

    `tighten` would carry a miss at one knot over to the next.
    """
    point = np.ascontiguousarray(inner.point)
    warp = (_monotone(point, True) + _monotone(point, False)) / 2
    lower = [_monotone(np.ascontiguousarray(edge), False) for edge in inner.lower]
    upper = [_monotone(np.ascontiguousarray(edge), True) for edge in inner.upper]
    return Edges(warp, np.minimum(lower, warp), np.maximum(upper, warp))


@compiled(f"float64[::1]({VECTOR}, boolean)")
def _monotone(inner: Floats, upwards: bool) -> Floats:
    """Return the least increasing curve from 0 to 1 above `inner`, or else the greatest below."""
    pinned = np.empty(len(inner) + 2)
    pinned[0], pinned[-1] = 0, 1
    for k in range(len(inner)):
        if upwards:
            pinned[k + 1] = max(pinned[k], min(inner[k], 1))
        else:
            pinned[-k - 2] = min(pinned[-k - 1], max(inner[-k - 1], 0))
    return pinned


@compiled(f"Tuple((float64[::1], float64[:, ::1], float64[:, ::1]))({VECTOR}, {MATRIX}, {MATRIX})")
def _tighten(point: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    levels, knots = len(lower), len(point) + 2
    lowers, uppers = np.empty((levels, knots)), np.empty((levels, knots))
    for level in range(levels):
        rising, falling = _monotone(lower[level], True), _monotone(upper[level], False)
        for k in range(knots):
            lowers[level, k], uppers[level, k] = rising[k], falling[k]
    warp, below = _monotone(point, True), _monotone(point, False)
    for k in range(knots):
        warp[k] = (warp[k] + below[k]) / 2
        for level in range(levels):
            warp[k] = max(warp[k], lowers[level, k])
        for level in range(levels):
            warp[k] = min(warp[k], uppers[level, k])
        # Edges cross only where no warp fits the band; it then shrinks to the point.
        for level in range(levels):
            lowers[level, k] = min(lowers[level, k], warp[k])
            uppers[level, k] = max(uppers[level, k], warp[k])
    return warp, lowers, uppers
