"""Importing over HTTP: the report, merging, and all or nothing."""

import gzip
import json

import pandas as pd
import pytest

from tests.app.imports.samples import CSV, FRAME, VALUES, C, codes, table, values_of


def test_the_report_accounts_for_every_row_and_period(send, client):
    frame = FRAME.drop(index=[3, *range(30, 40), 94, 95])
    frame = pd.concat([frame, frame[:2]])
    report = send(frame.to_csv(index=False) + "\n2024-01-11 03:00,NA\n")
    expected = {
        **{"created": True, "version": 1, "layout": "series", "time": ["time"], "value": "flow"},
        **{"period": "day", "step": "1h", "timezone": None, "grid_points": 24},
        **{"rows_read": 87, "rows_merged": 2, "rows_skipped": 2, "added": 83},
        **{"skipped": {"empty_row": 1, "no_value": 1}, "curves_read": 4, "curves_usable": 2},
        **{"first_reading": "2024-01-11T00:00:00", "last_reading": "2024-01-14T21:00:00"},
        **{"gaps_filled": 1, "left_out": ["2024-01-12"], "unfinished_period": "2024-01-14"},
    }
    assert {name: report[name] for name in expected} == expected
    assert values_of(client, "2024-01-11")[2:5] == [VALUES[2], None, VALUES[4]]


def test_a_dry_run_reports_the_same_and_stores_nothing(send, client):
    trial = send(CSV, dry_run=True)
    assert client.get(C).status_code == 404
    assert trial | {"dry_run": False, "version": 1} == send(CSV)
    assert send(CSV.replace("-01-", "-02-"), dry_run=True)["added"] == 96
    assert client.get(C).json()["curve_count"] == 4


@pytest.mark.parametrize(
    ("data", "options"), [(CSV, {}), ("1.5,2,9,3\n1.5,2,9,3\n4,1,5,2\n", {"layout": "rows"})]
)
def test_importing_twice_changes_nothing(send, data, options):
    first, second = send(data, **options), send(data, **options)
    assert (second["changed"], second["version"]) == (False, first["version"])
    assert second["unchanged"] == first["added"] == first["rows_read"]


def test_a_later_file_adds_and_corrects(send, client):
    send(CSV)
    report = send("time,flow\n2024-01-14 23:00,1\n2024-01-15 00:00,2\n")
    assert (report["created"], report["added"], report["replaced"]) == (False, 1, 1)
    assert values_of(client, "2024-01-14")[-2:] == [VALUES[-2], 1]


def test_a_refused_file_leaves_no_trace(send, client):
    bad = CSV.replace("-01-", "-02-") + "9999-01-01 00:00,1\n"
    send(bad, 422)
    send(CSV, 422, step="7min")
    assert client.get(C).status_code == 404
    send(CSV)
    before = client.get(f"{C}/export").content
    send(bad, 422, unit="veh/h")
    send("id,0,1,2\na,1,2,3\n", 422, unit="veh/h")
    assert client.get(f"{C}/export").content == before


def test_an_ambiguity_comes_with_the_option_and_its_candidates(send):
    data = table("time,flow,speed", "{t},{v},50")
    problem = send(data, 422)
    assert (problem["code"], problem["option"]) == ("ambiguous_file", "value")
    assert send(data, value=problem["candidates"][1])["value"] == "speed"


def test_multipart_takes_one_file_and_no_options(client):
    upload = {"file": ("counts.csv.gz", gzip.compress(CSV.encode()))}
    assert client.post(f"{C}/imports", files=upload).json()["added"] == 96
    refused = client.post(f"{C}/imports", files=upload, data={"value": "flow"})
    assert (refused.status_code, "query" in refused.json()["detail"]) == (422, True)
    headers = {"content-type": "multipart/form-data; boundary=b"}
    assert client.post(f"{C}/imports", content=CSV, headers=headers).status_code == 422


def test_settings_come_as_options(send, client):
    report = send(CSV, step="2h", timezone="europe/paris", bounds="-100,", unit="veh/h", seed=3)
    collection = client.get(C).json()
    assert (collection["timezone"], collection["seed"]) == ("Europe/Paris", 3)
    assert collection["bounds"] == {"min": -100, "max": None}
    assert values_of(client, "2024-01-11")[0] == pytest.approx(VALUES[:2].mean())
    assert codes(report) == ["step_differs"]


@pytest.mark.parametrize(
    "options",
    [
        {"bounds": "1"},
        {"grid": "a,b"},
        {"seed": -1},
        {"penalty": "nan"},
        {"timezone": "Mars"},
        {"step": "often"},
        {"valeu": "flow"},
        {"filter": "flow"},
        {"encoding": "base64"},
    ],
)
def test_a_bad_option_is_named(send, options):
    assert next(iter(options)) in send(CSV, 422, **options)["detail"]


def test_a_year_of_hourly_readings_has_daily_means(send, client):
    assert send(CSV, period="year")["grid_points"] == 365
    assert values_of(client, "2024-01-01")[10] == pytest.approx(VALUES[:24].mean())


@pytest.mark.parametrize("with_offsets", [True, False])
def test_a_day_of_25_hours_keeps_every_reading(send, client, with_offsets):
    times = pd.date_range("2024-10-26", periods=73, freq="h", tz="Europe/Berlin")
    frame = pd.DataFrame({"time": times if with_offsets else times.tz_localize(None)})
    report = send(frame.assign(flow=range(73)).to_csv(index=False))
    assert (report["added"], report["curves_usable"]) == (73, 3)
    assert report["timezone"] == ("Europe/Berlin" if with_offsets else None)
    assert values_of(client, "2024-10-27")[1:4] == [25, 26.5, 28]


def test_utc_stamps_are_cut_on_the_local_clock_once_it_is_named(send, client):
    data = table("time,flow", "{t}Z,{v}")
    assert codes(send(data)) == ["timezone_assumed"]
    assert codes(send(data, timezone="America/New_York")) == []
    assert values_of(client, "2024-01-11")[0] == VALUES[5]


def test_curves_are_placed_on_the_grid_of_their_collection(send, client):
    send("id,0,1,2,4\na,1,2,3,4\n")
    send("id,time,value\nb,4,8\nb,1,6\nc,4,0\nc,1,0\n")
    assert values_of(client, "b") == [None, 6, None, 8]
    assert "at 3" in send("id,0,1,2,3\nd,1,2,3,4\n", 422)["detail"]
    assert send(CSV, 422)["code"] == "not_a_series"


@pytest.mark.parametrize(
    "curve",
    [{"id": "x" * 300}, {"group": "a\x00"}, {"covariates": {"a": [1]}}, {"values": ["1", 2]}],
)
def test_a_curve_that_cannot_be_stored_is_named(send, curve):
    problem = send(json.dumps({"curves": [{"values": [1, 2]} | curve]}), 422)
    assert next(iter(curve)) in problem["detail"]


def test_another_sensor_over_a_series_is_warned_of(send):
    send(CSV)
    other = FRAME.assign(flow=FRAME.flow + 1)
    assert codes(send(other.to_csv(index=False), dry_run=True)) == ["overwrites"]
    assert codes(send(pd.concat([other[:12], FRAME[12:]]).to_csv(index=False))) == []


def test_a_warnings_options_follow_its_advice(send):
    data = f"{CSV}2024-01-15 00:00,-9999\n2024-01-15 01:00,off\n"
    warning = send(data, missing="off", dry_run=True)["warnings"][0]
    assert send(data, **warning["options"])["skipped"] == {"no_value": 2}


def test_a_later_file_is_converted_to_the_unit_of_the_first(send, client):
    send("time,power\n2024-01-11 00:00,900 W\n2024-01-11 01:00,1.5 kW\n")
    send("time,power\n2024-01-11 02:00,2 kW\n")
    assert values_of(client, "2024-01-11")[:3] == [900, 1500, 2000]
