"""The settings that say what a series' readings are."""

import numpy as np
import pytest

from curvecast.evaluation.simulated import traffic
from tests.app.calls import C, bands_of, create, create_series, hours, ok, predict, refused, send

FLOW = traffic(16, 24).round().ravel()[: 24 * 15 + 10]


def series(client, **settings):
    client.delete(C)
    return ok(client.post("/v1/collections", json={"name": "c", "step": "1h", **settings}))


def forecast(client, **query):
    return ok(client.get(f"{C}/forecast", params=query))


def test_a_meter_is_forecast_as_its_flow_once_the_advice_is_followed(client):
    series(client)
    send(client, 0, FLOW)
    wanted = [bands_of(forecast(client, **query)) for query in ({}, {"as_of": "2024-01-15T00:00"})]
    series(client, stamps="end")
    send(client, 0, np.cumsum([1e6, *FLOW]))
    assert "cumulative" in [warning["code"] for warning in forecast(client)["warnings"]]
    ok(client.patch(C, json={"aggregation": "difference"}))
    assert bands_of(forecast(client)) == wanted[0]
    assert bands_of(forecast(client, as_of="2024-01-15T01:00")) == wanted[1]


def test_timestamps_in_a_request_fall_into_slots_as_readings_do(client):
    series(client, stamps="end")
    send(client, 1, FLOW)
    asked = ok(predict(client, FLOW[-10:], hours(24 * 15 + 1, 10)))
    assert asked == forecast(client)
    assert asked["observed"][:11] == [*FLOW[-10:], None]


def test_events_are_counted_and_a_slot_without_any_is_zero(client):
    assert series(client, aggregation="count")["absent"] == "zero"
    times = ["2024-01-01T00:10", "2024-01-01T00:10", "2024-01-01T02:30", "2024-01-01T03:01"]
    for added in (4, 0):
        report = ok(client.post(f"{C}/readings", json={"times": times, "values": [1] * 4}))
        assert report["added"] == added
    assert ok(client.get(f"{C}/curves/2024-01-01"))["values"][:4] == [2, 0, 1, None]
    curves = {"curves": [{"id": "2024-01-02", "values": [1] * 24}]}
    refused(client.post(f"{C}/curves", json=curves), 422, "invalid_curves", "aggregation=count")


def test_a_curve_that_is_put_keeps_its_slots_with_stamps_at_the_end(client):
    series(client, stamps="end")
    ok(
        client.post(
            f"{C}/curves", json={"curves": [{"id": "2024-01-02", "values": list(range(24))}]}
        )
    )
    assert [curve["values"] for curve in ok(client.get(f"{C}/curves"))["curves"]] == [
        list(range(24))
    ]


def test_a_sum_that_lacks_readings_is_stored_but_not_observed(client):
    create_series(client, days=15, seen=11, step="2h", aggregation="sum")
    ok(
        client.delete(
            f"{C}/readings", params={"from": "2024-01-16T02:00", "to": "2024-01-16T03:00"}
        )
    )
    assert ok(client.get(f"{C}/curves/2024-01-16"))["values"][1] is not None
    seen = [value is not None for value in forecast(client)["observed"]]
    assert seen[:6] == [True, False, True, True, True, False]


@pytest.mark.parametrize("change", [{"aggregation": "sum"}, {"stamps": "end"}, {"absent": "zero"}])
def test_plain_curves_refuse_them(client, change):
    create(client)
    refused(client.patch(C, json=change), 422, "invalid_option", *change)
