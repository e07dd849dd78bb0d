"""Files in which every row is an event to count."""

import numpy as np
import pandas as pd
import pytest

from tests.app.imports.samples import CSV, C, advice, codes, read, refusal, values_of, warning_codes

RANDOM = np.random.default_rng(0)
SECONDS = np.sort(RANDOM.integers(0, 3 * 86_400, 900))
LOG = pd.DataFrame(
    {
        "pickup": pd.Timestamp("2024-01-11") + pd.to_timedelta(SECONDS // 60, "min"),
        "station": RANDOM.choice(list("NESW"), 900),
        "fare": RANDOM.gamma(4, 5, 900).round(2),
    }
)
COUNTS = np.bincount(SECONDS // 3600)[:24].tolist()


def csv(*columns):
    return LOG[list(columns)].to_csv(index=False)


@pytest.mark.parametrize(
    "data",
    [
        csv("pickup"),
        csv("pickup", "station", "fare"),
        LOG.assign(tip=1, fare=LOG.fare.where(LOG.fare > 15, "void")).to_csv(),
        LOG.assign(pickup=LOG.pickup.dt.floor("h"))[["pickup"]].to_csv(index=False, header=False),
        LOG.to_json(orient="records", date_format="iso"),
    ],
    ids=range(5),
)
def test_every_row_counts(send, client, data):
    report = send(data, aggregation="count")
    assert (report["added"], report["rows_merged"], report["step"]) == (900, 0, "1h")
    assert (codes(report), report["absent"]) == (["step_assumed"], "zero")
    assert values_of(client, "2024-01-11") == COUNTS
    assert not send(data)["changed"]


def test_a_log_with_no_numbers_is_asked_about(send):
    problem = send(csv("pickup", "station"), 422)
    assert (problem["option"], problem["candidates"]) == ("aggregation", ["count"])
    assert "aggregation=count" in send(csv("pickup", "station", "fare"), 422)["detail"]


def test_a_log_with_numbers_is_warned_of_and_the_advice_works(send, client):
    report = send(csv("pickup", "fare"))
    assert advice(report, "event_log") == {"aggregation": "count", "step": "1h"}
    assert codes(send(csv("pickup", "fare"), **advice(report, "event_log"))) == []
    assert values_of(client, "2024-01-11") == COUNTS


def test_a_label_of_events_is_no_sensor_but_one_of_sensors_is():
    assert warning_codes(csv("pickup", "station", "fare").replace("station", "zone")) == [
        "event_log"
    ]
    hourly = LOG.assign(pickup=LOG.pickup.dt.floor("h"), road=RANDOM.integers(0, 9, 900))
    sensors = hourly.drop_duplicates(["pickup", "road"])[["pickup", "road", "fare"]]
    assert refusal(sensors.to_csv(index=False), value="fare")[0] == "filter"


def test_a_sensor_that_reports_each_change_is_no_log():
    walk = LOG[["pickup"]].drop_duplicates()
    walk["level"] = RANDOM.normal(size=len(walk)).cumsum()
    assert warning_codes(walk.to_csv(index=False)) == warning_codes(CSV) == []


def test_a_lone_column_of_times_can_be_named():
    assert len(read(csv("pickup"), aggregation="count", time=["pickup"])[0].values) == 900


def test_events_with_only_dates_are_counted_by_the_day(send):
    data = LOG.pickup.dt.date.to_csv(index=False)
    assert send(data, aggregation="count")["step"] == "1d"


def test_an_export_keeps_every_event_and_the_settings(send, client):
    send(csv("pickup"), aggregation="count", step="2h", absent="missing", screening="off")
    exported = client.get(f"{C}/export").content
    client.delete(C)
    report = send(exported)
    assert [report[name] for name in ("added", "absent", "screening")] == [900, "missing", "off"]
    assert client.get(f"{C}/export").content == exported


def test_a_year_whose_only_event_is_on_29_february_is_left_out(client):
    query = {"aggregation": "count", "step": "1d", "period": "year"}
    log = "time\n2020-02-29\n2024-02-29\n"
    report = client.post("/v1/collections/c/imports", params=query, content=log).json()
    assert (report["added"], report["left_out"]) == (2, ["2020-01-01"])
