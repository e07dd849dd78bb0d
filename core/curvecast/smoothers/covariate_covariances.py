"""Periods whose covariate curves are alike have profiles that are alike.

A curve is summed up by its means u over 24 stretches. Each covariate gives the covariances uᵀu′ and
exp(−‖u − u′‖²/2), both also fading over months, and a number gives the linear one of its square,
which carries a bend past the values seen, and b·b′·exp(−‖u − u′‖²/2) of its build-up b. With d² the
mean of ‖u − u′‖² by relevance, all together give exp(−d²/2): alone, within a kind of day, fading,
and times the mean of uᵀu′; and exp(−d²/8) within a season, and within both season and kind
(Rasmussen and Williams 2006, section 4.2.4).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats
from curvecast.smoothers.covariate_curves import CovariateCurves, centred
from curvecast.smoothers.date_covariances import decay
from curvecast.smoothers.features import squared_distances, stretch_means

_STRETCHES = 24


@dataclass(frozen=True, eq=False)
class Outline:
    """One covariate of m periods, in blocks whose rows have a mean square length of 1.

    Attributes:
        means, squares: (m, k), of its values over each stretch, and of a number's squares.
        build_up: (m, 1), of a number; see `CovariateCurves.build_up`.
        covered: (m, 1). A period that lacks the covariate is like no other for that.
    """

    means: Floats
    squares: Floats | None
    build_up: Floats | None
    covered: Floats
    relevance: float

    @classmethod
    def of(cls, curves: CovariateCurves, periods: Floats) -> "Outline":
        """Sum up the curves of the periods with these (m,) numbers."""
        channels, squares, build_up = curves.standardised(), None, None
        if not curves.labelled:
            squares, build_up = _block(channels**2), curves.build_up(periods)[:, None]
        return cls(_block(channels), squares, build_up, curves.covered[:, None], curves.relevance)

    def __getitem__(self, rows: slice) -> "Outline":
        squares, build_up = (None if b is None else b[rows] for b in (self.squares, self.build_up))
        return Outline(self.means[rows], squares, build_up, self.covered[rows], self.relevance)


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two outlines' (m, m′) `linear` and `gaussian` covariances, and squared `distances`."""

    linear: Floats
    gaussian: Floats
    distances: Floats

    @classmethod
    def of(cls, ours: Outline, theirs: Outline) -> "Comparison":
        linear = ours.means @ theirs.means.T
        distances = squared_distances(ours.means, theirs.means, linear)
        return cls(linear, decay(0.5 * distances) * (ours.covered * theirs.covered.T), distances)


def covariate_terms(
    left: Sequence[Outline], right: Sequence[Outline], months: Floats, season: Floats, kind: Floats
) -> Iterator[Floats]:
    """Yield (m, m′) covariances, given those of nearness in time, of season and of kind."""
    total, (products, squares) = sum(o.relevance for o in left), np.zeros((2, *months.shape))
    for ours, theirs in zip(left, right, strict=True):
        plain = Comparison.of(ours, theirs)
        products += ours.relevance / total * plain.linear
        squares += ours.relevance / total * plain.distances
        for term in (ours.relevance * plain.linear, ours.relevance * plain.gaussian):
            yield from (term, term * months)
        if ours.squares is not None and theirs.squares is not None:
            yield ours.relevance * ours.squares @ theirs.squares.T
        if ours.build_up is not None and theirs.build_up is not None:
            yield ours.relevance * ours.build_up * theirs.build_up.T * plain.gaussian
    rows, columns = (sum(o.relevance / total * o.covered for o in side) for side in (left, right))
    sizes = np.outer(max(o.relevance for o in left) * rows, columns)
    near, seasonal = decay(squares / 2) * sizes, decay(squares / 8) * sizes * season
    yield from (near, near * kind, near * months, near * products, seasonal, seasonal * kind)


def _block(channels: Floats) -> Floats:
    means = np.hstack([stretch_means(channel, _STRETCHES) for channel in channels])
    block, periods = centred(means, axis=0), np.count_nonzero(~np.isnan(means).all(axis=1))
    length = np.sqrt(np.sum(block**2) / max(int(periods), 1))
    # What is the same in every period, such as the hour, varies by rounding alone.
    return block / length if length > 1e-9 else 0 * block
