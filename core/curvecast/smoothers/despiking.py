"""Lone wild values in a curve, taken back towards their neighbours before a smoother sees them.

This is Hampel's filter, a running median of five with a threshold, but with a soft edge: a value at
d from the median stays up to the limit L, and beyond it is moved to d·(L/|d|)³. So a forecast does
not jump as a reading passes the limit. A change that lasts moves the median, and is kept whole.
"""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import MATRIX, Floats, Singles

_MARGIN = 1.5


def spike_limit(residuals: Floats | Singles) -> float:
    """Return L for (n, m) residuals: 1.5 times the largest step in all but a few of the curves.

    Where most curves are all but equal, any other would look wild, and L is infinite.
    """
    if not residuals.size:
        return np.inf
    steps = np.sort(np.abs(np.diff(residuals, axis=1, prepend=0)).max(axis=1))
    usual, large = (float(steps[int(share * (len(steps) - 1))]) for share in (0.5, 0.95))
    return _MARGIN * large if usual > 0 else np.inf


def despiked(residuals: Floats, limit: float) -> Floats:
    """Filter (…, m) residuals. If none is wild, the same array is returned.

    The last value is compared with the one before it, so it takes two to make a new level.

    >>> despiked(np.array([1.0, 1, 1000, 1, 1, 50, 50]), 5).round(2)
    array([ 1.,  1.,  1.,  1.,  1., 50., 50.])
    """
    rows = np.ascontiguousarray(np.atleast_2d(residuals), np.float64)
    kept = np.empty(rows.shape)
    return kept.reshape(residuals.shape) if _filter(rows, limit, kept) else residuals


@compiled(f"boolean({MATRIX}, float64, float64[:, ::1])")
def _filter(rows: Floats, limit: float, kept: Floats) -> bool:
    """Fill `kept`, and say whether any value was wild. Before a row's start its values are 0."""
    count, window, found = rows.shape[1], np.empty(5), False
    for i in range(len(rows)):
        for t in range(count):
            kept[i, t] = value = rows[i, t]
            if abs(value) <= limit / 2:
                continue
            for k in range(5):  # Insertion sort.
                at = t - 2 + k if t - 2 + k < count else count - 2
                entry, place = rows[i, at] if at >= 0 else 0.0, k
                while place and window[place - 1] > entry:
                    window[place], place = window[place - 1], place - 1
                window[place] = entry
            deviation = value - window[2]
            if abs(deviation) > limit:
                kept[i, t], found = window[2] + deviation * (limit / abs(deviation)) ** 3, True
    return found


@dataclass(frozen=True, eq=False)
class Despiker:
    """The filter for curves, whose residuals are taken from the (m,) `centre`."""

    centre: Floats
    limit: float

    @classmethod
    def fit(cls, curves: Floats) -> "Despiker":
        """Learn from (n, m) curves, which must not calibrate."""
        centre = np.median(curves, axis=0)
        return cls(centre, spike_limit(curves - centre))

    def __call__(self, curves: Floats) -> Floats:
        """Filter (k, m) curves. What is not wild stays to the last bit."""
        residuals = curves - self.centre
        kept = despiked(residuals, self.limit)
        return (
            curves if kept is residuals else np.where(kept == residuals, curves, self.centre + kept)
        )


def despike_training(responses: Floats, size: int) -> Floats:
    """Filter the first `size` of (n, D) responses. Those that calibrate must stay as they are."""
    if not size or responses.shape[1] < 5:
        return responses
    training = responses[:size]
    kept = Despiker.fit(training)(training)
    return responses if kept is training else np.concatenate([kept, responses[size:]])
