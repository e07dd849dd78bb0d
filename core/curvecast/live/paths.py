"""Whole futures: the new period's forecast plus each past period's error, at today's scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvecast._runtime.compiled import VECTORISED, compiled
from curvecast.arrays import SINGLE_MATRIX, Floats, Ints, Singles
from curvecast.conformal.intervals import Edges
from curvecast.conformal.ranks import conformal_rank
from curvecast.live.axis import Axis
from curvecast.live.context import Context
from curvecast.live.histogram import pooled_quantiles
from curvecast.live.scale import Scale
from curvecast.live.scores import score
from curvecast.live.transform import Stabiliser

_POINT_INFLATION = 2
"""See `_margin`."""


@dataclass(frozen=True, eq=False)
class Paths:
    """n futures of D responses. Path i is centre + scoreᵢ·(below or above, by the score's sign).

    Attributes:
        scores: (D, n), each period's error over the size that was expected of it on that side.
        pooled: the responses whose scores stand for all.
    """

    stabiliser: Stabiliser
    centre: Floats
    below: Floats
    above: Floats
    scores: Singles
    pooled: Ints

    @classmethod
    def of(
        cls,
        stabiliser: Stabiliser,
        centre: Floats,
        errors: Singles,
        scale: Scale,
        context: Context,
        axis: Axis,
    ) -> "Paths":
        """Carry (D, n) errors over to the new period."""
        scores, reaches, pooled = score(
            errors,
            scale.sizes,
            scale.quiet,
            context.robust_weights,
            context.days_off,
            context.lags.known,
            axis.times,
        )
        below, above = reaches * _margin(_POINT_INFLATION, errors.shape[1])
        return cls(stabiliser, centre, below, above, scores, pooled)

    def __len__(self) -> int:
        return len(self.scores.T)

    def at(self, columns: slice) -> "Paths":
        """Return the paths of some of the responses, all of which are then pooled."""
        scores, stabiliser = self.scores[columns], self.stabiliser.at(columns)
        sides = self.below[columns], self.above[columns]
        return Paths(stabiliser, self.centre[columns], *sides, scores, np.arange(len(scores)))

    def quantiles(self, probabilities: Sequence[float]) -> Floats:
        """Return (k, D) values that the new period stays under with these probabilities."""
        return self._values(np.array(self._pooled_quantiles(probabilities))[:, None])

    def pointwise(self, levels: Sequence[float]) -> Edges:
        """Return bands that leave equal shares out on either side, and hold the centre."""
        ends = self._pooled_quantiles(
            [(1 + side * level) / 2 for side in (-1, 1) for level in levels]
        )
        return self._edges(ends[: len(levels)], ends[len(levels) :])

    def simultaneous(self, levels: Sequence[float], inflation: float) -> Edges:
        """Return bands that hold ⌈level·(n + 1)⌉ of the paths whole, and a `_margin` more."""
        farthest, margin = np.sort(_farthest(self.scores)), _margin(inflation, len(self))
        reaches = [farthest.item(conformal_rank(level, len(self)) - 1) * margin for level in levels]
        return self._edges([-reach for reach in reaches], reaches)

    def values(self) -> Floats:
        """Return the (n, D) paths, that of the oldest period first."""
        return self._values(np.ascontiguousarray(self.scores.T, np.float64))

    def _pooled_quantiles(self, probabilities: Sequence[float]) -> list[float]:
        """Return the scores at the conformal rank p·(n + 1) among the periods.

        Each period fills an n-th of the pool. Its very ends are single wild scores, and never used.
        """
        count = len(self)
        shares = [min(max(p * (count + 1) - 0.5, 0.3), count - 0.3) / count for p in probabilities]
        scores: list[float] = pooled_quantiles(self.scores, self.pooled, np.array(shares)).tolist()
        return scores

    def _edges(self, lower: Sequence[float], upper: Sequence[float]) -> Edges:
        scores = [0.0, *(min(s, 0) for s in lower), *(max(s, 0) for s in upper)]
        rows = self._values(np.array(scores)[:, None])
        return Edges(rows[0], rows[1 : 1 + len(lower)], rows[1 + len(lower) :])

    def _values(self, scores: Floats) -> Floats:
        reach = np.where(scores < 0, self.below, self.above)
        return self.stabiliser.undo(self.centre + scores * reach)


def _margin(inflation: float, count: int) -> float:
    """Return the factor by which a new period's errors exceed those of `count` replayed ones.

    The replayed periods also chose the weights, penalties and scales, and so look a little easy.
    The form and its constants were measured on real series of 9 to 300 days.
    """
    return 1 + inflation / (count + 10)


@compiled(f"float32[::1]({SINGLE_MATRIX})", fastmath=VECTORISED)
def _farthest(scores: Singles) -> Singles:
    """Return each path's largest score in size."""
    farthest = np.zeros(scores.shape[1], np.float32)
    for t in range(len(scores)):
        for i in range(len(farthest)):
            farthest[i] = max(farthest[i], abs(scores[t, i]))
    return farthest
