"""The template's prominent peaks and troughs, read off the amplitude and phase bands."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from curvecast.arrays import Floats, Ints
from curvecast.results.bands import AmplitudeBand, PhaseBand
from curvecast.results.prediction import Estimate, Landmark

_PROMINENCE = 0.1
"""Of the template's range."""


@dataclass(frozen=True, eq=False)
class Extrema:
    """Grid indices."""

    peaks: Ints
    troughs: Ints


def find_extrema(template: Floats) -> Extrema:
    """Return the prominent peaks and troughs of a (T,) template."""
    span = float(np.ptp(template))
    if span <= 1e-12 * np.abs(template).max():
        return Extrema(np.arange(0), np.arange(0))
    # Rounding keeps a flat top flat in any unit.
    shape = ((template - template.min()) / span).round(9)
    return Extrema(*(find_peaks(sign * shape, prominence=_PROMINENCE)[0] for sign in (1, -1)))


def read_landmarks(
    found: Extrema, grid: Floats, amplitude: AmplitudeBand, phase: PhaseBand
) -> tuple[Landmark, ...]:
    """Return each landmark at each level, in the order of time."""
    peaks = set(found.peaks.tolist())
    indices = sorted([*peaks, *found.troughs.tolist()])
    times = grid[indices]
    # Between two knots a warp is known only to lie between its values at them.
    befores, afters = phase.grid.searchsorted(times, "right") - 1, phase.grid.searchsorted(times)
    points = np.interp(times, phase.grid, phase.point)
    landmarks = []
    for index, time, point, before, after in zip(
        indices, times.tolist(), points.tolist(), befores.tolist(), afters.tolist(), strict=True
    ):
        for timing, height in zip(phase.intervals, amplitude.intervals, strict=True):
            landmarks.append(
                Landmark(
                    kind="peak" if index in peaks else "trough",
                    template_time=time,
                    level=timing.level,
                    time=Estimate(point, timing.lower.item(before), timing.upper.item(after)),
                    value=Estimate(
                        amplitude.point.item(index),
                        height.lower.item(index),
                        height.upper.item(index),
                    ),
                )
            )
    return tuple(landmarks)
