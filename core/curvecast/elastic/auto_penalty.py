"""The warping penalty of a series, chosen on readings that the warps have not seen.

Free warps follow noise for hours wherever a curve is flat. So every second stretch of each curve is
hidden, the curve is aligned without it, and the warped template predicts it. Stretches, not single
readings, since a warp can copy noise that neighbouring readings share. As in the one-standard-error
rule (Hastie, Tibshirani and Friedman 2009, section 7.10), the stiffest warps that predict about as
well as the best are taken.
"""

from dataclasses import replace

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.elastic.karcher import spaced_rows
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import Template, fit_template, register
from curvecast.elastic.srsf import divide

PENALTIES = (0.0, 1.0, 4.0, 8.0, 16.0)
"""Stiffer warps would predict real days no worse, but hide a real shift of the rush hour."""

_PILOT = 4.0
"""The penalty of the template that judges the others."""
_CURVES = 24
_STRETCHES = 24
_TOLERANCE = 0.1
"""An error within this share of the least is about as good."""


def choose_penalty(training: Floats, grid: Floats, smoothing: str) -> float:
    """Return the one of `PENALTIES` that suits the (n, T) training curves."""
    curves, options = spaced_rows(training, _CURVES), AlignmentOptions(smoothing, _PILOT)
    pilot = fit_template(curves, grid, options, refined=True)
    hidden = _hidden(*curves.shape)
    # A straight line across a stretch would cut off a peak, and the warp would make up for that.
    bridged = pilot.values + np.array(
        [
            np.interp(grid, grid[~gaps], deviations[~gaps])
            for deviations, gaps in zip(curves - pilot.values, hidden, strict=True)
        ]
    )
    errors = np.empty((len(PENALTIES), len(curves)))
    for row, penalty in zip(errors, PENALTIES, strict=True):
        reference = replace(pilot, penalty=penalty, refined=penalty > 0)
        warps = register(bridged, grid, reference, options).phase
        row[:] = _errors(curves, hidden, _warped(pilot, grid, warps))
    # Each curve has one vote, so that a wild one does not decide. Rounding errors have none.
    usual, floor = errors.mean(axis=0), 1e-9 * np.ptp(curves, axis=1) + 1e-300
    relative = ((errors + floor) / (usual + floor)).mean(axis=1)
    return PENALTIES[np.flatnonzero(relative <= (1 + _TOLERANCE) * relative.min())[-1]]


def _hidden(count: int, points: int) -> Mask:
    """Mark every second stretch, starting one point later in each curve. The ends stay."""
    length = max(1, round(points / _STRETCHES))
    hidden: Mask = (np.arange(points) + np.arange(count)[:, None]) // length % 2 == 0
    hidden[:, [0, -1]] = False
    return hidden


def _warped(template: Template, grid: Floats, warps: Floats) -> Floats:
    """Return the template at each curve's own timing, μ∘γ⁻¹."""
    return np.array([np.interp(grid, warp, template.values) for warp in warps])


def _errors(curves: Floats, hidden: Mask, shapes: Floats) -> Floats:
    """Fit a + b·shape to each curve's shown readings; return its mean error on the hidden ones."""
    shares = ~hidden / (~hidden).sum(axis=1, keepdims=True)
    curves, shapes = (rows - np.vecdot(rows, shares)[:, None] for rows in (curves, shapes))
    shapes = divide(shapes, np.abs(shapes).max(axis=1))
    squares = np.vecdot(shapes**2, shares)
    slopes = np.vecdot(curves * shapes, shares) / np.where(squares > 0, squares, 1)
    errors: Floats = (np.abs(curves - slopes[:, None] * shapes) * hidden).mean(axis=1)
    return errors
