import pytest

from curvecast_server.storage.fleets import FleetTable
from tests.app.fleets.calls import F


@pytest.fixture
def send(client):
    """Import a file into the fleet F, and return the report or the problem."""

    def send(data, status=200, **options):
        response = client.post(f"{F}/imports", params=options, content=data)
        assert response.status_code == status, response.text
        return response.json()

    return send


@pytest.fixture
def stored(client):
    """Return each sensor's readings as they are stored, by label and time."""

    def stored():
        store, found = client.runtime.store, {}
        for sensor in FleetTable(store.database).sensors("city"):
            with store.read(sensor.collection) as snapshot:
                readings = snapshot.readings()
            found[sensor.label] = dict(zip(readings.stamps.to_text(), readings.values, strict=True))
        return found

    return stored
