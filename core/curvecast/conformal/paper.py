"""The rules of Wang, Kurtek and Zhang (2025), "the paper" (arXiv:2502.15000).

The bandwidth is fixed, or it is the one that gives the shortest interval.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats
from curvecast.conformal.holdout import Scored, neighborhood_choices, training_scales
from curvecast.conformal.intervals import Edges, Scales
from curvecast.conformal.target import Target
from curvecast.conformal.workspace import Workspace
from curvecast.smoothers import neighborhood
from curvecast.smoothers.neighborhood import Centred, NeighborhoodFit

QUANTILES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
"""The default candidates for the bandwidth, as quantiles of the distances."""


@dataclass(frozen=True)
class _Bandwidths:
    bandwidths: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class _FixedFit:
    smoother: NeighborhoodFit
    typical_scale: Floats


@dataclass(frozen=True, eq=False)
class Candidates:
    """The bandwidths that a target may take. Each fits and ranks on the calibration part."""

    work: Workspace
    target: Target

    @lazy
    def bandwidths(self) -> tuple[float, ...]:
        work, method = self.work, self.work.question.method

        def quantiles() -> _Bandwidths:
            return _Bandwidths(neighborhood.distance_quantiles(self._distances, QUANTILES))

        if given := (float(method.bandwidth),) if method.bandwidth else method.bandwidths:
            return given
        parts = self._part, work.question.metric
        return work.fits.get("fit", parts, _Bandwidths, quantiles).bandwidths

    def score(self, bandwidth: float) -> Scored:
        """Score the new curve under one bandwidth."""
        work, kernel = self.work, self.work.question.kernel

        def fit() -> _FixedFit:
            centred, scale = self._responses
            smoother = neighborhood.fit_centred(self._distances, centred, 0, kernel, bandwidth)
            return _FixedFit(smoother, scale)

        parts = (self.target.key, self._part, work.question.metric, kernel, bandwidth)
        fitted = work.fits.get("fit", parts, _FixedFit, fit)
        to_new = work.distances.to_new[self._part]
        residuals = neighborhood.residuals(fitted.smoother, to_new, kernel)
        choices = neighborhood_choices(work, bandwidth)
        if work.question.method.bandwidth:
            choices["tuning"] = "none"
        return Scored(residuals, Scales.shared(fitted.typical_scale), choices)

    @property
    def _part(self) -> slice:
        return slice(self.target.training_size, None)

    @lazy
    def _distances(self) -> Floats:
        return self.work.distances.within()[self._part, self._part]

    @lazy
    def _responses(self) -> tuple[Centred, Floats]:
        """Those of the calibration part, and their (D,) typical scale."""
        responses = self.target.responses()
        return Centred.of(responses[self._part], 0), training_scales(responses, self.target).new


def shortest(
    candidates: Candidates, read: Callable[[Scored], Edges], levels: Sequence[float], *, local: bool
) -> tuple[Edges, Scored]:
    """Pick the shortest band at each level: at each point if `local`, else on average.

    Levels may pick different bandwidths, so each band is widened to hold those of lower levels.
    The candidate that comes with it is the commonest pick. Only one is in memory at a time.
    """
    bandwidths, order = candidates.bandwidths, np.argsort(levels)
    scored = candidates.score(bandwidths[0])
    edges = read(scored)
    point, lower, upper = edges.point, edges.lower.copy(), edges.upper.copy()
    least, picks = _lengths(edges, local), np.zeros(len(point), np.int64)
    for index, bandwidth in enumerate(bandwidths[1:], start=1):
        del scored
        edges = read(scored := candidates.score(bandwidth))
        lengths = _lengths(edges, local)
        shorter = lengths < least
        least = np.where(shorter, lengths, least)
        lower, upper = np.where(shorter, edges.lower, lower), np.where(shorter, edges.upper, upper)
        point = np.where(shorter[order[0]], edges.point, point)
        picks = np.where(shorter[order[0]], index, picks)
    lower[order] = np.minimum.accumulate(lower[order])
    upper[order] = np.maximum.accumulate(upper[order])
    if (commonest := int(np.bincount(picks).argmax())) != len(bandwidths) - 1:
        del scored
        scored = candidates.score(bandwidths[commonest])
    return Edges(point, lower, upper), scored


def _lengths(edges: Edges, local: bool) -> Floats:
    """Return (levels, D) lengths if `local`, and else their (levels, 1) means."""
    lengths = edges.upper - edges.lower
    return lengths if local else lengths.mean(axis=1, keepdims=True)
