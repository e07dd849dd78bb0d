"""The choices that shape an alignment."""

import re
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from numbers import Real
from typing import Any, Literal, TypeAlias

from curvecast.errors import InvalidOption
from curvecast.options import check_choice

Aligner: TypeAlias = Literal["native", "fdasrsf"]
Penalty: TypeAlias = float | Literal["auto"]

MAX_POINTS = 400
"""Longer grids are aligned at this many points."""

BASES = {"fourier": 3, "spline": 4}
"""The smoothing bases, each with its smallest size."""


@dataclass(frozen=True)
class AlignmentOptions:
    """How curves are aligned.

    Attributes:
        smoothing: `auto`, `none`, or a basis and its size: `fourier:15`, `spline:20`.
        penalty: λ in ‖q₁ − (q₂∘γ)√γ′‖² + λ∫(1 − √γ′)². `auto` is chosen for a series, and else 0.
        aligner: `native`, or the far slower reference `fdasrsf`.
    """

    smoothing: str = "auto"
    penalty: Penalty = "auto"
    aligner: Aligner = "native"

    def __post_init__(self) -> None:
        if self.smoothing not in ("auto", "none"):
            _check_basis(self.smoothing)
        if not (isinstance(self.penalty, str) and self.penalty == "auto"):
            object.__setattr__(self, "penalty", check_penalty(self.penalty, ", or auto"))
        check_choice("aligner", self.aligner, Aligner)
        if self.aligner == "fdasrsf" and find_spec("fdasrsf") is None:
            raise InvalidOption(
                "aligner is 'fdasrsf', but that package is not installed (it has no wheel for "
                "Linux on ARM or Intel Macs). Use 'native', which finds the same warps."
            )


def check_penalty(penalty: Any, alternative: str = "") -> float:
    """Return a penalty that is given as a number. `alternative` ends the error's advice."""
    is_number = isinstance(penalty, Real) and not isinstance(penalty, bool)
    if not (is_number and 0 <= penalty <= sys.float_info.max):
        raise InvalidOption(f"penalty is {penalty!r}; use a finite number, 0 or more{alternative}.")
    return abs(float(penalty))


def _check_basis(smoothing: object) -> None:
    basis = isinstance(smoothing, str) and re.fullmatch(r"(fourier|spline):([0-9]{1,9})", smoothing)
    if not basis:
        raise InvalidOption(
            f"smoothing is {smoothing!r}; use auto, none, or a basis and its size, "
            "such as fourier:15 or spline:20."
        )
    smallest = BASES[basis[1]]
    if not smallest <= int(basis[2]) <= MAX_POINTS:
        raise InvalidOption(
            f"smoothing is {smoothing!r}; a {basis[1]} basis has {smallest} to {MAX_POINTS} "
            "functions."
        )
