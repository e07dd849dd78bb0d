"""Raw features made comparable, by what the training part alone shows."""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Floats
from curvecast.smoothers.despiking import Despiker
from curvecast.smoothers.features import (
    Features,
    Standardiser,
    fit_standardisers,
    remoteness,
    squared_distances,
)


@dataclass(frozen=True, eq=False)
class Embedding:
    """The standardised `features` of a sample, and how to give a new curve the same.

    Attributes:
        usual_remoteness: the median training curve's distance to its nearest others.
    """

    features: Features
    despiker: Despiker
    standardisers: tuple[Standardiser, ...]
    training_size: int
    usual_remoteness: float

    @classmethod
    def fit(cls, raw: Features, training_size: int) -> "Embedding":
        """Learn from the first `training_size` curves, and embed all."""
        despiker = Despiker.fit(raw.observed[:training_size])
        raw = raw.with_observed(despiker(raw.observed))
        standardisers = fit_standardisers(raw, slice(training_size))
        features = raw.standardised(standardisers)
        squares = squared_distances(features.observed, features.observed[:training_size])
        np.fill_diagonal(squares, np.inf)
        remote = remoteness(squares)
        usual = float(np.median(remote[:training_size]))
        features = replace(features, novelty=_novelty(remote, usual))
        return cls(features, despiker, standardisers, training_size, usual)

    def embed(self, raw: Features) -> Features:
        """Treat new curves as the calibration curves were."""
        new = raw.with_observed(self.despiker(raw.observed)).standardised(self.standardisers)
        squares = squared_distances(new.observed, self.features.observed[: self.training_size])
        return replace(new, novelty=_novelty(remoteness(squares), self.usual_remoteness))


def _novelty(remote: Floats, usual: float) -> Floats:
    """Return (n, 1): how many times farther than usual each curve is from the training part."""
    return ((remote + 0.02) / (usual + 0.02)).clip(0.2, 30)[:, None]
