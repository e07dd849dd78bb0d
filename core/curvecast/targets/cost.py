"""What a prediction will cost if nothing of it is cached, from its sizes alone.

Each term is the size of an engine's main arrays or products, times a rate that was measured on one
core. `benchmarks/costly_requests` shows what requests near the service's limits really take.
"""

from collections.abc import Collection
from dataclasses import dataclass, field

from curvecast.conformal.paper import QUANTILES
from curvecast.conformal.ranks import calibration_needed
from curvecast.conformal.rules import follows_paper
from curvecast.elastic.options import MAX_POINTS
from curvecast.live.fit import MOST_FITTED, MOST_REPLAYED
from curvecast.options import BandName, Method

_TEMPLATE_CURVES = 500
"""A template costs about as much as registering so many curves, or twice the history if fewer."""


@dataclass(frozen=True)
class Cost:
    """Processor time, and the most memory that is in use at once."""

    seconds: float = 0.0
    bytes: float = 0.0

    def __add__(self, other: "Cost") -> "Cost":
        """Return the cost of two things that are in memory together."""
        return Cost(self.seconds + other.seconds, self.bytes + other.bytes)

    def __mul__(self, count: float) -> "Cost":
        return Cost(count * self.seconds, count * self.bytes)

    def then(self, other: "Cost", times: int = 1) -> "Cost":
        """Return the cost with `other` done afterwards, so many `times`, in the same memory."""
        most = max(self.bytes, other.bytes if times else 0)
        return Cost(self.seconds + times * other.seconds, most)


@dataclass(frozen=True, kw_only=True)
class Workload:
    """The sizes of a prediction from a history of `curves` by `points`.

    Attributes:
        seen: how many points are observed.
        level: the highest among the levels and the quantiles.
        following: how many later periods the horizon and the windows reach.
    """

    curves: int
    points: int
    seen: int = 0
    is_live: bool = False
    bands: Collection[BandName] = ("forecast", "amplitude", "phase")
    method: Method = field(default_factory=Method)
    level: float = 0.9
    covariates: int = 0
    windows: int = 0
    following: int = 0

    @property
    def knots(self) -> int:
        """Of the phase band."""
        return self.method.phase_knots or self.points


def estimate(work: Workload) -> Cost:
    """Return the cost of the library's work.

    >>> cost = estimate(Workload(curves=365, points=96, is_live=True))
    >>> cost.seconds < 1, cost.bytes < 50e6
    (True, True)
    """
    history = Cost(0, 8) * (work.curves * work.points * (1 + work.covariates))
    return history + _distances(work) + (_live(work) if work.is_live else _exact(work))


def registration(curves: int, points: int) -> Cost:
    """Return the cost of aligning curves to a template."""
    return Cost(3e-8 * min(points, MAX_POINTS) ** 2 + 5e-7 * points, 16 * points) * curves


def _alignment(work: Workload, curves: int) -> Cost:
    if not {"amplitude", "phase"} & set(work.bands):
        return Cost()
    template = registration(min(2 * work.curves, _TEMPLATE_CURVES), work.points)
    return template.then(registration(curves, work.points))


def _distances(work: Workload) -> Cost:
    """Under the `amplitude` distance, every pair of curves is aligned."""
    if work.method.distance != "amplitude":
        return Cost()
    return Cost(1e-8 * (work.curves * min(work.seen, MAX_POINTS)) ** 2)


def _exact(work: Workload) -> Cost:
    cost, pairs = Cost(), work.curves**2
    for band in work.bands:
        cost = cost.then(_exact_band(work, work.knots if band == "phase" else work.points))
    # A window's total, peak and time are each a response, and its paths are read once.
    cost = cost.then(_exact_band(work, work.points // 2), work.windows)
    covariates = Cost(2.2e-8 * pairs + 1e-7 * work.curves * work.points, 2500 * work.curves)
    return cost + covariates * work.covariates + _alignment(work, work.curves)


def _exact_band(work: Workload, responses: int) -> Cost:
    method, pairs, values = work.method, work.curves**2, work.curves * responses
    if follows_paper(method):
        tried = 1 if method.bandwidth else len(method.bandwidths or QUANTILES)
        return Cost(tried * (3e-8 * pairs + 5e-8 * values), 44 * pairs + 44 * values)
    return Cost(1.3e-7 * pairs + 4e-7 * values, 24 * pairs + 40 * values)


def _live(work: Workload) -> Cost:
    needed = calibration_needed(work.level)
    fitted, replayed = (min(work.curves, max(n, needed)) for n in (MOST_FITTED, MOST_REPLAYED))
    pairs, values = fitted**2, fitted * work.points
    cost = Cost(0.1 + 4e-7 * pairs + 2e-10 * fitted**3, 2e7 + 100 * pairs)
    for band in work.bands:
        responses = work.knots if band == "phase" else work.points
        cost = cost.then(Cost(4.5e-7, 52) * (fitted * responses))
    if "phase" in work.bands and work.method.phase_score == "fisher_rao":
        cost = cost.then(_exact_band(work, work.knots))
    if work.method.smoother == "neighborhood":
        cost += Cost(4e-8, 16) * work.curves**2
    lead = Cost(1.7e-7, 32) * pairs + Cost(1.7e-7, 36) * values
    if work.covariates:  # Each fit is made without them too.
        each = Cost(0.08 + 1.6e-7 * values, 6e6) * work.covariates
        cost, lead = cost * 2 + each, lead * 2 + Cost(each.seconds / 3)
    paths = replayed * work.points * (1 + work.following)
    windows = Cost(5e-8 * work.windows, 68 * bool(work.windows)) * paths
    return cost + lead * work.following + windows + _alignment(work, fitted)
