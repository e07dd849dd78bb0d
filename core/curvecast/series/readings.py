"""A series' readings, kept as given, and the rules for repeating and correcting them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from curvecast.arrays import Floats, Ints, Mask
from curvecast.errors import InvalidInput
from curvecast.series.stamps import NO_OFFSET, NO_OFFSET_REPEAT, Stamps

# Stored by the service: this layout must never change.
_RECORD = np.dtype([("clock", "<i8"), ("offset", "<i4"), ("value", "<f8")])
RECORD_BYTES = _RECORD.itemsize


@dataclass(frozen=True, eq=False)
class Readings:
    """Finite values and their stamps, sorted by the clock time as written."""

    stamps: Stamps
    values: Floats

    @staticmethod
    def of(
        stamps: Stamps, values: ArrayLike, timezone: str | None, *, are_events: bool = False
    ) -> "Readings":
        """Take one batch, a file or a message, in any order.

        NaN is no reading. Different values at one moment are all kept. Exact repeats merge,
        unless the readings `are_events`.
        """
        numbers = np.asarray(values, np.float64)
        if numbers.shape != (len(stamps),):
            raise InvalidInput(f"there are {len(stamps)} times but {numbers.size} values")
        if np.isinf(numbers).any():
            raise InvalidInput(f"values[{np.isinf(numbers).argmax()}] is not a finite number")
        batch = Readings(stamps, numbers)
        if len(batch) == 1 and not np.isnan(numbers[0]):
            return batch
        batch = batch._sorted()
        clock, offsets = batch.stamps.clock, batch.stamps.offsets.copy()
        offsets[1:][(clock[1:] == clock[:-1]) & (offsets[:-1] >= NO_OFFSET)] = NO_OFFSET_REPEAT
        batch = Readings(Stamps(clock, offsets), batch.values)[~np.isnan(batch.values)]
        identities = batch.stamps.identities(timezone)
        if are_events or (np.diff(identities) > 0).all():
            return batch
        order = np.lexsort((batch.values, identities))
        is_new = np.ones(len(batch), bool)
        is_new[order[1:]] = (np.diff(identities[order]) != 0) | (
            batch.values[order[1:]] != batch.values[order[:-1]]
        )
        return batch[is_new]

    @staticmethod
    def join(parts: Iterable["Readings"]) -> "Readings":
        """Put stored parts together again; nothing is merged or replaced."""
        every = [Readings.from_bytes(b""), *parts]
        values = np.concatenate([part.values for part in every])
        return Readings(Stamps.join([part.stamps for part in every]), values)._sorted()

    @staticmethod
    def from_bytes(data: bytes) -> "Readings":
        """Undo `to_bytes`. The bytes of consecutive parts may be concatenated first."""
        records = np.frombuffer(data, _RECORD)
        stamps = Stamps(records["clock"].astype(np.int64), records["offset"].astype(np.int64))
        return Readings(stamps, records["value"].astype(np.float64))

    def to_bytes(self) -> bytes:
        """Return 20 bytes for each reading."""
        records = np.empty(len(self), _RECORD)
        records["clock"], records["offset"] = self.stamps.clock, self.stamps.offsets
        records["value"] = self.values
        return records.tobytes()

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Ints | Mask | slice) -> "Readings":
        return Readings(self.stamps[index], self.values[index])

    def merge(self, newer: "Readings", timezone: str | None) -> "Readings":
        """Add a later batch, whose readings replace those at the same moments."""
        old, new = self.stamps, newer.stamps
        replaced = _among(old.identities(timezone), new.identities(timezone))
        if timezone is None:
            # All that a bare stamp and one with an offset then have in common is the clock.
            replaced |= ~old.has_offset & _among(old.clock, new.clock[new.has_offset])
            replaced |= old.has_offset & _among(old.clock, new.clock[~new.has_offset])
        return Readings.join([self[~replaced], newer])

    def until(self, moment: Stamps, timezone: str | None) -> "Readings":
        """Keep the readings at or before one moment."""
        known = self.stamps.instants(timezone) <= moment.instants(timezone)
        if timezone is None:
            comparable = self.stamps.has_offset & moment.has_offset
            known = np.where(comparable, known, self.stamps.clock <= moment.clock)
        return self[known]

    def _sorted(self) -> "Readings":
        if (np.diff(self.stamps.clock) > 0).all():
            return self
        return self[np.lexsort((self.stamps.offsets, self.stamps.clock))]


def _among(numbers: Ints, others: Ints) -> Mask:
    """Do what `np.isin` does, but far faster for numbers that are nearly in order."""
    ordered = np.sort(others, kind="stable")
    return np.searchsorted(ordered, numbers) < np.searchsorted(ordered, numbers, side="right")
