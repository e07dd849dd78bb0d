"""The curves that a collection's bands are learned from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Dates, Floats, Ints
from curvecast.series import Periods, fill_gaps
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.storage import StoredCurve

BYTES_PER_LABEL = 500
NO_LABEL = StoredCurve("", np.empty(0))


@dataclass(frozen=True, eq=False)
class History:
    """Curves, oldest first, with their short gaps filled.

    Attributes:
        values: (n, T).
        grid: (T,), without a series' closed slots. None until the collection has one.
        labels: each curve's id, group and covariates, with no values. A series whose periods
            have no group or covariates has none.
        has_negative: whether any value is negative, also of a curve that has too many gaps.
        starts: for a series, the first date of each period.
    """

    values: Floats
    grid: Floats | None
    labels: Sequence[StoredCurve]
    has_negative: bool
    starts: Dates | None = None

    @staticmethod
    def of_series(
        periods: Periods,
        slots: Ints | slice,
        settings: CollectionSettings,
        given: Mapping[str, StoredCurve],
    ) -> "History":
        """Take the newest periods that are usable in these slots, with the labels `given` them."""
        assert settings.points is not None
        grid, newest = settings.points[slots], slice(-settings.max_history, None)
        filled = fill_gaps(periods.values[:, slots], grid)
        starts, labels = periods.starts[filled.usable][newest], []
        if given:
            ids = starts.astype(str).tolist()
            labels = [given.get(name) or replace(NO_LABEL, id=name) for name in ids]
        return History(
            filled.values[newest], grid, labels, bool((periods.values < 0).any()), starts
        )

    @property
    def nbytes(self) -> int:
        return self.values.nbytes + len(self.labels) * BYTES_PER_LABEL
