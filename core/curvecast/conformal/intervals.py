"""Exact conformal sets for any smoother that is linear in the responses.

Let m be the response at which the new curve's residual vanishes, and z = y − m. Every calibration
residual is then a line in z, so the set of plausible z needs no search over trial values. This
is the argument of Vovk, Gammerman and Shafer (2005, section 2.3) for ridge regression.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from curvecast._runtime.blocks import by_row_blocks, row_blocks
from curvecast._runtime.compiled import compiled
from curvecast.arrays import MATRIX, VECTOR, Floats
from curvecast.conformal.ranks import conformal_rank
from curvecast.smoothers.residuals import Residuals


@dataclass(frozen=True, eq=False)
class Scales:
    """How large each residual was expected to be, from the training part. Scores divide by it.

    Attributes:
        new: (D,), for the new curve.
        calibration: (D, n), or (D, 1) if it is the same for every curve.
        skew: (D,), how much farther residuals reach above zero than below it.
    """

    new: Floats
    calibration: Floats
    skew: Floats

    @classmethod
    def shared(cls, scale: Floats) -> "Scales":
        """Expect the same (D,) `scale` of every curve, on both sides."""
        return cls(scale, scale[:, None], np.ones(len(scale)))


@dataclass(frozen=True, eq=False)
class Edges:
    """A (D,) point with (levels, D) edges, which are infinite where the set is unbounded."""

    point: Floats
    lower: Floats
    upper: Floats

    @property
    def rows(self) -> Floats:
        """The point, the lower edges and the upper edges as contiguous rows."""
        return np.ascontiguousarray(np.concatenate([self.point[None], self.lower, self.upper]))

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.lower).all() and np.isfinite(self.upper).all())


def pointwise(residuals: Residuals, scales: Scales, levels: Sequence[float]) -> Edges:
    """Return the full-conformal interval of each response on its own.

    The set of z whose score is at most curve i's is an interval round zero, so the conformal set
    runs from the k-th largest lower end to the k-th smallest upper end.
    """
    count = residuals.base.shape[1]
    ranks = np.array([conformal_rank(level, count) - 1 for level in levels])
    first, skew = ranks.min(), np.ascontiguousarray(scales.skew)

    def ranked_ends(rows: slice) -> Floats:
        ends = _ends(*_operands(residuals, scales, rows), skew[rows])
        ends.partition(first)
        if len(ranks) > 1:
            ends[..., first:].sort()
        return ends[..., ranks].transpose(1, 0, 2)

    below, above = by_row_blocks(ranked_ends, *residuals.base.shape).transpose(1, 2, 0)
    return Edges(residuals.centre, residuals.centre - below, residuals.centre + above)


def one_sided(residuals: Residuals, scales: Scales, levels: Sequence[float]) -> Edges:
    """Return a lower and an upper bound of each response, which each hold at the level alone.

    The score is the signed residual. The new one, z/σ, equals curve i's at z = bᵢσ/(σᵢ − wᵢσ), so
    the bounds are the k-th largest and the k-th smallest of those.
    """
    ranks = [conformal_rank(level, residuals.base.shape[1]) - 1 for level in levels]

    def ranked_crossings(sign: int, rows: slice) -> Floats:
        base, coupling, calibration, new = _operands(residuals, scales, rows)
        room, crossings = calibration - coupling * new[:, None], np.full(base.shape, np.inf)
        np.divide(sign * base * new[:, None], room, out=crossings, where=room > 0)
        return np.sort(crossings)[:, ranks]

    below, above = (
        by_row_blocks(partial(ranked_crossings, sign), *residuals.base.shape).T for sign in (-1, 1)
    )
    return Edges(residuals.centre, residuals.centre - below, residuals.centre + above)


def simultaneous(residuals: Residuals, scales: Scales, levels: Sequence[float]) -> Edges:
    """Return m ± ρσ, which holds the whole conformal set of the score maxₜ |r(t)|/σ(t).

    The score is that of Diquigiovanni, Fontana and Vantini (2022). With base b and coupling w, ρ is
    the k-th smallest maxₜ |bᵢ(t)|/(σᵢ(t) − |wᵢ(t)|·σ(t)).
    """
    blocks = row_blocks(*residuals.base.shape)
    radii = reduce(np.maximum, (_sup_radii(*_operands(residuals, scales, rows)) for rows in blocks))
    reach = _kth_smallest(radii, levels)[:, None] * scales.new
    return Edges(residuals.centre, residuals.centre - reach, residuals.centre + reach)


def euclidean_radius(residuals: Residuals, levels: Sequence[float]) -> Floats:
    """Return for each level the ρ whose ball round m holds the conformal set of the score ‖r‖."""
    room = 1 - np.abs(residuals.coupling).max(axis=0)
    radii = np.full(len(room), np.inf)
    np.divide(np.linalg.norm(residuals.base, axis=0), room, out=radii, where=room > 0)
    return _kth_smallest(radii, levels)


def _kth_smallest(scores: Floats, levels: Sequence[float]) -> Floats:
    return np.sort(scores)[[conformal_rank(level, len(scores)) - 1 for level in levels]]


def _operands(
    residuals: Residuals, scales: Scales, rows: slice
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return b, w, σᵢ and σ of some of the responses, as the compiled functions take them."""
    calibration, coupling = scales.calibration[rows], residuals.coupling
    if calibration.shape[1] == 1:
        calibration = calibration.repeat(residuals.base.shape[1], axis=1)
    contiguous = np.ascontiguousarray
    return (
        contiguous(residuals.base[rows]),
        contiguous(coupling[rows] if len(coupling) > 1 else coupling),
        contiguous(calibration),
        contiguous(scales.new[rows]),
    )


_OPERANDS = f"{MATRIX}, {MATRIX}, {MATRIX}, {VECTOR}"


@compiled(f"float64[:, :, ::1]({_OPERANDS}, {VECTOR})")
def _ends(base: Floats, coupling: Floats, scales: Floats, new: Floats, skew: Floats) -> Floats:
    """Return (2, D, n): how far below and above m the new score stays within each curve's."""
    responses, count = base.shape
    ends = np.empty((2, responses, count))
    for t in range(responses):
        slopes = coupling[t if len(coupling) > 1 else 0]
        for side in range(2):
            sign = 2.0 * side - 1.0
            # Curve i's residual may lie on the same side of zero as z, or on the other.
            across = skew[t] if side else 1.0 / skew[t]
            own = new[t]
            for i in range(count):
                b, w = sign * base[t, i] * own, slopes[i] * own
                same, other = scales[t, i] - w, scales[t, i] + w * across
                ends[side, t, i] = max(
                    b / same if same > 0 else np.inf,
                    -b * across / other if other > 0 else np.inf,
                )
    return ends


@compiled(f"float64[::1]({_OPERANDS})")
def _sup_radii(base: Floats, coupling: Floats, scales: Floats, new: Floats) -> Floats:
    """Return (n,): a bound on the new score, given that it is at most each curve's."""
    responses, count = base.shape
    radii = np.zeros(count)
    for t in range(responses):
        slopes = coupling[t if len(coupling) > 1 else 0]
        own = new[t]
        for i in range(count):
            room = scales[t, i] - abs(slopes[i]) * own
            radii[i] = max(radii[i], abs(base[t, i]) / room if room > 0 else np.inf)
    return radii
