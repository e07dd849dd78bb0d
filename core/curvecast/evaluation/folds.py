"""Which curves a backtest predicts, and what it may know when it does."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Ints
from curvecast.evaluation.scores import Scheme

_FOLDS = 10


@dataclass(frozen=True, eq=False)
class Fold:
    """Learn from the history's rows `known`, and predict its rows `tests`."""

    known: Ints
    tests: Ints


def plan_folds(
    scheme: Scheme, arrival: Ints, eligible: Ints, needed: int, max_tests: int
) -> list[Fold]:
    """Test up to `max_tests` of the `eligible` rows, each with `needed` or more of those known.

    A rolling fold is one curve, after at least a third of the history. Shuffled folds hold out a
    tenth or less; the history's rows are in a pseudo-random order already.
    """
    rows = np.arange(len(arrival))
    if scheme == "rolling":
        in_order = eligible[np.argsort(arrival[eligible])]
        first = max(needed, len(eligible) // 3, len(eligible) - max_tests)
        return [Fold(rows[arrival < arrival[row]], np.array([row])) for row in in_order[first:]]
    size = max(1, min(len(eligible) // _FOLDS, len(eligible) - needed))
    tests = np.random.default_rng(0).permutation(eligible)[:max_tests]
    held_out = (tests[at : at + size] for at in range(0, len(tests), size))
    return [Fold(np.setdiff1d(rows, part), part) for part in held_out]
