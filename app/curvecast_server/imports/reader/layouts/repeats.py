"""Rows that share a time: copies, the hour that autumn repeats, corrections, or another series."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series.steps import DAY, HOUR
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader.findings import Findings


@dataclass(frozen=True, eq=False)
class Repeats:
    """The `rows` that share their key with another, in order of `keys`, with their `values`.

    Those of an hour that the clock may have repeated are only counted, as `of_clock`.
    """

    rows: Ints
    keys: Ints
    values: Floats
    of_clock: int
    table_length: int

    @staticmethod
    def of(keys: Ints, values: Floats, *, are_instants: bool) -> "Repeats":
        rows = np.arange(0)
        if not (np.diff(keys) > 0).all():
            order = np.argsort(keys, kind="stable")
            is_same = np.diff(keys[order]) == 0
            rows = order[np.append(is_same, False) | np.append(False, is_same)]
        conflicts = _conflicts(keys[rows], values[rows])
        of_clock = _of_clock_changes(conflicts) if are_instants else conflicts[:0]
        rows = rows[~np.isin(keys[rows], of_clock)]
        return Repeats(rows, keys[rows], values[rows], len(of_clock), len(keys))

    @property
    def conflicts(self) -> int:
        """How many rows have another value than the row before them with their key."""
        return len(_conflicts(self.keys, self.values))

    @property
    def are_many(self) -> bool:
        return self.conflicts > max(1, 0.05 * self.table_length)

    @property
    def could_be_series(self) -> bool:
        """Copies of a row nearly always agree, and two series seldom do, however short one is."""
        repeats = len(self.keys) - len(np.unique(self.keys))
        return self.are_many or self.conflicts > max(2, 0.1 * repeats)

    @property
    def most_at_once(self) -> int:
        return int(np.unique(self.keys, return_counts=True)[1].max(initial=1))

    def share_left(self, labels: Ints) -> float:
        """Return the share of the conflicts that remain among rows with the same label."""
        if not self.could_be_series:
            return 1.0
        keys = np.unique(self.keys, return_inverse=True)[1] * (labels.max() + 1) + labels[self.rows]
        order = np.argsort(keys, kind="stable")
        return len(_conflicts(keys[order], self.values[order])) / self.conflicts

    def warn(self, findings: Findings) -> None:
        """Say how many rows disagree, and blame the clock only if it can be the cause."""
        if not (count := self.conflicts + self.of_clock):
            return
        cause = "as in the hour that autumn repeats"
        if self.conflicts:
            cause = "which no change of the clock explains: check that the file holds one series"
        findings.warn(
            "repeated_times",
            f"{count:,} rows repeat an earlier row's time with another value, {cause}. "
            "All are kept, and share their slots.",
        )


def _conflicts(keys: Ints, values: Floats) -> Ints:
    """Return the key of each of these ordered rows that repeats it with another value."""
    differs: Mask = (np.diff(keys) == 0) & (values[1:] != values[:-1])
    return keys[1:][differs]


def _of_clock_changes(instants: Ints) -> Ints:
    """Return those of these ordered times that lie in one hour of a night, and alone."""
    groups = np.split(instants, np.flatnonzero(np.diff(instants) > 20 * DAY * MICROS) + 1)
    nights = (
        group
        for group in groups
        if len(group)
        and np.ptp(group) <= HOUR * MICROS
        and (group[0] // MICROS + HOUR) % DAY < 6 * HOUR
    )
    return np.concatenate([instants[:0], *nights])
