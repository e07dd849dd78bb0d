"""The template's prominent peaks and troughs, read off the amplitude and phase bands."""

import numpy as np
from scipy.signal import find_peaks

from curvecast.arrays import Arrays, Floats
from curvecast.results.prediction import AmplitudeBand, Estimate, Landmark, PhaseBand

_PROMINENCE = 0.1
"""Of the template's range."""


def find_landmarks(template: Floats) -> Arrays:
    """Return the grid indices of the template's prominent `peak`s and `trough`s."""
    span = float(np.ptp(template))
    if span <= 1e-12 * np.abs(template).max():
        return {"peak": np.arange(0), "trough": np.arange(0)}
    # Rounding keeps a flat top flat in any unit.
    shape = ((template - template.min()) / span).round(9)
    return {
        kind: find_peaks(sign * shape, prominence=_PROMINENCE)[0]
        for kind, sign in (("peak", 1), ("trough", -1))
    }


def read_landmarks(
    found: Arrays, grid: Floats, amplitude: AmplitudeBand, phase: PhaseBand
) -> tuple[Landmark, ...]:
    """Return each landmark at each level, in the order of time."""
    landmarks = []
    for index in sorted([*found["peak"].tolist(), *found["trough"].tolist()]):
        time = float(grid[index])
        # Between two knots a warp is known only to lie between its values at them.
        before = int(phase.grid.searchsorted(time, side="right")) - 1
        after = before + int(phase.grid[before] < time)
        point = float(np.interp(time, phase.grid, phase.point))
        for timing, height in zip(phase.intervals, amplitude.intervals, strict=True):
            landmarks.append(
                Landmark(
                    kind="peak" if index in found["peak"] else "trough",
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
