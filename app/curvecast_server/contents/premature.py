"""Readings dated far in the future. They are stored, but are not the series' last."""

import numpy as np

from curvecast.series.silence import first_premature
from curvecast_server.contents.clock import latest_plausible
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.storage import Snapshot


def premature_from(snapshot: Snapshot, settings: CollectionSettings, last: int) -> int | None:
    """Return the local time at which they begin, given that of the very last reading."""
    spec = settings.spec
    if spec is None or last <= (limit := latest_plausible(spec)):
        return None
    zone = spec.timezone
    parts = snapshot.last_before(zone, limit + 1), snapshot.readings(zone, limit + 1).stamps
    local = np.sort(np.concatenate([stamps.local(zone) for stamps in parts]))
    return first_premature(local, limit, spec)
