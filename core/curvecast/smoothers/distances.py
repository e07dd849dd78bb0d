"""Distances between what curves show through one window."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.spatial.distance import cdist, pdist, squareform

from curvecast.arrays import Floats
from curvecast.data.curves import to_unit_interval
from curvecast.data.observation import Window
from curvecast.elastic.distance import amplitude_distances
from curvecast.errors import InvalidOption
from curvecast.options import Distance, FragmentWeights, Method

_Coordinates: TypeAlias = Callable[[Floats], Floats]

_MAX_ALIGNED_CELLS = 5e9
"""About a minute of one core."""


@dataclass(frozen=True)
class Metric:
    """A distance, with time scaled so that the whole grid spans [0, 1].

    Over several fragments it is Σⱼ λⱼ d(fᴶʲ, gᴶʲ), as in Wang, Kurtek and Zhang (2025), except
    for `euclidean`, which is plain on all the observed values.
    """

    distance: Distance
    fragment_weights: FragmentWeights

    @classmethod
    def of(cls, method: Method, window: Window) -> "Metric":
        """Fill in what `method` leaves open."""
        default: Distance = "euclidean" if window.pattern == "sparse" else "l2"
        return cls(method.distance or default, method.fragment_weights or "length")

    def between(self, window: Window, left: Floats, right: Floats | None = None) -> Floats:
        """Return the (n, k) distances from (n, m) values to (k, m) values, or to themselves."""
        total = np.zeros((len(left), len(left if right is None else right)))
        if not window.fragments:
            return total
        if self.distance == "euclidean":
            return _euclidean(left, right, np.asarray)
        if self.distance == "amplitude" and right is None:
            _refuse_slow_alignment(len(left), window)
        times = to_unit_interval(window.times, window.grid)
        # A lone point has no length of its own, and stands for one grid step.
        step = 1 / (len(window.grid) - 1)
        lengths = np.array([np.ptp(times[part]) or step for part in window.fragments])
        shares = lengths if self.fragment_weights == "length" else np.ones(len(lengths))
        for part, length, share in zip(
            window.fragments, lengths, shares / shares.sum(), strict=True
        ):
            ours, theirs = left[:, part], None if right is None else right[:, part]
            if self.distance == "l2":
                roots = np.sqrt(_trapezoid_weights(times[part], length))
                total += share * _euclidean(ours, theirs, partial(np.multiply, roots))
            elif part.stop - part.start < 2:
                continue
            elif self.distance == "fisher_rao":
                total += share * _euclidean(ours, theirs, _root_rises)
            else:
                total += share * amplitude_distances(ours, theirs, times[part])
        return total


def _refuse_slow_alignment(count: int, window: Window) -> None:
    cells = sum(min(part.stop - part.start, 400) ** 2 for part in window.fragments)
    if count**2 / 2 * cells > _MAX_ALIGNED_CELLS:
        raise InvalidOption(
            f"method.distance 'amplitude' aligns every pair of curves, which is too slow for "
            f"{count} curves seen at {len(window.times)} points; learn from at most "
            f"{int((2 * _MAX_ALIGNED_CELLS / cells) ** 0.5)} (max_history), or use 'fisher_rao'."
        )


def _euclidean(left: Floats, right: Floats | None, coordinates: _Coordinates) -> Floats:
    """Without `right`, each pair is measured once. Its distance is the same to the last bit."""
    if right is None and len(left):
        return np.asarray(squareform(pdist(coordinates(left))))
    distances: Floats = cdist(coordinates(left), coordinates(left if right is None else right))
    return distances


def _trapezoid_weights(times: Floats, length: float) -> Floats:
    if len(times) == 1:
        return np.array([length])
    steps = np.diff(times, prepend=times[0], append=times[-1])
    return (steps[:-1] + steps[1:]) / 2


def _root_rises(values: Floats) -> Floats:
    """Coordinates in which the Fisher-Rao distance of piecewise-linear curves is Euclidean.

    On a step of length Δt the SRSF is constant, and q√Δt = sign(Δf)·√|Δf|.
    """
    rises = np.diff(values, axis=1)
    roots: Floats = np.sign(rises) * np.sqrt(np.abs(rises))
    return roots
