"""The features of one reading: summaries of the residuals so far, in every period alike."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints, Singles
from curvecast.live.axis import HOUR
from curvecast.live.context import Context
from curvecast.live.features import block_means, running_means, standardised

_MEMORIES = np.array([0.1, 0.3, 1, 3, 12]) * HOUR
_SHORT_MEDIUM_LONG = [1, 2, 4]
_MOST_GAP_EDGES = 24
_RUNNING, _BLOCK, _PRECEDING, _CONSTANT = 1.0, 0.5, 0.3, 0.3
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
        ones = np.ones((1, residuals.shape[1]), np.float32)
        rows = [_scaled(context.preceding, context, _PRECEDING), ones * np.float32(_CONSTANT)]
        if not len(slots):
            return cls(np.concatenate(rows), context.calendar, ones[0])
        running = running_means(times[slots], _MEMORIES)
        latest, blocks = running @ residuals, block_means(times[slots], 2 * HOUR) @ residuals
        near = np.concatenate([latest, residuals[_gap_edges(slots)]])
        seen = [_scaled(near, context, _RUNNING), _scaled(blocks, context, _BLOCK)]
        rows += seen
        if (other_kind := context.days_off != context.days_off[-1]).any():
            # Working days and days off share their coefficients, up to a difference.
            rows += [part * other_kind for part in seen]
        relative = residuals / context.typical[slots, None]
        return cls(
            np.concatenate(rows),
            np.concatenate([context.calendar, _volatility(relative, running, latest)]),
            np.sqrt(np.einsum("ti,ti->i", relative, relative) / len(slots)),
        )


def _scaled(features: Singles, context: Context, prior: float) -> Singles:
    """Give each feature a weighted root mean square of `prior`; one that is all but 0 becomes 0."""
    sizes = np.sqrt(np.square(features[:, :-1]) @ context.weights / len(context.weights))
    return np.asarray(
        features * (prior / np.where(sizes > 1e-5, sizes, np.inf))[:, None], np.float32
    )


def _gap_edges(slots: Ints) -> Ints:
    """Return the positions in `slots` on either side of the longest gaps before the last slot."""
    if slots[-1] == len(slots) - 1:
        return slots[:0]
    gaps = np.diff(slots, prepend=-1) - 1
    after = np.flatnonzero(gaps)
    after = after[np.argsort(-gaps[after], kind="stable")[: _MOST_GAP_EDGES // 2]]
    return np.union1d(after, np.maximum(after - 1, 0))


def _volatility(relative: Singles, running: Singles, latest: Singles) -> Singles:
    """Return how large, how rough and on which side the residuals have been of late."""
    steps, means = np.abs(relative[1:] - relative[:-1]), latest[_SHORT_MEDIUM_LONG]
    sizes = [running[2:] @ np.abs(relative), running[3:, 1:] @ steps, np.abs(means)]
    return standardised(np.concatenate([np.sqrt(np.concatenate(sizes) + np.float32(1e-3)), means]))
