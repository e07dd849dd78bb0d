"""The rules of Wang, Kurtek and Zhang (2025), "the paper" (arXiv:2502.15000).

The bandwidth is fixed, or it is the one that gives the shortest interval.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from curvecast.arrays import Floats
from curvecast.conformal.holdout import (
    Scored,
    neighborhood_choices,
    training_scales,
)
from curvecast.conformal.intervals import Edges, Scales
from curvecast.conformal.target import Target
from curvecast.conformal.workspace import Workspace
from curvecast.smoothers import neighborhood
from curvecast.smoothers.neighborhood import NeighborhoodFit

QUANTILES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
"""The default candidates for the bandwidth, as quantiles of the distances."""


@dataclass(frozen=True)
class _Candidates:
    bandwidths: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class _FixedFit:
    smoother: NeighborhoodFit
    typical_scale: Floats


def candidates(work: Workspace, target: Target) -> list[Scored]:
    """Score the new curve under each bandwidth, fitting and ranking on the calibration part."""
    method, part = work.question.method, slice(target.training_size, None)
    kernel = work.question.kernel

    def quantiles() -> _Candidates:
        distances = work.distances.within()[part, part]
        return _Candidates(neighborhood.distance_quantiles(distances, QUANTILES))

    def fit(bandwidth: float) -> _FixedFit:
        responses = target.responses()
        fitted = neighborhood.fit(
            work.distances.within()[part, part], responses[part], 0, kernel, bandwidth
        )
        return _FixedFit(fitted, training_scales(responses, target).new)

    bandwidths = (
        [method.bandwidth]
        if method.bandwidth
        else method.bandwidths
        or work.fits.get("fit", (part, work.question.metric), _Candidates, quantiles).bandwidths
    )
    scored = []
    for bandwidth in map(float, bandwidths):
        parts = (target.key, part, work.question.metric, kernel, bandwidth)
        fitted = work.fits.get("fit", parts, _FixedFit, partial(fit, bandwidth))
        residuals = neighborhood.residuals(fitted.smoother, work.distances.to_new[part], kernel)
        choices = neighborhood_choices(work, bandwidth)
        if method.bandwidth:
            choices["tuning"] = "none"
        scored.append(Scored(residuals, Scales.shared(fitted.typical_scale), choices))
    return scored


def shortest(
    scored: Sequence[Scored], read: Callable[[Scored], Edges], levels: Sequence[float], local: bool
) -> tuple[Edges, Scored]:
    """Pick the shortest band at each level: at each point if `local`, else on average.

    Levels may pick different bandwidths, so each band is widened to hold those of lower levels.
    The candidate that comes with it is the commonest pick.
    """
    bands = [read(candidate) for candidate in scored]
    lower, upper = np.array([b.lower for b in bands]), np.array([b.upper for b in bands])
    lengths = upper - lower
    if not local:
        lengths = np.broadcast_to(lengths.mean(axis=2, keepdims=True), lengths.shape)
    best = lengths.argmin(axis=0)
    lower, upper = (np.take_along_axis(edge, best[None], axis=0)[0] for edge in (lower, upper))
    order = np.argsort(levels)
    lower[order] = np.minimum.accumulate(lower[order])
    upper[order] = np.maximum.accumulate(upper[order])
    point = np.take_along_axis(np.array([b.point for b in bands]), best[order[:1]], axis=0)[0]
    commonest = int(np.bincount(best[order[0]]).argmax())
    return Edges(point, lower, upper), scored[commonest]
