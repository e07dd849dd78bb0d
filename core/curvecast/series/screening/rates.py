"""How many readings come to a slot, and where that changes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from curvecast.arrays import Floats, Ints

LEAST_CHANGE = 1.4
_AGREEING = 0.85
"""The share of a period's slots that must have its rate."""


@dataclass(frozen=True)
class Change:
    """From the place `first` to `last`, `new` readings come to a slot and no longer `old`."""

    first: int
    last: int
    old: float
    new: float


@dataclass(frozen=True)
class _Stretch:
    """Periods from `first` to `last`, whose readings come `rate` to a slot."""

    first: int
    last: int
    rate: float


def find_changes(counts: Ints) -> tuple[list[Change], float]:
    """Return the changes in (n, T) counts, and the latest rate: NaN if readings are irregular."""
    stretches, width = _stretches(_rates(counts)), counts.shape[1]
    changes = [
        Change(_first_place(counts, old, new), (new.last + 1) * width - 1, old.rate, new.rate)
        for old, new in pairwise(stretches)
    ]
    return changes, stretches[-1].rate if stretches else np.nan


def last_change(counts: Ints, rate: float, offset: int = 0) -> Change | None:
    """Find a change from `rate` in the last slots (T,) of a period that begins at `offset`.

    The very last may still be filling. Fewer readings need more proof, since some may be lost.
    """
    slots = counts.nonzero()[0]
    if len(slots) < 3 or not rate >= 1:
        return None
    new = float(counts.item(slots.item(-2)))
    if max(new / rate, rate / new) < LEAST_CHANGE:
        return None
    others = (counts[slots[:-1]] != new).nonzero()[0]
    tail = slots[others[-1] + 1 if len(others) else 0 :]
    if np.count_nonzero(counts[tail] == new) < (3 if new > rate else 5):
        return None
    return Change(offset + int(tail[0]), offset + int(tail[-1]), rate, new)


def _rates(counts: Ints) -> Floats:
    """Return each period's readings to a slot, or NaN unless they are evenly spaced."""
    width = counts.shape[1]
    filled = np.count_nonzero(counts, axis=1)
    rates = counts.sum(axis=1) / filled
    whole = np.rint(rates).astype(counts.dtype)
    agreeing = np.count_nonzero(counts == whole[:, None], axis=1) >= _AGREEING * filled
    # Readings every 10 minutes fall into slots of 15 by ones and twos in turn.
    pairs = counts[:, 1:].astype(np.int64) + counts[:, :-1]
    in_turn = np.count_nonzero(pairs == np.rint(2 * rates)[:, None], axis=1) >= _AGREEING * filled
    rates = np.where(agreeing, whole, np.where(in_turn, np.rint(2 * rates) / 2, np.nan))
    rates[filled < max(2, width / 100)] = np.nan
    adjacent = np.count_nonzero((counts[:, 1:] > 0) & (counts[:, :-1] > 0), axis=1)
    for row in ((adjacent < filled / 2) & (filled >= 2) & (width > 7)).nonzero()[0]:
        gaps = np.diff(counts[row].nonzero()[0])
        even = len(gaps) >= 3 and np.count_nonzero(gaps == gaps.min()) >= _AGREEING * len(gaps)
        rates[row] = rates[row] / gaps.min() if even else np.nan
    return rates


def _stretches(rates: Floats) -> list[_Stretch]:
    rows = np.flatnonzero(~np.isnan(rates))
    if len(rows) < max(1, len(rates) / 2):
        return []
    steps = np.abs(np.diff(np.log(rates[rows]))) >= np.log(LEAST_CHANGE)
    edges = [0, *(steps.nonzero()[0] + 1).tolist(), len(rows)]
    stretches: list[_Stretch] = []
    for first, after in pairwise(edges):
        stretch = _Stretch(int(rows[first]), int(rows[after - 1]), float(rates[rows[after - 1]]))
        if stretch.rate < 1 and after - first < 3 and after < len(rows):
            continue  # A period or two of lost readings are gaps.
        if stretches and stretches[-1].rate == stretch.rate:
            stretch = _Stretch(stretches.pop().first, stretch.last, stretch.rate)
        stretches.append(stretch)
    return stretches


def _first_place(counts: Ints, old: _Stretch, new: _Stretch) -> int:
    """Return the place that best parts the slots of the old spacing from those of the new."""
    between = counts[old.last : new.first + 1].ravel().astype(np.float64)
    if min(old.rate, new.rate) >= 1:
        between[between == 0] = (old.rate + new.rate) / 2
    lead = np.cumsum((between - (old.rate + new.rate) / 2) * np.sign(old.rate - new.rate))
    return old.last * len(counts.T) + min(int(lead.argmax()) + 1, len(between) - 1)
