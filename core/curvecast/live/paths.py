"""Whole futures: the new period's forecast plus each past period's error, at today's scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import SINGLE_MATRIX, SINGLE_VECTOR, Floats, Ints, Singles
from curvecast.conformal.intervals import Edges
from curvecast.conformal.ranks import conformal_rank
from curvecast.live.axis import HOUR, Axis
from curvecast.live.context import Context
from curvecast.live.scale import Scale
from curvecast.live.tracking import track
from curvecast.live.transform import Stabiliser

_MOST_POOLED = 24
"""Times whose scores are pooled for quantiles; their neighbours would add little."""
_WINSORISED = 6
_SYMMETRY = 60
"""The skew of this many periods is believed by half."""

_OPTIMISM = 2
"""Of single points, in `_margin`."""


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
        count = errors.shape[1]
        scores, moments = _scaled(errors, scale.sizes, context.robust_weights)
        usual = float(moments.sum()) / moments.size + 1e-3
        sides = np.sqrt(axis.smooth(moments, 5 * HOUR) + np.float32(usual * _SYMMETRY / count))
        _divide_by_side(scores, sides)
        pooled = np.flatnonzero(~scale.quiet | scale.quiet.all())
        pooled = pooled[:: -(-len(pooled) // _MOST_POOLED)]
        widths = track(scores[pooled], context.days_off)
        scores /= widths[:-1]
        new = scale.sizes[:, -1] * (float(widths[-1]) * _margin(_OPTIMISM, count))
        below, above = sides.T * new.astype(np.float64)
        return cls(stabiliser, centre, below, above, scores, pooled)

    def __len__(self) -> int:
        return len(self.scores.T)

    def quantiles(self, probabilities: Sequence[float]) -> Floats:
        """Return (k, D) values that the new period stays under with these probabilities."""
        return self._values(self._pooled_quantiles(probabilities))

    def pointwise(self, levels: Sequence[float]) -> Edges:
        """Return bands that leave equal shares out on either side, and hold the centre."""
        tails = [(1 + sign * level) / 2 for sign in (-1, 1) for level in levels]
        return self._edges(*self._pooled_quantiles(tails).reshape(2, -1, 1))

    def simultaneous(self, levels: Sequence[float], optimism: float) -> Edges:
        """Return bands that hold ⌈level·(n + 1)⌉ of the paths whole, and a `_margin` more."""
        farthest = np.sort(np.abs(self.scores).max(axis=0)) * _margin(optimism, len(self))
        reach = farthest[[conformal_rank(level, len(self)) - 1 for level in levels], None]
        return self._edges(-reach, reach)

    def take(self, periods: Ints) -> Floats:
        """Return the (k, D) paths of some of the periods."""
        return self._values(self.scores.T[periods])

    @cached_property
    def _ordered(self) -> Singles:
        return np.sort(self.scores[self.pooled], axis=None)

    def _pooled_quantiles(self, probabilities: Sequence[float]) -> Singles:
        """Return (k, 1) scores, at the conformal rank p·(n + 1) among the periods.

        Each period fills an n-th of the pool. Its very ends are single wild scores, and never used.
        """
        count, last = len(self), len(self._ordered) - 1
        shares = (min(max(p * (count + 1) - 0.5, 0.3), count - 0.3) / count for p in probabilities)
        return self._ordered[[round(last * share) for share in shares], None]

    def _edges(self, lower: Singles, upper: Singles) -> Edges:
        zero = np.zeros((1, 1), np.float32)
        rows = self._values(np.concatenate([zero, np.minimum(lower, 0), np.maximum(upper, 0)]))
        return Edges(rows[0], rows[1 : 1 + len(lower)], rows[1 + len(lower) :])

    def _values(self, scores: Singles) -> Floats:
        reach = np.where(scores < 0, self.below, self.above)
        return self.stabiliser.undo(self.centre + scores * reach)


def _margin(optimism: float, count: int) -> float:
    """Return the factor by which a new period's errors exceed those of `count` replayed ones.

    The replayed periods also chose the weights, penalties and scales, and so look a little easy.
    The form and its constants were measured on real series of 9 to 300 days.
    """
    return 1 + optimism / (count + 10)


@compiled(
    f"UniTuple(float32[:, ::1], 2)({SINGLE_MATRIX}, {SINGLE_MATRIX}, {SINGLE_VECTOR})",
    fastmath={"reassoc", "nnan", "nsz"},
)
def _scaled(errors: Singles, sizes: Singles, weights: Singles) -> tuple[Singles, Singles]:
    """Return e/σ, and its (D, 2) winsorised mean squares below zero and above it."""
    responses, count = errors.shape
    scaled, moments = np.empty_like(errors), np.empty((responses, 2), np.float32)
    zero, limit = np.float32(0), np.float32(_WINSORISED)
    for t in range(responses):
        below = above = zero
        for i in range(count):
            score = errors[t, i] / sizes[t, i]
            scaled[t, i] = score
            low, high = max(min(score, zero), -limit), min(max(score, zero), limit)
            below += weights[i] * low * low
            above += weights[i] * high * high
        moments[t, 0], moments[t, 1] = below / count, above / count
    return scaled, moments


@compiled(f"void(float32[:, ::1], {SINGLE_MATRIX})")
def _divide_by_side(scores: Singles, sides: Singles) -> None:
    for t in range(len(scores)):
        below, above = np.float32(1) / sides[t, 0], np.float32(1) / sides[t, 1]
        for i in range(scores.shape[1]):
            scores[t, i] *= below if scores[t, i] < 0 else above
