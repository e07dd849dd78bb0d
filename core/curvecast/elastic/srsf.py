"""Square-root slope functions (SRSFs) of curves on an even grid over [0, 1], one curve per row."""

import numpy as np

from curvecast.arrays import Floats

_RESOLUTION = 2.0**-10


def srsf_of(curves: Floats) -> Floats:
    """Return q = sign(f′)√|f′|, with f′ from central differences."""
    slopes = np.gradient(curves, axis=-1)
    srsfs: Floats = np.sign(slopes) * np.sqrt(np.abs(slopes)) * (curves.shape[-1] - 1) ** 0.5
    return srsfs


def curve_of(srsfs: Floats) -> Floats:
    """Return f(t) = ∫₀ᵗ q|q| by the trapezoid rule."""
    slopes = srsfs * np.abs(srsfs)
    curves = np.zeros_like(slopes)
    curves[..., 1:] = np.cumsum(slopes[..., 1:] + slopes[..., :-1], axis=-1)
    curves /= 2 * (srsfs.shape[-1] - 1)
    return curves


def norms(srsfs: Floats) -> Floats:
    """Return the L² norm of each SRSF, taken as linear between grid points."""
    peaks = np.abs(srsfs).max(axis=-1)
    scaled = divide(srsfs, peaks)
    left, right = scaled[..., :-1], scaled[..., 1:]
    # A running sum adds in one order, whatever the layout and number of the rows.
    squares = np.cumsum(left * left + left * right + right * right, axis=-1)[..., -1]
    lengths: Floats = peaks * np.sqrt(squares / (3 * left.shape[-1]))
    return lengths


def divide(srsfs: Floats, sizes: Floats) -> Floats:
    """Divide each SRSF by its size, leaving one of size 0 as it is."""
    return srsfs / np.where(sizes > 0, sizes, 1)[..., None]


def snap(srsfs: Floats) -> Floats:
    """Round each SRSF to about a thousandth of its norm.

    A change of unit or offset disturbs the last bits of a curve, and the square root magnifies
    that wherever it is flat. Rounding removes the noise, so that ties between warps fall the same
    way. The factor 1.1 keeps a norm of exactly 1 off the border between two step sizes.
    """
    steps = np.ldexp(_RESOLUTION, np.frexp(1.1 * norms(srsfs))[1] - 1)[..., None]
    snapped: Floats = np.rint(srsfs / steps) * steps + 0.0
    return snapped
