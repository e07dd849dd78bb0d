"""A split-conformal p-value for the observed part of the new curve.

p = (1 + #{calibration scores ≥ the new score})/(n + 1), as in Bates, Candès, Lei, Romano and Sesia
(2023), "Testing for outliers with conformal p-values".
"""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints, Singles
from curvecast.conformal.workspace import Workspace
from curvecast.data.calendar import day_kinds
from curvecast.data.split import template_size
from curvecast.smoothers.features import Standardiser, remoteness, squared_distances

UNUSUAL = 0.05

_FAR_BEYOND = 3
"""A short history cannot give a small p-value, but can show a score far beyond all it has seen."""
_MIN_OF_A_KIND = 5


@dataclass(frozen=True)
class Ranking:
    """An observation's p-value, and whether it is so unusual as to deserve a warning."""

    p_value: float
    is_unusual: bool


@dataclass(frozen=True, eq=False)
class _TypicalityFit:
    """The (k, m) standardised `training` curves, and the calibration curves' sorted `scores`."""

    standardiser: Standardiser
    training: Floats
    kinds: Ints
    scores: Floats
    all_equal: bool


def typicality(work: Workspace) -> Ranking:
    """Rank the observation among the calibration curves.

    The score is the mean distance to the nearest training curves. In a daily series those are
    days of the same kind, so that a Monday that looks like a Sunday stands out.
    """
    question = work.question
    history, values = question.history, question.observation.values
    size = template_size(len(history))
    if len(values) == 0 or size == len(history):
        return Ranking(1.0, False)
    daily = history.calendar is not None and history.calendar.period == "day"

    def fit() -> _TypicalityFit:
        predictors = question.predictors
        standardiser = Standardiser.fit(predictors[:size])
        observed = standardiser(predictors)
        kinds = np.zeros(len(history), dtype=np.int64)
        if history.calendar is not None and daily:
            kinds = day_kinds(history.calendar.starts)
        training, training_kinds = observed[:size].copy(), kinds[:size].copy()
        scores = np.sort(_scores(observed[size:], kinds[size:], training, training_kinds))
        all_equal = bool((predictors == predictors[0]).all())
        return _TypicalityFit(standardiser, training, training_kinds, scores, all_equal)

    fitted = work.fits.get("typicality", None, _TypicalityFit, fit)
    scores = fitted.scores
    if fitted.all_equal:
        differs = bool((values != question.predictors[0]).any())
        return Ranking(1 / (len(scores) + 1) if differs else 1.0, differs)
    kind = np.zeros(1, dtype=np.int64)
    if question.start is not None and daily:
        kind = day_kinds(question.start)
    score = _scores(fitted.standardiser(values[None]), kind, fitted.training, fitted.kinds)[0]
    return rank_among(scores, float(score))


def rank_among(scores: Floats | Singles, score: float) -> Ranking:
    """Rank a new score."""
    # Scores that are equal but for rounding count as ties, which keeps the p-value conservative.
    p_value = (1 + np.count_nonzero(scores >= score * (1 - 1e-9))) / (len(scores) + 1)
    return Ranking(float(p_value), bool(p_value <= UNUSUAL or score > _FAR_BEYOND * scores.max()))


def _scores(observed: Floats, kinds: Ints, training: Floats, training_kinds: Ints) -> Floats:
    squares = squared_distances(observed, training)
    alike = kinds[:, None] == training_kinds
    alike |= alike.sum(axis=1, keepdims=True) < _MIN_OF_A_KIND
    return remoteness(np.where(alike, squares, np.inf))
