"""Readings every 15 minutes in hourly slots."""

import numpy as np
import pytest

from curvecast.evaluation.simulated import traffic
from tests.app.calls import FIRST_DAY, C, bands_of, hours, ok, predict

VALUES = traffic(31, 96, first_day=str(FIRST_DAY)).ravel()
MEANS = VALUES.reshape(-1, 24, 4).mean(axis=2)
TIMES = (FIRST_DAY + np.arange(len(VALUES)) * np.timedelta64(15, "m")).astype(str)
TODAY = 30 * 96
SIX = TODAY + 24


def send(client, start, stop):
    body = {"times": TIMES[start:stop].tolist(), "values": VALUES[start:stop].tolist()}
    ok(client.post(f"{C}/readings", json=body))


def forecast(client, **query):
    return ok(client.get(f"{C}/forecast", params=query)) | {"version": None}


def slots_seen(answer):
    return sum(value is not None for value in answer["observed"])


@pytest.fixture(autouse=True)
def _series_until_six(client):
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h"}))
    send(client, 0, SIX)


def test_a_half_filled_slot_changes_no_forecast(client):
    before = forecast(client)
    for reading in range(SIX, SIX + 3):
        send(client, reading, reading + 1)
        assert forecast(client) == before | {"last_reading": f"{TIMES[reading]}:00Z"}
        assert ok(client.get(f"{C}/curves/2024-01-31"))["values"] == before["observed"]
    send(client, SIX + 3, SIX + 4)
    assert forecast(client)["observed"][6] == pytest.approx(MEANS[-1, 6])


def test_a_replay_judges_by_what_was_known(client):
    send(client, SIX, SIX + 2)
    then = forecast(client)
    send(client, SIX + 2, None)
    assert forecast(client, as_of="2024-01-31T06:20") == then
    assert slots_seen(forecast(client, as_of="2024-01-31T06:45")) == 7
    assert slots_seen(forecast(client, as_of="2024-01-31T00:30")) == 0


def test_timestamps_in_a_request_are_readings_unless_there_is_one_a_slot(client):
    def seen(values, times):
        return slots_seen(ok(predict(client, values, times, bands=["forecast"])))

    answer = ok(predict(client, VALUES[TODAY : SIX + 1], TIMES[TODAY : SIX + 1]))
    assert answer["observed"] == pytest.approx(forecast(client)["observed"])
    assert seen(VALUES[SIX - 1 : SIX + 1], TIMES[SIX - 1 : SIX + 1]) == 1
    assert seen([*VALUES[TODAY : SIX + 3], None], TIMES[TODAY : SIX + 4]) == 6
    for count in (1, 2, 7):
        assert seen(MEANS[-1, :count], hours(30 * 24, count)) == count
    assert seen(MEANS[-1, :2], ["2024-01-31T00:30", "2024-01-31T01:30"]) == 2


def test_a_half_filled_last_slot_does_not_finish_the_period(client):
    def state():
        described = ok(client.get(C))
        return described["current_period"], described["history_count"], slots_seen(forecast(client))

    send(client, SIX, -4)
    before = bands_of(forecast(client))
    send(client, -4, -1)
    assert (state(), bands_of(forecast(client))) == (("2024-01-31", 30, 23), before)
    send(client, -1, None)
    assert state() == ("2024-02-01", 31, 0)


def test_an_import_reports_such_a_period_as_unfinished(client):
    rows = [f"{time},{value}" for time, value in zip(TIMES[:-1], VALUES, strict=False)]
    text = "\n".join(["time,flow", *rows])
    report = ok(client.post(f"{C}/imports", content=text, headers={"content-type": "text/csv"}))
    assert (report["unfinished_period"], report["curves_usable"]) == ("2024-01-31", 30)
