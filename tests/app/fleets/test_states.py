"""Each sensor's status and gauges."""

from datetime import UTC, datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families

from curvecast_server.contents import clock
from tests.app.calls import edges, ok
from tests.app.fleets.calls import F, collection_of, create_fleet, send_round, sensors

NOW = 24 * 20 + 10
ODD = 'lo"w\\\n'


@pytest.fixture(autouse=True)
def _fleet(client, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda _: datetime(2024, 1, 21, 13, 30, tzinfo=UTC))
    values = create_fleet(client, ["ordinary", "high", ODD, "faulty", "silent"])
    today = {label: own[NOW : NOW + 3] for label, own in values.items() if label != "silent"}
    today["high"] *= [1.5, 2, 2.6]
    today[ODD][2] /= 2
    today["faulty"][2] = 999_999
    ok(send_round(client, NOW, today | {"learning": [1, 2, 3]}))
    # Whatever the day did, the point forecast is inside its band.
    before = ok(client.get("/v1/collections/city:ordinary/forecast?as_of=2024-01-21T11:00"))
    ok(send_round(client, NOW + 2, {"ordinary": [before["forecast"]["point"][12]]}))


def gauges(client, **query):
    families = text_string_to_metric_families(client.get(f"{F}/metrics", params=query).text)
    return {
        (sample.name.removeprefix("curvecast_sensor_"), sample.labels.get("sensor")): sample.value
        for family in families
        for sample in family.samples
    }


def test_each_sensor_has_the_status_that_it_is_named_for(client):
    statuses = {label: one["status"] for label, one in sensors(client).items()}
    assert statuses == {label: "low" if label == ODD else label for label in statuses}
    assert len(statuses) == 6


def test_the_band_beside_a_reading_was_forecast_before_it_came(client):
    found, path = gauges(client, level=0.8), collection_of(client, ODD)
    before = ok(client.get(f"{path}/forecast?as_of=2024-01-21T11:59&levels=0.8"))
    band = [found[edge, ODD] for edge in ("lower", "point", "upper")]
    assert band == edges(before, "forecast")[:, 12].tolist()
    assert found["value", ODD] == ok(client.get(f"{path}/forecast"))["observed"][12]
    assert (found["outside", "high"], found["outside", "ordinary"]) == (3, 0)
    assert found["outside", ODD] < 0
    assert (found["age_seconds", "silent"], found["overdue", "silent"]) == (4.5 * 3600, 1)
    assert (found["faulty", "faulty"], ("point", "faulty") in found) == (1, False)
    assert found["curvecast_fleet_pending_sensors", None] == 0


def test_the_chance_of_passing_a_threshold_is_the_forecasts(client):
    answer = ok(client.get("/v1/collections/city:ordinary/forecast?thresholds=6000"))
    chance = answer["summaries"][0]["exceedance"][0]["probability"]
    assert gauges(client, thresholds=6000)["exceedance_probability", "ordinary"] == chance


def test_a_scrape_ends_in_time_and_says_how_many_it_left(client):
    text = client.get(f"{F}/metrics", headers={"x-prometheus-scrape-timeout-seconds": "1e-9"}).text
    assert 'curvecast_fleet_pending_sensors{fleet="city"} 5.0' in text
