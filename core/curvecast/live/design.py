"""The features of one reading: summaries of the residuals so far, in every period alike."""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import (
    INTEGERS,
    NEW_SINGLES,
    SINGLE_MATRIX,
    SINGLE_VECTOR,
    Floats,
    Ints,
    Singles,
)
from curvecast.live.axis import HOUR
from curvecast.live.context import Context
from curvecast.live.features import block_means, running_means, scaled, standardised
from curvecast.live.products import combine, put_rows

_MEMORIES = np.array([0.1, 0.3, 1, 3, 12]) * HOUR
_MOST_GAP_EDGES = 24
_RUNNING, _BLOCK = 1.0, 0.5
"""The prior standard deviations of each sort of feature's coefficients."""


@dataclass(frozen=True, eq=False)
class Design:
    """Features are rows, and have a column for each replayed period and the new one.

    Attributes:
        regressors: for the correction, each scaled to its prior.
        clues: for the scale, standardised.
        surprises: (n + 1,), the root mean square of the residuals so far, over their usual size.
    """

    regressors: Singles
    clues: Singles
    surprises: Singles

    @classmethod
    def of(cls, context: Context, times: Floats, slots: Ints, residuals: Singles) -> "Design":
        """Summarise the (m, n + 1) residuals in the seen `slots` of a grid at `times`."""
        if not len(slots):
            return cls(context.preceding, context.calendar, np.ones(residuals.shape[1], np.float32))
        seen, weights = times[slots], context.weights
        running = running_means(seen, _MEMORIES)
        latest = combine(running, residuals)
        summaries = [
            scaled(latest, weights, _RUNNING),
            scaled(combine(block_means(seen, 2 * HOUR), residuals), weights, _BLOCK),
        ]
        if slots[-1] >= len(slots):
            summaries.append(scaled(residuals[_gap_edges(slots)], weights, _RUNNING))
        # Working days and days off share their coefficients, up to a difference.
        coarse = scaled(combine(block_means(seen, 3 * HOUR), residuals), weights, _BLOCK)
        differences = _of_other_kind(summaries[0][1::2].copy(), coarse, context.days_off)
        volatility, surprises = _volatility(residuals, context.typical[slots], running, latest)
        regressors = np.concatenate([context.preceding, *summaries, differences])
        return cls(regressors, np.concatenate([context.calendar, volatility]), surprises)


def _gap_edges(slots: Ints) -> Ints:
    """Return the positions in `slots` on either side of the longest gaps before the last slot."""
    gaps = np.diff(slots, prepend=-1) - 1
    after = np.flatnonzero(gaps)
    after = after[np.argsort(-gaps[after], kind="stable")[: _MOST_GAP_EDGES // 2]]
    return np.union1d(after, np.maximum(after - 1, 0))


@compiled(f"{NEW_SINGLES}({SINGLE_MATRIX}, {SINGLE_MATRIX}, {INTEGERS})")
def _of_other_kind(running: Singles, blocks: Singles, days_off: Ints) -> Singles:
    """Return these features, but zero in the periods that are of the new one's kind."""
    features = np.empty((len(running) + len(blocks), len(days_off)), np.float32)
    put_rows(features, 0, running)
    put_rows(features, len(running), blocks)
    for k in range(len(features)):
        for i in range(len(days_off)):
            features[k, i] *= np.float32(days_off[i] != days_off[-1])
    return features


@compiled(
    f"Tuple(({NEW_SINGLES}, float32[::1]))"
    f"({SINGLE_MATRIX}, {SINGLE_VECTOR}, {SINGLE_MATRIX}, {SINGLE_MATRIX})",
    fastmath=VECTORISED,
)
def _volatility(
    residuals: Singles, typical: Singles, running: Singles, latest: Singles
) -> tuple[Singles, Singles]:
    """Return how large, how rough and on which side the residuals were of late; and `surprises`."""
    seen, width = residuals.shape
    sizes, steps = np.empty((seen, width), np.float32), np.zeros((seen, width), np.float32)
    surprises, before = np.zeros(width, np.float32), np.zeros(width, np.float32)
    for t in range(seen):
        factor, has_step = np.float32(1) / typical[t], np.float32(t > 0)
        for i in range(width):
            relative = residuals[t, i] * factor
            sizes[t, i], steps[t, i] = abs(relative), abs(relative - before[i]) * has_step
            surprises[i] += relative * relative
            before[i] = relative
    clues = np.empty((11, width), np.float32)
    put_rows(clues, 0, combine(running[2:], sizes))
    put_rows(clues, 3, combine(running[3:], steps))
    for k, memory in enumerate((1, 2, 4)):
        for i in range(width):
            clues[5 + k, i], clues[8 + k, i] = abs(latest[memory, i]), latest[memory, i]
    for k in range(8):  # the sizes, whose roots are less wild
        for i in range(width):
            clues[k, i] = np.sqrt(clues[k, i] + np.float32(1e-3))
    for i in range(width):
        surprises[i] = np.sqrt(surprises[i] / np.float32(seen))
    return standardised(clues), surprises
