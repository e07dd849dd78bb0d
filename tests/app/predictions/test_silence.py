"""The server's clock: silent feeds, and readings that are dated ahead of it."""

from datetime import UTC, datetime

import numpy as np

from tests.app.calls import C, bands_of, create_series, ok, send


def forecast(client, **query):
    return ok(client.get(f"{C}/forecast", params=query))


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def post(client, time, value=500):
    ok(client.post(f"{C}/readings", json={"times": [time], "values": [value]}))


def test_now_is_today_by_the_real_clock_however_old_the_feed(client):
    create_series(client, timezone="UTC")
    before = datetime.now(UTC).date()
    answer = forecast(client, as_of="now")
    assert str(before) <= answer["start"] <= str(datetime.now(UTC).date())
    assert (answer["pattern"], answer["last_reading"]) == ("none", "2024-01-31T09:00:00Z")
    assert codes(answer) == ["stale_feed"]


def test_the_answer_and_its_tag_change_only_when_the_feed_falls_due(client, set_clock):
    create_series(client, timezone="Europe/Berlin")  # the last reading is of 08:00 UTC
    set_clock("2024-01-31T09:10")
    fresh = client.get(f"{C}/forecast?as_of=now")
    assert ok(fresh) == forecast(client)
    held = {"If-None-Match": fresh.headers["etag"]}
    set_clock("2024-01-31T10:50")
    assert client.get(f"{C}/forecast?as_of=now", headers=held).status_code == 304
    assert not ok(client.get(f"{C}/quality"))["overdue"]
    set_clock("2024-01-31T11:10")
    assert codes(ok(client.get(f"{C}/forecast?as_of=now", headers=held))) == ["stale_feed"]
    quality = ok(client.get(f"{C}/quality"))
    assert (quality["overdue"], quality["age_seconds"]) == (True, 190 * 60)


def test_a_bare_clock_that_is_ahead_of_utc_loses_no_reading(client, set_clock):
    create_series(client)
    set_clock("2024-01-30T23:30")
    assert forecast(client, as_of="now") == forecast(client)


def test_a_replay_gives_the_last_reading_known_then(client):
    create_series(client)
    ok(client.delete(f"{C}/readings", params={"from": "2024-01-20T07:00", "to": "2024-01-28"}))
    assert forecast(client, as_of="2024-01-27T12:00")["last_reading"] == "2024-01-20T06:00:00Z"


def test_a_reading_far_ahead_moves_nothing_until_it_is_retracted(client):
    values = create_series(client)
    post(client, "2124-01-31T10:00")
    send(client, 24 * 30 + 10, values[-1, 10:12])
    answer = forecast(client)
    assert (answer["start"], answer["last_reading"]) == ("2024-01-31", "2024-01-31T11:00:00Z")
    assert codes(answer) == ["future_reading"]
    assert ok(client.get(f"{C}/curves/2124-01-31"))["values"][10] == 500
    assert ok(client.patch(C, json={"screening": "off"}))["current_period"] == "2124-01-31"
    ok(client.patch(C, json={"screening": "auto"}))
    (finding,) = ok(client.get(f"{C}/quality"))["findings"]
    span = {end: finding[end] for end in ("from", "to")}
    assert ok(client.delete(f"{C}/readings", params=span))["deleted"] == 1
    assert bands_of(forecast(client)) == bands_of(answer)
    assert codes(forecast(client)) == []


def test_a_feed_that_comes_back_after_years_moves_the_period(client):
    create_series(client)
    now = datetime.now(UTC)
    post(client, f"{now:%Y-%m-%d}T00:00")
    assert forecast(client)["start"] == str(now.date())


def test_silence_is_zeros_only_while_it_is_usual(client, set_clock):
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h", "absent": "zero"}))
    counts = np.random.default_rng(0).poisson(1.0, 24 * 20 + 6)
    counts[-1] = 1
    send(client, 0, np.where(counts, counts, None))
    set_clock("2024-01-21T09:30")
    assert forecast(client, as_of="now")["observed"][5:10] == [1, 0, 0, 0, None]
    assert forecast(client, as_of="now") == forecast(client, as_of="2024-01-21T09:30")
    set_clock("2024-01-21T23:30")
    assert forecast(client, as_of="now")["observed"][5:7] == [1, None]
