"""Which curves a backtest predicts, and what it may know when it does."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Ints, Mask

_FOLDS = 10


@dataclass(frozen=True, eq=False)
class Fold:
    """Learn from the history's rows `known`, and predict its rows `tests`."""

    known: Ints
    tests: Ints


def eligible_before(arrival: Ints, eligible: Mask, window: int) -> Ints:
    """Count the `eligible` rows among the `window` rows that arrived just before each row.

    >>> eligible_before(np.arange(5), np.array([True, True, False, True, True]), 2).tolist()
    [0, 1, 2, 1, 1]
    """
    order = np.argsort(arrival, kind="stable")
    ends = np.searchsorted(arrival[order], arrival)
    running = np.concatenate([[0], np.cumsum(eligible[order])])
    counts: Ints = running[ends] - running[np.maximum(ends - window, 0)]
    return counts


def rolling_folds(arrival: Ints, testable: Mask, window: int, max_tests: int) -> list[Fold]:
    """Test the latest `testable` rows, each from the `window` rows that arrived just before it."""
    order = np.argsort(arrival, kind="stable")
    tests = order[testable[order]][-max_tests:]
    ends = np.searchsorted(arrival[order], arrival[tests])
    return [
        Fold(np.sort(order[max(end - window, 0) : end]), np.array([row]))
        for row, end in zip(tests, ends, strict=True)
    ]


def shuffled_folds(eligible: Mask, needed: int, max_tests: int) -> list[Fold]:
    """Hold out a tenth or less of the `eligible` rows at a time, so that `needed` are left."""
    rows, count = np.arange(len(eligible)), int(eligible.sum())
    size = max(1, min(count // _FOLDS, count - needed))
    tests = np.random.default_rng(0).permutation(rows[eligible])[:max_tests]
    held_out = (tests[at : at + size] for at in range(0, len(tests), size))
    return [Fold(np.setdiff1d(rows, part), part) for part in held_out]
