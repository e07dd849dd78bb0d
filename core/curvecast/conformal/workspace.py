"""A question, with all that its three bands share."""

from dataclasses import dataclass

from curvecast._runtime.cache import ArrayCache
from curvecast.conformal.distance_store import DistanceStore
from curvecast.conformal.feature_store import FeatureStore
from curvecast.conformal.fit_store import FitStore
from curvecast.conformal.question import Question


@dataclass(frozen=True, eq=False)
class Workspace:
    """Each store works only when it is asked, and once."""

    question: Question
    fits: FitStore
    distances: DistanceStore
    features: FeatureStore

    @classmethod
    def of(cls, question: Question, cache: ArrayCache) -> "Workspace":
        fits = FitStore(question, cache)
        return cls(question, fits, DistanceStore(question, fits), FeatureStore(question, fits))
