"""What an engine must answer, whichever promise it makes."""

from collections.abc import Sequence
from typing import Protocol

from curvecast.arrays import Floats
from curvecast.conformal.rules import Outcome, follows_paper
from curvecast.conformal.typicality import Ranking
from curvecast.conformal.workspace import Workspace
from curvecast.data.observation import Observation
from curvecast.options import Coverage, Method
from curvecast.targets.registered import RegisteredHistory


class Engine(Protocol):
    """Answers one question at some levels. The forecast's D responses are the unobserved points."""

    @property
    def work(self) -> Workspace: ...

    @property
    def levels(self) -> Sequence[float]: ...

    @property
    def observation(self) -> Observation:
        """On a grid that runs on as far as the engine's curve does."""

    def forecast(self, coverage: Coverage) -> Outcome: ...

    def quantiles(self, probabilities: Sequence[float]) -> Floats:
        """Return (k, D) values that the forecast's responses stay under so often."""

    def paths(self) -> Floats:
        """Return (n, D) whole futures of the forecast's responses, one for each ranked curve."""

    def amplitude(self, registered: RegisteredHistory, coverage: Coverage) -> Outcome: ...

    def phase(self, registered: RegisteredHistory, knots: Floats, coverage: Coverage) -> Outcome:
        """Return the band for the warp of [0, 1] at three or more knots."""

    def certain(self, values: Floats, calibration_size: int) -> Outcome:
        """Return the band for responses that are known."""

    def typicality(self) -> Ranking: ...


def is_adaptive(asked: bool | None, method: Method | None, *, is_series: bool) -> bool:
    """Say whether the live engine answers: by default in a series, bar the paper's samples."""
    if asked is not None:
        return asked
    return is_series and not (method and follows_paper(method))
