"""How well bands did on curves whose outcome is known."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.options import BandName, Coverage, Guarantee
from curvecast.results.prediction import Notice
from curvecast.results.summaries import Side

Scheme: TypeAlias = Literal["rolling", "shuffled"]
Quantity: TypeAlias = Literal["total", "peak_value", "peak_time"]


@dataclass(frozen=True, kw_only=True)
class Scores:
    """Means over the tested curves.

    Attributes:
        coverage: the share of points covered; of whole curves, for a simultaneous band.
        standard_error: of the coverage.
        interval_score: the width, plus 2/(1 − level) times the distance of a miss. Lower is better.
    """

    coverage: float
    standard_error: float
    width: float
    interval_score: float


@dataclass(frozen=True, kw_only=True)
class Comparison(Scores):
    """A band's scores on some `curves`, beside those of plain quantiles of like curves."""

    curves: int
    baseline: Scores


@dataclass(frozen=True, kw_only=True)
class HorizonScores(Comparison):
    """On the grid points from `start` to `end`."""

    start: float
    end: float


@dataclass(frozen=True, kw_only=True)
class GroupScores(Comparison):
    """On the curves of one group."""

    group: str


@dataclass(frozen=True, kw_only=True)
class BandScores(Comparison):
    """One band at one cut-off and level.

    `unscreened` is the forecast's scores with all that is `left_out` of the backtest left in.
    """

    band: BandName
    cutoff: float
    level: float
    coverage_kind: Coverage
    guarantee: Guarantee
    by_horizon: list[HorizonScores]
    by_group: list[GroupScores]
    unscreened: Scores | None = None


@dataclass(frozen=True, kw_only=True)
class SummaryScores(Comparison):
    """One figure of a window's summary at one cut-off and level.

    `start` and `end` are None for the windows round the template's peaks, which are pooled; each
    of them then counts in `curves`.
    """

    start: float | None
    end: float | None
    cutoff: float
    quantity: Quantity
    level: float
    guarantee: Guarantee


@dataclass(frozen=True, kw_only=True)
class Reliability:
    """The curves whose probability was from `lower` up to `upper`: its mean, and the outcome's."""

    lower: float
    upper: float
    curves: int
    probability: float
    frequency: float


@dataclass(frozen=True, kw_only=True)
class ExceedanceScores:
    """The chances of one crossing at one cut-off, on the `curves` where it was still open.

    Attributes:
        frequency: the share of them that crossed.
        brier_score: the mean of (probability − outcome)² (Brier 1950). Lower is better.
        baseline_brier_score: the same for the share of the baseline's curves that crossed.
    """

    start: float | None
    end: float | None
    cutoff: float
    threshold: float
    side: Side
    curves: int
    frequency: float
    brier_score: float
    baseline_brier_score: float
    reliability: list[Reliability]


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    """What a series' faults and exclusions kept from being scored, in the time that was tested.

    Attributes:
        points: of the tested curves.
        curves: the ids of those that were not tested at all.
    """

    points: int
    curves: list[str]


@dataclass(frozen=True, kw_only=True)
class Backtest:
    """The scores of every band, cut-off and level on the same `curves` test curves.

    `summaries` and `exceedance` are empty unless windows or thresholds were asked for.
    """

    scheme: Scheme
    curves: int
    results: list[BandScores]
    warnings: list[Notice]
    summaries: list[SummaryScores] = field(default_factory=list)
    exceedance: list[ExceedanceScores] = field(default_factory=list)
    left_out: LeftOut | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return plain data, ready for JSON."""
        return asdict(self)


def interval_score(lower: Floats, upper: Floats, truth: Floats, level: float) -> Floats:
    """Return Gneiting and Raftery's score of each interval.

    >>> interval_score(np.zeros(2), np.ones(2), np.array([0.5, 2]), 0.5)
    array([1., 5.])
    """
    miss = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    score: Floats = upper - lower + 2 / (1 - level) * miss
    return score


def standard_error(per_curve: Floats, *, in_time_order: bool) -> float:
    """Return the standard error of a mean of one value per curve.

    The points of a curve miss together, so curves are the units. In time order neighbouring curves
    may miss together too; the Newey-West estimate is then used where it is the larger.
    """
    count = len(per_curve)
    if count < 2:
        return 0.5
    deviations = per_curve - per_curve.mean()
    lags = round(count ** (1 / 3)) if in_time_order else 0
    carried = sum(
        2 * (1 - lag / (lags + 1)) * float(deviations[lag:] @ deviations[:-lag])
        for lag in range(1, lags + 1)
    )
    return float(np.sqrt((deviations @ deviations + max(carried, 0)) / (count * (count - 1))))


def score(
    edges: Floats, truth: Floats, level: float, kind: Coverage, *, in_time_order: bool
) -> Scores:
    """Score (n, 2, D) lower and upper edges against the (n, D) truth.

    A NaN in the truth is not scored, but each curve needs a value. Every curve weighs the same.
    """
    lower, upper, known = edges[:, 0], edges[:, 1], ~np.isnan(truth)

    def per_curve(values: Floats | Mask) -> Floats:
        means: Floats = np.where(known, values, 0).sum(axis=1) / known.sum(axis=1)
        return means

    covered = per_curve((lower <= truth) & (truth <= upper))
    if kind == "simultaneous":
        covered = np.floor(covered)
    return Scores(
        coverage=float(covered.mean()),
        standard_error=standard_error(covered, in_time_order=in_time_order),
        width=float(per_curve(upper - lower).mean()),
        interval_score=float(per_curve(interval_score(lower, upper, truth, level)).mean()),
    )
