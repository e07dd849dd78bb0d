"""Smoothing before alignment, for curves on an even grid."""

import numpy as np
from scipy.interpolate import BSpline

from curvecast.arrays import Floats
from curvecast.elastic.resampling import transform


def smooth(curves: Floats, smoothing: str, width: float) -> Floats:
    points = curves.shape[1]
    kind, _, size = smoothing.partition(":")
    if size and int(size) < points:
        basis = np.linalg.qr({"fourier": _fourier, "spline": _spline}[kind](points, int(size)))[0]
        return transform(transform(curves, basis.T), basis)
    if width > 0:
        return transform(curves, gaussian(points, width))
    return curves


def gaussian(points: int, width: float) -> Floats:
    times = np.linspace(0, 1, points)
    gaps = (times - times[:, None]) / width
    weights = np.exp(-0.5 * gaps**2) * (np.abs(gaps) < 4.7)
    s1, s2 = ((weights * gaps**k).sum(axis=1, keepdims=True) for k in (1, 2))
    weights *= s2 - s1 * gaps
    return weights / weights.sum(axis=1, keepdims=True)


def choose_width(curves: Floats) -> float:
    points = curves.shape[1]
    if points < 12:
        return 0.0
    variation = np.abs(np.diff(curves)).sum(axis=1)
    width, chosen = 0.6 / (points - 1), 0.0
    while width < 0.06:
        after = np.abs(np.diff(transform(curves, gaussian(points, width)))).sum(axis=1)
        if np.median(after - 0.95 * variation) >= 0:
            break
        chosen, variation, width = width, after, width * 2**0.5
    return chosen


def _fourier(points: int, size: int) -> Floats:
    order = np.arange(size)
    angles = 2 * np.pi * np.arange(points)[:, None] / points * ((order + 1) // 2)
    return np.where(order % 2, np.sin(angles), np.cos(angles))


def _spline(points: int, size: int) -> Floats:
    knots = np.pad(np.linspace(0, 1, size - 2), 3, mode="edge")
    basis: Floats = BSpline.design_matrix(np.linspace(0, 1, points), knots, 3).toarray()
    return basis
