"""Fit a template to training curves, and split curves into amplitude and phase against it.

A curve f with SRSF q has the phase γ = argmin ‖μ − (q∘γ)√γ′‖ and the amplitude f∘γ, where μ is the
Karcher mean of the training SRSFs (Srivastava, Wu, Kurtek, Klassen and Marron 2011,
arXiv:1103.3817).
"""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats
from curvecast.elastic.aligners import best_warps
from curvecast.elastic.auto_smoothing import choose_widths
from curvecast.elastic.karcher import karcher_mean, spaced_rows
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.resampling import even_points, interpolate, resample, unit_times
from curvecast.elastic.smoothing import Smoother, basis_smoother, kernel_smoother
from curvecast.elastic.srsf import divide, norms, snap, srsf_of
from curvecast.elastic.warps import compose
from curvecast.results.prediction import Registration

_MAX_TRAINING = 500
"""More curves than this no longer change a template visibly."""
_BATCH_VALUES = 200_000
_COARSE_POINTS = range(6, 50)
"""Grids on which a whole step is a large shift. They are aligned at half steps."""
_TIE_PENALTY = 1e-4
"""Added to the penalty. Where curves are flat every warp fits, and this picks the straightest."""
_MAX_NORM = 3.0
"""No SRSF weighs more in the mean than one of this many times the median norm."""
_MAX_DEVIATION = 10.0
"""In the template's values, no curve strays further than this many times the typical curve."""


@dataclass(frozen=True)
class Basis:
    """Smoothing by `size` functions of a `kind`, `fourier` or `spline`."""

    kind: str
    size: int


@dataclass(frozen=True, eq=False)
class LocalLinear:
    """Smoothing by a Gaussian kernel, with a width at each point as a share of the domain."""

    widths: Floats


@dataclass(frozen=True, eq=False)
class Reference:
    """What curves are aligned to, and how they are prepared for it.

    Attributes:
        scale: the training SRSFs' median norm. Dividing by it frees the penalty from the unit.
        srsf: the Karcher mean of the scaled SRSFs.
        penalty: λ, on warping.
        refined: whether warps may pass between the grid's points.
    """

    smoothing: Basis | LocalLinear | None
    scale: float
    srsf: Floats
    penalty: float
    refined: bool


@dataclass(frozen=True, eq=False)
class Template(Reference):
    """A reference, with the (T,) mean `values` of the training curves once aligned to it."""

    values: Floats


def fit_template(
    training: Floats, grid: Floats, options: AlignmentOptions, *, refined: bool = False
) -> Template:
    """Learn all that `register` needs from the (n, T) training curves. A penalty of `auto` is 0."""
    penalty = 0.0 if isinstance(options.penalty, str) else options.penalty
    training = spaced_rows(training, _MAX_TRAINING)
    times, shapes = unit_times(grid), training - training[:, :1]
    even = resample(shapes, times)
    learned = _choose_smoothing(shapes, times, even.shape[1], options.smoothing)
    srsfs = _srsfs(_smoother(learned, even.shape[1])(even))
    lengths = norms(srsfs)
    scale = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    srsfs = snap(divide(srsfs, np.maximum(scale, lengths / _MAX_NORM)))
    mean = karcher_mean(srsfs, penalty + _TIE_PENALTY, options.aligner, refined=refined)
    reference = Reference(learned, float(scale), mean, penalty, refined)
    # Integrating the mean SRSF instead would flatten the peaks and drift off the curves' level.
    aligned = register(training, grid, reference, options).amplitude
    return Template(**vars(reference), values=_winsorised_mean(aligned))


def register(
    curves: Floats, grid: Floats, template: Reference, options: AlignmentOptions
) -> Registration:
    """Align (n, T) curves to the template. No bit of a curve's result depends on the others."""
    times = unit_times(grid)
    amplitude, phase = np.empty(curves.shape), np.empty(curves.shape)
    smoother = _smoother(template.smoothing, even_points(times))
    penalty, batch = template.penalty + _TIE_PENALTY, max(1, _BATCH_VALUES // len(times))
    for at in (slice(row, row + batch) for row in range(0, len(curves), batch)):
        # Without its offset a constant curve is 0, which no rounding disturbs.
        starts = curves[at, :1]
        smoothed = smoother(resample(curves[at] - starts, times))
        srsfs = snap(_srsfs(smoothed) / template.scale)
        found = best_warps(template.srsf, srsfs, penalty, options.aligner, refined=template.refined)
        warps = compose(found, times)
        phase[at] = _in_grid_units(warps, grid, times)
        if template.smoothing:
            amplitude[at] = starts + compose(smoothed, warps)
        else:
            amplitude[at] = interpolate(curves[at], grid, phase[at])
    return Registration(amplitude=amplitude, phase=phase)


def describe_smoothing(template: Reference) -> str:
    """Return `none`, a basis as in `spline:20`, or the kernel's widths: `gaussian:0.005-0.02`."""
    smoothing = template.smoothing
    if isinstance(smoothing, LocalLinear):
        ends = (f"{width:.2g}" for width in (smoothing.widths.min(), smoothing.widths.max()))
        return f"gaussian:{'-'.join(dict.fromkeys(ends))}"
    return f"{smoothing.kind}:{smoothing.size}" if smoothing else "none"


def _choose_smoothing(
    curves: Floats, times: Floats, points: int, smoothing: str
) -> Basis | LocalLinear | None:
    if smoothing == "auto":
        # Points that resampling adds between readings would hide the noise.
        widths = choose_widths(resample(curves, times, min(points, len(times))))
        at_points = compose(widths[None], np.linspace(0, 1, points))[0]
        return LocalLinear(at_points) if widths.any() else None
    kind, _, size = smoothing.partition(":")
    # A basis with a function for every point fits any curve exactly.
    return Basis(kind, int(size)) if size and int(size) < points else None


def _smoother(smoothing: Basis | LocalLinear | None, points: int) -> Smoother:
    if isinstance(smoothing, Basis):
        return basis_smoother(smoothing.kind, smoothing.size, points)
    return kernel_smoother(smoothing.widths) if smoothing else np.ascontiguousarray


def _srsfs(even: Floats) -> Floats:
    points = even.shape[1]
    if points in _COARSE_POINTS:
        even = resample(even, np.linspace(0, 1, points), 2 * points - 1)
    return srsf_of(even)


def _in_grid_units(warps: Floats, grid: Floats, times: Floats) -> Floats:
    # Where a warp leaves a time in place, up to rounding, it gives that very grid point.
    moved = np.abs(warps - times) > 1e-12
    phase = np.where(moved, grid[0] + warps * (grid[-1] - grid[0]), grid)
    rising: Floats = np.minimum(np.maximum.accumulate(phase, axis=1), grid[-1])
    return rising


def _winsorised_mean(curves: Floats) -> Floats:
    centre = np.median(curves, axis=0)
    deviations = curves - centre
    limit = _MAX_DEVIATION * np.median(np.abs(deviations).max(axis=1))
    mean: Floats = centre + np.clip(deviations, -limit, limit).mean(axis=0)
    return mean
