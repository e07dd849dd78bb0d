"""Making, feeding, changing and deleting fleets."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from curvecast_server.settings import Settings
from curvecast_server.storage import Database
from curvecast_server.storage.backup import back_up, restore
from tests.app.calls import create, ok, refused
from tests.app.fleets.calls import F, collection_of, create_fleet, send_round, sensors

LABELS = ["Süd / Tor", "Sud Tor", "sud tor", "=1+1", "a,b", "'; DROP TABLE x--", "東\n", "x" * 500]


def test_labels_stay_text_and_each_gets_a_collection_of_its_own(start_replica, database_url):
    client = start_replica(database_url=database_url)
    create(client, name="city:north")
    labels = [*LABELS, "north"]
    report = ok(send_round(client, 0, {label: [n, None] for n, label in enumerate(labels)}))
    assert report == {"added": 9, "replaced": 0, "unchanged": 0, "skipped": 9, "new_sensors": 9}
    listed = sensors(client)
    assert list(listed) == sorted(labels)
    for number, label in enumerate(labels):
        curves = ok(client.get(f"/v1/collections/{listed[label]['collection']}/curves"))["curves"]
        assert curves[0]["values"][0] == number
    assert client.delete(F).status_code == 204
    assert [one["name"] for one in ok(client.get("/v1/collections"))["collections"]] == [
        "city:north"
    ]
    refused(client.get(F), 404, "fleet_not_found")


def test_the_step_is_inferred_once_there_are_readings_enough(client):
    for minute in range(0, 30, 5):
        body = {
            "sensors": ["a", "b"],
            "times": [f"2024-01-01T08:{minute:02}"] * 2,
            "values": [1, 2],
        }
        ok(client.post(f"{F}/readings", json=body))
        assert ok(client.get(F))["step"] == (None if minute < 25 else "5min")
    values = ok(client.get(f"{collection_of(client, 'b')}/curves/2024-01-01"))["values"]
    assert values[95:103] == [None, *[2] * 6, None]


def test_settings_reach_every_sensor_and_leave_it_its_own(client):
    create_fleet(client, days=1)
    north = collection_of(client, "north")
    own, shared = ({"from": f"2024-01-0{day}", "to": f"2024-01-0{day + 1}"} for day in (3, 5))
    ok(client.patch(north, json={"unit": "bikes", "exclusions": [own]}))
    ok(client.patch(F, json={"timezone": "Europe/Berlin", "exclusions": [shared]}))
    ok(send_round(client, 0, {"west": [1]}))
    for label, unit, exclusions in (("north", "bikes", 2), ("south", None, 1), ("west", None, 1)):
        sensor = ok(client.get(collection_of(client, label)))
        assert (sensor["timezone"], sensor["step"]) == ("Europe/Berlin", "1h")
        assert (sensor["unit"], len(sensor["exclusions"])) == (unit, exclusions)
    ok(client.patch(F, json={"exclusions": []}))
    assert [one["from"][:10] for one in ok(client.get(north))["exclusions"]] == [own["from"]]
    refused(client.patch(F, json={"step": "7h"}), 422, "invalid_option", "divide")
    refused(client.patch(F, json={"grid": [0, 1]}), 422, "invalid_grid", "fleet")
    assert ok(client.get("/v1/fleets"))["fleets"] == [ok(client.get(F))]


def test_a_round_is_all_or_nothing(start_replica):
    client = start_replica(max_sensors=2)
    ok(send_round(client, 0, {"a": [1]}))
    refused(send_round(client, 1, {"a": [2], "b": [2], "c": [2]}), 422, "too_many_sensors", "'c'")
    uneven = {"sensors": ["a"], "times": [], "values": [1]}
    refused(client.post(f"{F}/readings", json=uneven), 422, "invalid_input", "1 sensors, 0 times")
    refused(send_round(client, 1, {"a": [2], "\0": [2]}), 422, "invalid_request", "sensors[1]")
    assert [one["last_reading"] for one in sensors(client).values()] == ["2024-01-01T00:00:00Z"]


def test_a_sensor_goes_with_its_collection_and_can_come_back(client):
    create_fleet(client, days=1)
    client.delete(collection_of(client, "north"))
    assert ok(client.get(F))["sensor_count"] == 1
    assert ok(send_round(client, 0, {"north": [1]}))["new_sensors"] == 1


def test_rounds_at_once_from_two_replicas_neither_deadlock_nor_get_lost(
    start_replica, database_url
):
    clients = [start_replica(database_url=database_url) for _ in range(2)]
    labels = list("abcdefgh")
    ok(send_round(clients[0], 0, {}))
    ok(clients[0].patch(F, json={"step": "1h"}))

    def feed(side):
        for hour in range(side, 16, 2):
            order = labels[:: 1 if side else -1]
            ok(send_round(clients[side], hour, {label: [hour] for label in order}))

    with ThreadPoolExecutor() as pool:
        list(pool.map(feed, (0, 1)))
    for label in labels:
        curve = ok(clients[0].get(f"/v1/collections/city:{label}/curves/2024-01-01"))
        assert curve["values"][:16] == list(range(16))


def test_a_backup_holds_fleets(start_replica, database_url, tmp_path):
    client = start_replica(database_url=database_url)
    create_fleet(client, LABELS[:2], days=1)

    def held():
        ageless = [one | {"age_seconds": None} for one in sensors(client).values()]
        return ok(client.get(F)), ageless

    before = held()
    with closing(Database(Settings(database_url=database_url))) as database:
        back_up(database, tmp_path / "saved.db")
        client.delete(F)
        restore(database, tmp_path / "saved.db", replace=False)
    assert held() == before


@pytest.mark.parametrize("route", ["", "/sensors", "/forecast", "/metrics"])
def test_an_unknown_fleet_is_not_found(client, route):
    refused(client.get(f"/v1/fleets/absent{route}"), 404, "fleet_not_found")
