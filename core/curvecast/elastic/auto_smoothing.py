"""How widely to smooth at each time, learned from training curves on an even grid.

The kernel widens, from nothing, until noise is a small part of the curves' slopes. It stops
earlier wherever widening would remove a feature that the curves share, so that a sharp morning
peak survives beside a noisy afternoon. Cross-validation would not do: it aims at values, not
slopes, and takes correlated noise, such as weather, for signal.
"""

from math import comb

import numpy as np
from scipy.ndimage import gaussian_filter1d

from curvecast.arrays import Floats, Mask
from curvecast.elastic.smoothing import kernel_weights

_NOISE_SHARE = 0.1
"""Curves are smooth enough when noise is this share of their root-mean-square slope."""
_WIDEST = 0.05
_WIDENING = 2**0.25
_SHARED = 0.4
"""Detail is a feature if this share of its energy is in the mean of the curves, and…"""
_VISIBLE = 0.008
"""…one widening removes this much of it, in standard deviations of a curve."""
_TAPER = 0.1
"""The most that the width changes per unit of time."""
_DIFFERENCES = 6
"""Differences of this order leave noise and next to nothing of a smooth curve."""


def choose_widths(curves: Floats) -> Floats:
    """Return a kernel width for each point, as a share of the domain: all 0 for smooth curves."""
    points = curves.shape[1]
    ranges = np.ptp(curves, axis=1)
    curves = curves[ranges > 0] / ranges[ranges > 0, None]
    if len(curves) == 0 or points <= _DIFFERENCES:
        return np.zeros(points)
    curves /= curves.std(axis=1, keepdims=True)
    noise = _noise_levels(curves)
    limits = np.full(points, np.inf)
    width, wider, weights, smoothed = 0.0, 0.5 / (points - 1), np.eye(points), curves
    while wider < _WIDEST and _is_noisy(smoothed, noise, weights):
        weights = kernel_weights(np.full(points, wider))
        smoother = curves @ weights.T
        shared = _is_shared(smoothed - smoother, wider * (points - 1))
        limits[shared] = np.minimum(limits[shared], width)
        width, wider, smoothed = wider, wider * _WIDENING, smoother
    times = np.linspace(0, 1, points)
    tapered = np.minimum(limits, width) + _TAPER * np.abs(times - times[:, None])
    widths: Floats = tapered.min(axis=1)
    return widths


def _noise_levels(curves: Floats) -> Floats:
    """Estimate each curve's standard deviation of white noise."""
    mean_size = np.abs(np.diff(curves, _DIFFERENCES)).mean(axis=1)
    levels: Floats = mean_size * np.sqrt(np.pi / 2 / comb(2 * _DIFFERENCES, _DIFFERENCES))
    return levels


def _is_noisy(smoothed: Floats, noise: Floats, weights: Floats) -> bool:
    middle = len(weights) // 2
    noise_slopes = noise * np.linalg.norm(weights[middle + 1] - weights[middle - 1]) / 2
    slopes = np.sqrt((np.gradient(smoothed, axis=1) ** 2).mean(axis=1))
    return bool(np.median(noise_slopes - _NOISE_SHARE * slopes) > 0)


def _is_shared(detail: Floats, steps: float) -> Mask:
    """Say where the detail that a kernel `steps` wide removes is common to the curves."""
    energies = np.stack([detail.mean(axis=0) ** 2, (detail**2).mean(axis=0)])
    common, total = gaussian_filter1d(energies, max(2 * steps, 3), mode="constant")
    # Pure noise leaves 1/n of its energy in the mean, and by chance a few times that.
    share = _SHARED + (1 - _SHARED) * 3 / len(detail)
    shared: Mask = common > _VISIBLE**2 + share * total
    return shared
