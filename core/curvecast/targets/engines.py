"""What an engine must answer, whichever promise it makes."""

from collections.abc import Sequence
from typing import Protocol

from curvecast.arrays import Floats
from curvecast.conformal.rules import Outcome
from curvecast.conformal.workspace import Workspace
from curvecast.options import Coverage
from curvecast.targets.alignment import Alignment


class Engine(Protocol):
    """Answers one question at some levels. The forecast's D responses are the unobserved points."""

    @property
    def work(self) -> Workspace: ...

    @property
    def levels(self) -> Sequence[float]: ...

    def forecast(self, coverage: Coverage) -> Outcome: ...

    def quantiles(self, probabilities: Sequence[float]) -> Floats:
        """Return (k, D) values that the forecast's responses stay under so often."""

    def paths(self) -> Floats:
        """Return (n, D) whole futures of the forecast's responses, one for each ranked curve."""

    def amplitude(self, alignment: Alignment, coverage: Coverage) -> Outcome: ...

    def phase(self, alignment: Alignment, knots: Floats) -> Outcome:
        """Return the band for the warp of [0, 1] at three or more knots."""

    def certain(self, values: Floats, calibration_size: int) -> Outcome:
        """Return the band for responses that are known."""

    def typicality(self) -> tuple[float, bool]:
        """Return the p-value of the observation, and whether it deserves a warning."""
