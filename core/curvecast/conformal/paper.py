"""The paper's own rules: a fixed bandwidth, or the one that gives the shortest interval."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from curvecast.arrays import Arrays
from curvecast.conformal.holdout import Choices, Scored, neighborhood_choices, training_spread
from curvecast.conformal.intervals import Edges, Spread
from curvecast.conformal.question import Question, Target
from curvecast.smoothers import neighborhood

QUANTILES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
"""The default candidates for the bandwidth, as quantiles of the distances."""


def candidates(question: Question, target: Target) -> list[Scored]:
    """Score the new curve under each bandwidth, fitting and ranking on the calibration part."""
    method, part = question.method, slice(target.training_size, None)
    kernel = question.kernel

    def quantiles() -> Arrays:
        distances = question.distances()[part, part]
        return {"bandwidths": np.array(neighborhood.distance_quantiles(distances, QUANTILES))}

    def fit(bandwidth: float) -> Arrays:
        responses = target.responses()
        fitted = neighborhood.fit(
            question.distances()[part, part], responses[part], 0, kernel, bandwidth
        )
        return {**fitted, "size": training_spread(responses, target).new}

    bandwidths = (
        [method.bandwidth]
        if method.bandwidth
        else method.bandwidths
        or question.cached("fit", (part, question.metric), quantiles)["bandwidths"].tolist()
    )
    scored = []
    for bandwidth in map(float, bandwidths):
        parts = (target.key, part, question.metric, kernel, bandwidth)
        fitted = question.cached("fit", parts, partial(fit, bandwidth))
        residuals = neighborhood.residuals(fitted, question.new_distances[part], kernel)
        choices = neighborhood_choices(question, bandwidth)
        if method.bandwidth:
            choices["tuning"] = "none"
        scored.append(Scored(residuals, Spread.shared(fitted["size"]), choices))
    return scored


def shortest(
    scored: Sequence[Scored], read: Callable[[Scored], Edges], levels: Sequence[float], local: bool
) -> tuple[Edges, Choices]:
    """Pick the shortest band at each level: at each point if `local`, else on average.

    Levels may pick different bandwidths, so each band is widened to hold those of lower levels.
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
    return Edges(point, lower, upper), scored[commonest].choices
