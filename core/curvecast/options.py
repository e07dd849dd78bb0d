"""The choices a caller can make, checked where they are made."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias, get_args

from curvecast.errors import InvalidOption

BandName: TypeAlias = Literal["forecast", "amplitude", "phase"]
Coverage: TypeAlias = Literal["pointwise", "simultaneous"]
Guarantee: TypeAlias = Literal["finite_sample", "empirical"]
Pattern: TypeAlias = Literal["none", "interval", "fragments", "sparse", "complete"]
Smoother: TypeAlias = Literal["auto", "neighborhood", "ridge"]
Distance: TypeAlias = Literal["l2", "fisher_rao", "amplitude", "euclidean"]
Kernel: TypeAlias = Literal["gaussian", "triangular"]
Tuning: TypeAlias = Literal["holdout", "local", "global"]
FragmentWeights: TypeAlias = Literal["length", "equal"]
PhaseScore: TypeAlias = Literal["sup", "fisher_rao"]
DayKind: TypeAlias = Literal["working", "saturday", "sunday"]
Windows: TypeAlias = str | Iterable[str | Sequence[float] | Mapping[str, float]]
Thresholds: TypeAlias = float | Iterable[float]

MAX_CANDIDATES = 50
MAX_PHASE_KNOTS = 10_000
MAX_QUANTILES = 99
MAX_SAMPLES = 1000
MAX_SAMPLED_VALUES = 1_000_000
MAX_PERIODS_AHEAD = 7
MAX_WINDOWS = 24
MAX_THRESHOLDS = 20

# In the order that `SummaryRequest.checked` takes them.
SUMMARY_OPTIONS = ("windows", "thresholds", "below", "peak_span")


def check_choice(name: str, value: object, choices: Any) -> None:
    """Refuse a value that is not one of the `Literal` type `choices`."""
    if value not in get_args(choices):
        raise InvalidOption(f"{name} is {value!r}; use one of {', '.join(get_args(choices))}.")


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


@dataclass(frozen=True)
class Bounds:
    """Limits that the values cannot pass. Value bands are clipped to them; None is no limit."""

    min: float | None = None
    max: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("min", self.min), ("max", self.max)):
            if value is not None and not _is_finite(value):
                raise InvalidOption(f"bounds.{name} is {value!r}; use a finite number or none.")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise InvalidOption(f"bounds.min ({self.min}) must be below bounds.max ({self.max}).")


@dataclass(frozen=True, kw_only=True)
class Method:
    """How the bands are made. The defaults choose for you, on the training part.

    Naming any option from `distance` to `fragment_weights`, or a `tuning` other than
    `holdout`, implies the neighborhood smoother.

    Attributes:
        smoother: `neighborhood` (the paper's), `ridge`, or `auto` to choose between them.
        tuning: `holdout`, or the paper's `local` and `global`, whose guarantee is `empirical`.
        distance: between observed parts; by default `l2`, and `euclidean` for sparse points.
        kernel: `gaussian` (the default), exp(−(d/h)²/2), or `triangular`, max(0, 1 − d/h).
        bandwidth: a fixed h, in place of tuning.
        bandwidths: candidates for h; by default, quantiles of the distances.
        fragment_weights: each fragment's share of the distance; by default its `length`.
        phase_score: `sup`, or the paper's `fisher_rao`.
        phase_knots: a number of even knots for the phase band; by default the whole grid.
    """

    smoother: Smoother = "auto"
    tuning: Tuning = "holdout"
    distance: Distance | None = None
    kernel: Kernel | None = None
    bandwidth: float | None = None
    bandwidths: tuple[float, ...] | None = None
    fragment_weights: FragmentWeights | None = None
    phase_score: PhaseScore = "sup"
    phase_knots: int | None = None

    def __post_init__(self) -> None:
        check_choice("method.smoother", self.smoother, Smoother)
        check_choice("method.tuning", self.tuning, Tuning)
        check_choice("method.phase_score", self.phase_score, PhaseScore)
        optional = {"distance": Distance, "kernel": Kernel, "fragment_weights": FragmentWeights}
        for name, choices in optional.items():
            if getattr(self, name) is not None:
                check_choice(f"method.{name}", getattr(self, name), choices)
        self._check_bandwidths()
        knots = self.phase_knots
        if knots is not None and not (
            isinstance(knots, Integral) and 3 <= knots <= MAX_PHASE_KNOTS
        ):
            raise InvalidOption(
                f"method.phase_knots is {knots!r}; use a whole number from 3 to {MAX_PHASE_KNOTS}."
            )
        named = [n for n in (*optional, "bandwidth", "bandwidths") if getattr(self, n) is not None]
        if self.tuning != "holdout":
            named.append("tuning")
        if named and self.smoother == "ridge":
            raise InvalidOption(
                f"method.{named[0]} belongs to the neighborhood smoother; "
                "leave it out or drop method.smoother 'ridge'."
            )
        if named:
            object.__setattr__(self, "smoother", "neighborhood")

    def _check_bandwidths(self) -> None:
        if self.bandwidth is not None and not (_is_finite(self.bandwidth) and self.bandwidth > 0):
            raise InvalidOption(f"method.bandwidth is {self.bandwidth!r}; use a positive number.")
        if self.bandwidths is None:
            return
        if self.bandwidth is not None:
            raise InvalidOption("Give method.bandwidth or method.bandwidths, not both.")
        candidates = tuple(self.bandwidths)
        if not 1 <= len(candidates) <= MAX_CANDIDATES or not all(
            _is_finite(h) and h > 0 for h in candidates
        ):
            raise InvalidOption(f"method.bandwidths takes 1 to {MAX_CANDIDATES} positive numbers.")
        object.__setattr__(self, "bandwidths", tuple(sorted(map(float, candidates))))
