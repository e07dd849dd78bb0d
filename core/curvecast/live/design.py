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
        rows = [context.preceding, ones]
        priors = [_PRECEDING] * len(context.preceding) + [_CONSTANT]
        clues, surprises = context.calendar, ones[0]
        if len(slots):
            running, blocks = (
                running_means(times[slots], _MEMORIES),
                block_means(times[slots], 2 * HOUR),
            )
            latest, edges = running @ residuals, residuals[_gap_edges(slots)]
            rows += [latest, edges, blocks @ residuals]
            priors += [_RUNNING] * (len(latest) + len(edges)) + [_BLOCK] * len(blocks)
            relative = residuals / context.typical[slots, None]
            surprises = np.sqrt(np.einsum("ti,ti->i", relative, relative) / len(slots))
            clues = np.vstack([clues, _volatility(relative, running, latest[_SHORT_MEDIUM_LONG])])
        regressors = np.vstack(rows)
        sizes = np.sqrt(regressors[:, :-1] ** 2 @ context.weights / len(context.weights))
        regressors *= (np.array(priors, np.float32) / np.where(sizes > 1e-5, sizes, np.inf))[
            :, None
        ]
        return cls(regressors, clues, surprises)


def _gap_edges(slots: Ints) -> Ints:
    """Return the positions in `slots` on either side of the longest gaps before the last slot."""
    gaps = np.diff(slots, prepend=-1) - 1
    after = np.flatnonzero(gaps)
    if not len(after):
        return after
    after = after[np.argsort(-gaps[after], kind="stable")[: _MOST_GAP_EDGES // 2]]
    return np.union1d(after, np.maximum(after - 1, 0))


def _volatility(relative: Singles, running: Singles, latest: Singles) -> Singles:
    """Return how large, how rough and on which side the residuals have been of late."""
    steps = np.abs(np.diff(relative, axis=0))
    sizes = [running[2:] @ np.abs(relative), running[3:, 1:] @ steps, np.abs(latest)]
    return standardised(np.vstack([np.sqrt(np.vstack(sizes) + np.float32(1e-3)), latest]))
