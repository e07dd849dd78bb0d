"""Faults and exclusions: kept out, reported, and never at the cost of a stored reading."""

import numpy as np
import pytest

from tests.app.calls import C, bands_of, create, create_series, edges, ok, predict, refused, send

SPIKE = 24 * 25 + 15


def forecast(client, **query):
    return ok(client.get(f"{C}/forecast", params=query))


def findings(client):
    listed = ok(client.get(f"{C}/quality"))["findings"]
    return [
        (one["kind"], one["from"], one["to"], one["readings"], one["excluded"]) for one in listed
    ]


def warnings(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def test_a_spike_is_kept_out_named_and_still_stored(client):
    create_series(client, timezone="Europe/Berlin")
    clean = forecast(client)
    send(client, SPIKE, [350_000])
    answer = forecast(client)
    assert edges(answer, "forecast") == pytest.approx(edges(clean, "forecast"), rel=0.02)
    assert "2024-01-26 15:00 is 350,000" in warnings(answer)["spike"]
    span = "2024-01-26T15:00:00+01:00", "2024-01-26T16:00:00+01:00"
    assert findings(client) == [("spike", *span, 1, True)]
    assert ok(client.get(f"{C}/curves/2024-01-26"))["values"][15] == 350_000


def test_with_screening_off_a_fault_is_only_reported(client):
    create_series(client, screening="off")
    send(client, 24 * 30 + 8, [350_000])
    answer = forecast(client)
    assert answer["observed"][8] == 350_000
    assert warnings(answer)["spike"].endswith("The reading is kept.")
    assert [(kind, excluded) for kind, *_, excluded in findings(client)] == [("spike", False)]


def test_a_fault_of_today_is_unobserved_however_it_is_shown(client):
    today = create_series(client)[-1, :10]
    today[8] = 350_000
    send(client, 24 * 30, today)
    answer = forecast(client)
    assert answer["observed"][8] is None
    assert [(one["kind"], one["from"]) for one in answer["findings"]] == [
        ("spike", "2024-01-31T08:00:00Z")
    ]
    assert ok(predict(client, today)) == answer
    gap = ok(predict(client, [*today[:8], None, today[9]]))
    assert bands_of(gap) == bands_of(answer)


def test_a_code_for_no_data_does_not_lift_the_lower_bound(client):
    create_series(client)
    send(client, SPIKE, [-999] * 3)
    assert not client.runtime.loader.load("c").history().has_negative
    ok(client.patch(C, json={"screening": "off"}))
    assert client.runtime.loader.load("c").history().has_negative


def test_a_replay_screens_with_what_was_known_then(client):
    values = create_series(client, days=20, seen=0)
    send(client, 24 * 20, np.zeros(12))
    then = forecast(client) | {"version": None}
    send(client, 24 * 20 + 12, [*np.zeros(60), *values[:5].ravel()])
    assert [(kind, count) for kind, _, _, count, _ in findings(client)] == [("outage", 72)]
    assert forecast(client, as_of="2024-01-21T11:00") | {"version": None} == then


def test_an_exclusion_is_as_if_its_days_had_never_come(client):
    create_series(client)
    roadworks = {"from": "2024-01-08", "to": "2024-01-11", "note": "<b>roadworks</b>"}
    described = ok(client.patch(C, json={"exclusions": [roadworks]}))
    assert (described["curve_count"], described["history_count"]) == (31, 27)
    assert findings(client) == [
        ("exclusion", "2024-01-08T00:00:00Z", "2024-01-11T00:00:00Z", 72, True)
    ]
    excluded = forecast(client)
    during = forecast(client, as_of="2024-01-10T09:00", levels=0.5)
    assert warnings(during)["exclusion"].endswith("<b>roadworks</b>")
    assert None not in during["observed"][:10]
    ok(client.patch(C, json={"exclusions": []}))
    assert bands_of(forecast(client)) != bands_of(excluded)
    ok(client.delete(f"{C}/readings", params={"from": "2024-01-08", "to": "2024-01-11"}))
    assert bands_of(forecast(client)) == bands_of(excluded)


@pytest.mark.parametrize(
    ("exclusion", "code", "word"),
    [
        ({"from": "2024-01-08", "to": "2024-01-08"}, "invalid_option", "next date"),
        ({"from": "soon", "to": "2024-01-08"}, "invalid_request", "timestamp"),
        ({"from": "2024-01-08"}, "invalid_request", "to"),
    ],
)
def test_a_bad_exclusion_is_refused(client, exclusion, code, word):
    create_series(client, days=1)
    refused(client.patch(C, json={"exclusions": [exclusion]}), 422, code, word)


def test_an_empty_series_has_no_findings_and_plain_curves_no_quality(client):
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h"}))
    quality = ok(client.get(f"{C}/quality"))
    assert (quality["last_reading"], quality["overdue"], quality["findings"]) == (None, False, [])
    create(client, name="plain")
    refused(client.get("/v1/collections/plain/quality"), 422, "not_a_series")


def test_a_history_that_more_days_cannot_help_says_what_will(client):
    create_series(client, max_history=5)
    refused(client.get(f"{C}/forecast"), 422, "too_few_curves", "max_history from 5 to 9")
    ok(client.patch(C, json={"max_history": 9, "step": "15min"}))
    refused(client.get(f"{C}/forecast"), 422, "too_few_curves", "Gaps keep 30", "step=1h")
    (advice,) = ok(client.get(f"{C}/quality"))["findings"]
    ok(client.patch(C, json=advice["options"]))
    assert forecast(client)["start"] == "2024-01-31"
