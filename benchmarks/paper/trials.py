"""The question put to every method, its answer, and how the answer is scored."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from curvecast import Forecaster, Registration
from curvecast.arrays import Floats, Mask

LEVEL = 0.9


@dataclass(frozen=True, eq=False)
class Trial:
    """An (n, T) history on an even grid over [0, 1], its model, and a complete new curve."""

    history: Floats
    model: Forecaster
    curve: Floats

    @cached_property
    def grid(self) -> Floats:
        return np.linspace(0, 1, len(self.curve))

    @cached_property
    def registration(self) -> Registration:
        return self.model.register(self.curve[None])


@dataclass(frozen=True, eq=False)
class Answer:
    """A band beside its target. `unknown` marks the points that were left to predict."""

    grid: Floats
    target: Floats
    point: Floats
    lower: Floats
    upper: Floats
    unknown: Mask

    @property
    def covered(self) -> Mask:
        return (self.lower <= self.target) & (self.target <= self.upper)

    @property
    def lengths(self) -> Floats:
        return self.upper - self.lower

    def score(self) -> tuple[float, float, float]:
        """Return whether all points are covered, and the unknown ones' coverage and length."""
        covered, unknown = self.covered, self.unknown
        return float(covered.all()), covered[unknown].mean(), self.lengths[unknown].mean()


Contender: TypeAlias = Callable[[Trial], Answer]


@dataclass(frozen=True)
class Mean:
    """An average, with its standard error."""

    value: float
    error: float

    def __str__(self) -> str:
        return f"{self.value:.3f} ({self.error:.3f})"


@dataclass(frozen=True)
class Summary:
    """The coverage of the whole curve, the coverage of a point, and the band's mean length."""

    whole: Mean
    pointwise: Mean
    length: Mean

    @classmethod
    def of(cls, answers: list[list[Answer]]) -> "Summary":
        """Answers that share a history are not independent, so they are averaged first."""
        scores = np.array([np.mean([a.score() for a in shared], axis=0) for shared in answers])
        errors = scores.std(axis=0, ddof=1) / np.sqrt(len(scores))
        return cls(*map(Mean, scores.mean(axis=0), errors))
