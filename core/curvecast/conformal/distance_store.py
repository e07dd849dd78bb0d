"""The distances of one question, which its bands share."""

from dataclasses import dataclass

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats
from curvecast.conformal.fit_store import FitStore
from curvecast.conformal.question import Question


@dataclass(frozen=True, eq=False)
class _Distances:
    matrix: Floats


@dataclass(frozen=True, eq=False)
class DistanceStore:
    """What the neighborhood smoother knows of the curves."""

    question: Question
    fits: FitStore

    def within(self) -> Floats:
        """Return the (n, n) distances within the history."""
        question, metric = self.question, self.question.metric

        def measure() -> _Distances:
            return _Distances(metric.between(question.observation.window, question.predictors))

        return self.fits.get("distances", metric, _Distances, measure).matrix

    @lazy
    def to_new(self) -> Floats:
        """The (n,) distances from the new curve to the history."""
        question, new = self.question, self.question.observation
        row: Floats = question.metric.between(new.window, new.values[None], question.predictors)[0]
        return row
