"""The cache keys of what is fitted for a question."""

from collections.abc import Callable

import numpy as np

from curvecast._runtime.cache import ArrayCache, cache_key, digest
from curvecast._runtime.fits import Fit, cached_fit
from curvecast._runtime.lazy import lazy
from curvecast.conformal.question import Question


class FitStore:
    """Keeps what depends on the history, the window, and which covariates are known where.

    Nothing in it may depend on the new curve's values, covariates or date.
    """

    def __init__(self, question: Question, cache: ArrayCache) -> None:
        self.cache = cache
        self._question = question

    def get(self, name: str, parts: object, kind: type[Fit], compute: Callable[[], Fit]) -> Fit:
        """Return the fit called `name`, where `parts` is all else that it depends on."""
        return cached_fit(self.cache, cache_key(name, self._setting, parts), kind, compute)

    @lazy
    def _setting(self) -> str:
        question = self._question
        window = question.observation.window
        curves = question.covariate_curves.items()
        gaps = (part for name, curve in curves for part in (name, np.isnan(curve)))
        return digest(question.history.digest, window.digest, *question.covariates, *gaps)
