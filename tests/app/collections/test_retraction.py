"""Deleting readings by their times."""

import pytest

from tests.app.calls import C, create, create_series, ok, refused


def retract(client, start=None, stop=None, **options):
    span = {name: end for name, end in (("from", start), ("to", stop)) if end}
    return client.delete(f"{C}/readings", params=span | options)


def empty_slots(client):
    values = ok(client.get(f"{C}/curves/2024-01-02"))["values"]
    return [slot for slot, value in enumerate(values) if value is None]


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_span_takes_the_readings_of_its_slots(client, stamps):
    create_series(client, days=3, timezone="Europe/Berlin", stamps=stamps)
    span = "2024-01-02T07:00Z", "2024-01-02T10:00"
    assert ok(retract(client, *span, dry_run=True)) == {"version": 2, "deleted": 2}
    assert ok(retract(client, *span)) == {"version": 3, "deleted": 2}
    assert empty_slots(client) == [8, 9]
    assert ok(retract(client, *span)) == {"version": 3, "deleted": 0}


def test_one_moment_takes_one_reading(client):
    create_series(client, days=3)
    assert ok(retract(client, "2024-01-02T08:00", "2024-01-02T08:00"))["deleted"] == 1
    assert empty_slots(client) == [8]


def test_an_open_end_takes_the_rest_and_moves_the_period_back(client):
    create_series(client, days=3)
    assert ok(retract(client, "2024-01-02T12:00"))["deleted"] == 46
    assert ok(client.get(C))["current_period"] == "2024-01-02"
    assert ok(retract(client, stop="2100-01-01"))["deleted"] == 36
    assert ok(client.get(C))["last_reading"] is None


def test_a_retraction_that_names_no_readings_is_refused(client):
    create(client)
    refused(retract(client), 422, "invalid_request", "from, to or both")
    refused(retract(client, "2024-01-02"), 422, "not_a_series")
    client.delete(C)
    create_series(client, days=1)
    refused(retract(client, "2024-01-02", "2024-01-01"), 422, "invalid_request", "later")
