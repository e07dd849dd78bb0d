"""A split-conformal p-value for the observed part of the new curve."""

import numpy as np

from curvecast.arrays import Arrays, Floats, Ints
from curvecast.conformal.question import Question
from curvecast.data.calendar import day_kinds
from curvecast.data.split import template_size
from curvecast.smoothers.features import learn_scales, remoteness, squared_distances, standardise

UNUSUAL = 0.05

_FAR_BEYOND = 3
"""A short history cannot give a small p-value, but can show a score far beyond all it has seen."""
_MIN_OF_A_KIND = 5


def typicality(question: Question) -> tuple[float, bool]:
    """Return the p-value, and whether the observation deserves a warning.

    The score is the mean distance to the nearest training curves. In a daily series those are
    days of the same kind, so that a Monday that looks like a Sunday stands out.
    """
    history, values = question.history, question.observation.values
    size = template_size(len(history))
    if len(values) == 0 or size == len(history):
        return 1.0, False
    daily = history.calendar is not None and history.calendar.period == "day"

    def fit() -> Arrays:
        raw = {"observed": question.predictors}
        scales = learn_scales(raw, slice(size))
        observed = standardise(raw, scales)["observed"]
        kinds = np.zeros(len(history), dtype=np.int64)
        if history.calendar is not None and daily:
            kinds = day_kinds(history.calendar.starts)
        fitted = {**scales, "training": observed[:size].copy(), "kinds": kinds[:size].copy()}
        scores = np.sort(_scores(fitted, observed[size:], kinds[size:]))
        predictors = question.predictors
        return {**fitted, "scores": scores, "alike": np.array((predictors == predictors[0]).all())}

    fitted = question.cached("typicality", None, fit)
    scores = fitted["scores"]
    if fitted["alike"]:
        differs = bool((values != question.predictors[0]).any())
        return (1 / (len(scores) + 1) if differs else 1.0), differs
    kind = np.zeros(1, dtype=np.int64)
    if question.start is not None and daily:
        kind = day_kinds(question.start)
    score = _scores(fitted, standardise({"observed": values[None]}, fitted)["observed"], kind)[0]
    # Scores that are equal but for rounding count as ties, which keeps the p-value conservative.
    p_value = (1 + np.count_nonzero(scores >= score * (1 - 1e-9))) / (len(scores) + 1)
    return float(p_value), bool(p_value <= UNUSUAL or score > _FAR_BEYOND * scores[-1])


def _scores(fitted: Arrays, observed: Floats, kinds: Ints) -> Floats:
    squares = squared_distances(observed, fitted["training"])
    alike = kinds[:, None] == fitted["kinds"]
    alike |= alike.sum(axis=1, keepdims=True) < _MIN_OF_A_KIND
    return remoteness(np.where(alike, squares, np.inf))
