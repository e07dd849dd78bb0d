"""Fit a template to training curves, and split curves into amplitude and phase against it."""

import numpy as np

from curvecast.arrays import Arrays, Floats
from curvecast.elastic.aligners import best_warps
from curvecast.elastic.karcher import karcher_mean
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.resampling import resample, unit_times
from curvecast.elastic.smoothing import choose_width, smooth
from curvecast.elastic.srsf import norms, snap, srsf_of
from curvecast.elastic.warps import compose
from curvecast.prediction import Registration


def fit_template(training: Floats, grid: Floats, options: AlignmentOptions) -> Arrays:
    """Learn all that `register` needs from the (n, T) training curves; `values` is the template."""
    even = resample(training - training[:, :1], unit_times(grid))
    width = choose_width(even) if options.smoothing == "auto" else 0.0
    srsfs = srsf_of(smooth(even, options.smoothing, width))
    lengths = norms(srsfs)
    scale = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    learned = {
        "width": np.array(width),
        "scale": np.array(scale),
        "srsf": karcher_mean(snap(srsfs / scale), options),
    }
    return {**learned, "values": register(training, grid, learned, options).amplitude.mean(axis=0)}


def describe_smoothing(template: Arrays) -> str:
    """Name the smoothing that a template uses."""
    return f"gaussian:{float(template['width']):.3g}" if template["width"] else "none"


def register(
    curves: Floats, grid: Floats, template: Arrays, options: AlignmentOptions
) -> Registration:
    """Align the (n, T) curves to the template. No curve's result depends on the others."""
    times = unit_times(grid)
    even = resample(curves - curves[:, :1], times)
    smoothed = smooth(even, options.smoothing, float(template["width"]))
    warps = compose(
        best_warps(template["srsf"], snap(srsf_of(smoothed) / template["scale"]), options), times
    )
    phase = np.minimum(grid[0] + warps * (grid[-1] - grid[0]), grid[-1])
    phase[:, -1] = grid[-1]
    return Registration(amplitude=compose(smoothed, warps) + curves[:, :1], phase=phase)
