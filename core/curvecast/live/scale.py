"""How large each error was expected to be: σᵢ(t) = s(t)·(1 + dᵢ(t))².

s is the usual size of the errors at that time. The difficulty d is predicted at a few knots, as in
locally weighted conformal inference (Lei, G'Sell, Rinaldo, Tibshirani and Wasserman 2018). It is
a root of the errors' size, which keeps a few very bad periods from deciding the fit. A period's own
errors are left out of both, as the new period's must be.
"""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import NEW_SINGLES, SINGLE_MATRIX, SINGLE_VECTOR, Mask, Singles
from curvecast.live.axis import HOUR, Axis, knots, smooth
from curvecast.live.context import Context
from curvecast.live.difficulty import difficulty_factors
from curvecast.live.products import combine

_FLOOR = 0.05
"""No time's usual size is under this share of the mean."""
_REACH = 9 * HOUR
"""Over √n: how far along the period the usual size is averaged."""


@dataclass(frozen=True, eq=False)
class Scale:
    """The (D, n + 1) σ. A time is `quiet` where the floor holds s up."""

    sizes: Singles
    quiet: Mask


def expected_sizes(
    errors: Singles,
    corrections: Singles,
    levels: Singles,
    clues: Singles,
    context: Context,
    axis: Axis,
) -> Scale:
    """Learn σ from (D, n) errors.

    Args:
        corrections: (D, n + 1), which say with `levels` how high each period was to be.
        levels: (K, n + 1), the profiles at all the knots.
        clues: (k, n + 1), standardised features that all times share.
    """
    weights = context.robust_weights
    sizes, (used, means, interpolation) = np.abs(errors), knots(axis.times)
    nearby = smooth(sizes, axis.times, axis.leads, _REACH / len(weights) ** 0.5, 0.85)
    usual, quiet = _usual_sizes(nearby, weights)
    heights = levels[used] + combine(means, corrections)
    relative = combine(np.divide(means, usual[:, -1], dtype=np.float32), sizes)
    shifts = None if context.shifts is None else context.shifts[used]
    factors = difficulty_factors(relative, heights, clues, context.lags.known, shifts)
    usual *= combine(interpolation, factors)
    return Scale(usual, quiet)


@compiled(
    f"Tuple(({NEW_SINGLES}, boolean[::1]))({SINGLE_MATRIX}, {SINGLE_VECTOR})", fastmath=VECTORISED
)
def _usual_sizes(sizes: Singles, weights: Singles) -> tuple[Singles, Mask]:
    """Return (D, n + 1) s, the weighted mean of `sizes` over the other periods; and `quiet`."""
    responses, count = sizes.shape
    shares, rest = np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(count):
        shares[i] = weights[i] / count
        rest[i] = 1 / max(1 - shares[i], 1e-3)
    means, overall = np.zeros(responses, np.float32), 0.0
    for t in range(responses):
        total = np.float32(0)
        for i in range(count):
            total += shares[i] * sizes[t, i]
        means[t], overall = total, overall + total / responses
    floor = np.float32(_FLOOR * overall + 1e-12)
    usual, quiet = np.empty((responses, count + 1), np.float32), np.empty(responses, np.bool_)
    for t in range(responses):
        mean = means[t]
        for i in range(count):
            usual[t, i] = max((mean - shares[i] * sizes[t, i]) * rest[i], floor)
        usual[t, count], quiet[t] = max(mean, floor), mean < floor
    return usual, quiet
