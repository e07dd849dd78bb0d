"""A series' covariates in memory, and the way there from storage."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from curvecast.arrays import Dates, Ints
from curvecast.series import SeriesSpec
from curvecast_server.cache.recent import Budget, Recent
from curvecast_server.contents.covariate_curves import Curves, TimedCovariate, is_known
from curvecast_server.storage import Snapshot
from curvecast_server.storage.covariates import StoredCovariate
from curvecast_server.storage.records import StoredValue


@dataclass(frozen=True, eq=False)
class LoadedCovariate:
    """A covariate as it was stored at one time, for one way of cutting a series."""

    stored: StoredCovariate
    curves: TimedCovariate


@dataclass(frozen=True, eq=False)
class SeriesCovariates:
    """Those of a series and of its fleet, by name. Readings leave them as they are.

    Attributes:
        origin: two of one origin are the same.
    """

    origin: Hashable = None
    by_name: Mapping[str, LoadedCovariate] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        """Without a fleet's, which count once for all its sensors."""
        return sum(one.curves.nbytes for one in self.by_name.values() if not one.stored.is_shared)

    def key_before(self, start: np.datetime64) -> tuple[tuple[str, bytes], ...]:
        """Digest the curves of the periods before a date."""
        found = ((name, one.curves.digest_before(start)) for name, one in self.by_name.items())
        return tuple((name, digest) for name, digest in found if digest is not None)

    def of_periods(self, starts: Dates, slots: Ints | slice) -> dict[str, Curves]:
        """Return a row for each period, in these slots, of those that have any value there."""
        found = (
            (name, one.curves.of_periods(starts)[:, slots]) for name, one in self.by_name.items()
        )
        return {name: curves for name, curves in found if is_known(curves).any()}

    def runs_from(self, start: np.datetime64, periods: int) -> dict[str, Curves]:
        """Return consecutive periods end to end, of those that have any value there or before."""
        found = ((name, one.curves.run_from(start, periods)) for name, one in self.by_name.items())
        return {name: run for name, run in found if run is not None}


def with_plain(
    curves: Mapping[str, Curves], plain: Mapping[str, StoredValue], points: int | None = None
) -> dict[str, Any]:
    """Join a period's curves and the values that were given to it as a whole.

    Such a value stands in for a curve of its name and kind of which nothing is known then.

    Args:
        points: how many values are of this period, if the curves run on.
    """
    joined: dict[str, Any] = {**plain, **curves}
    for name in plain.keys() & curves.keys():
        curve = curves[name]
        is_alike = isinstance(plain[name], str) == (curve.dtype == object)
        if is_alike and not is_known(curve[:points]).any():
            joined[name] = curve.copy()
            joined[name][:points] = plain[name]
    return joined


class CovariateLoader:
    """Reads only the covariates that have changed, and a fleet's once for all its sensors."""

    def __init__(self, budget: Budget) -> None:
        self._shared = Recent[LoadedCovariate](budget)

    def load(
        self, snapshot: Snapshot, spec: SeriesSpec, outdated: SeriesCovariates | None
    ) -> SeriesCovariates:
        """Return a series' covariates, with no query if they are still the `outdated` ones."""
        collection = snapshot.collection
        origin = collection.revision.id, collection.covariates_stamp, spec
        if outdated is not None and outdated.origin == origin:
            return outdated
        earlier, by_name = {} if outdated is None else outdated.by_name, {}
        for name, stored in snapshot.covariates.in_force().items():
            known = self._shared.get((stored.id, spec)) or earlier.get(name)
            if known is None or (known.stored, known.curves.spec) != (stored, spec):
                curves = TimedCovariate.of(snapshot.covariates.values(stored), stored.labels, spec)
                known = LoadedCovariate(stored, curves)
            if stored.is_shared:
                self._shared.put((stored.id, spec), known, known.curves.nbytes)
            by_name[name] = known
        return SeriesCovariates(origin, by_name)
