"""Describing, changing and deleting fleets, and taking their readings."""

from collections.abc import Sequence

import numpy as np

from curvecast.arrays import Floats
from curvecast.errors import InvalidInput
from curvecast.series import Stamps
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.errors import TooManySensors
from curvecast_server.fleets.editing import SensorReadings, edit_fleet
from curvecast_server.fleets.schemas import Fleet, FleetPage, FleetReadings, FleetReport
from curvecast_server.runtime import Runtime
from curvecast_server.storage.fleets import FleetTable, StoredFleet


def describe(runtime: Runtime, name: str) -> Fleet:
    """Return a fleet's settings and size."""
    return _described(FleetTable(runtime.store.database).get(name))


def page(runtime: Runtime, offset: int, limit: int) -> FleetPage:
    """List the fleets."""
    stored, total = FleetTable(runtime.store.database).page(offset, limit)
    return FleetPage(fleets=list(map(_described, stored)), total=total, offset=offset, limit=limit)


def configure(runtime: Runtime, name: str, changes: CollectionSettings) -> Fleet:
    """Change the settings that are named, of the fleet and all its sensors."""
    with edit_fleet(runtime.store.database, name) as editor:
        editor.configure(changes.model_dump(exclude_unset=True))
    return describe(runtime, name)


def delete(runtime: Runtime, name: str) -> None:
    """Delete a fleet and all its sensors' collections."""
    with edit_fleet(runtime.store.database, name) as editor:
        editor.writer.delete()


def add_readings(runtime: Runtime, name: str, new: FleetReadings) -> FleetReport:
    """Store a round of readings, all or nothing. The fleet is made if it is new."""
    if not len(new.sensors) == len(new.times) == len(new.values):
        raise InvalidInput(
            f"There are {len(new.sensors)} sensors, {len(new.times)} times and {len(new.values)} "
            "values; give one of each for every reading."
        )
    parts = by_sensor(new.sensors, Stamps.of(new.times), np.array(new.values, np.float64))
    with edit_fleet(runtime.store.database, name, create=True) as editor:
        stored = editor.put_readings(parts, runtime.settings.max_sensors)
        if stored.turned_away:
            raise TooManySensors(stored.turned_away, runtime.settings.max_sensors, stored="Nothing")
    counts = vars(stored.changes)
    skipped = len(new.values) - sum(counts.values())
    return FleetReport(**counts, skipped=skipped, new_sensors=stored.joined)


def by_sensor(labels: Sequence[str], stamps: Stamps, values: Floats) -> dict[str, SensorReadings]:
    """Divide readings among their sensors, in the order in which those first come."""
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label, []).append(row)
    places = {label: np.array(each) for label, each in rows.items()}
    return {label: SensorReadings(stamps[at], values[at]) for label, at in places.items()}


def _described(fleet: StoredFleet) -> Fleet:
    settings = CollectionSettings.stored(fleet.settings).model_dump()
    return Fleet(name=fleet.name, sensor_count=fleet.sensor_count, **settings)
