"""Public files import with few options, and give the values that can be read off them."""

import numpy as np
import pytest

FLOW = {"value": "Total Carriageway Flow"}
FILES = {
    "i94_metro_interstate_traffic_volume.csv": (
        {"value": "traffic_volume"},
        24,
        None,
        {("2018-09-28", 8): 5798},
    ),
    "nab_nyc_taxi.csv": ({}, 48, 215, {("2014-07-01", 8): 17920}),
    "tris_a40_2014.csv": (FLOW, 96, 365, {("2014-02-03", 8): 259, ("2014-03-02", 8): 77}),
    "webtris_tmu5509_2018_jan.csv": (FLOW, 96, 31, {("2018-01-02", 8): 541}),
    "pems_5min_2016_jan_feb.csv": (
        {"value": "Lane 1 Flow (Veh/5 Minutes)"},
        288,
        27,
        {("2016-01-04", 8): 87},
    ),
    "smard_load_2024_15min.csv": (
        {"value": "Netzlast [MWh] Originalauflösungen", "timezone": "Europe/Berlin"},
        96,
        366,
        {("2024-01-01", 0): 10148.25, ("2024-10-27", 2): 9011.375},
    ),
    "noaa_cdo_jfk.csv": ({"value": "TMAX"}, 365, 42, {("2021-01-01", 184): 77}),
    "melbourne_daily_max_temperatures.csv": ({}, 365, 10, {("1985-01-01", 14): 21.1}),
    "berkeley_growth_velocity.csv": ({"layout": "columns"}, 69, 93, {}),
    "berkeley_growth_heights.csv": ({"layout": "columns"}, 31, 93, {("boy01", 1): 81.3}),
    "ECG200_TRAIN.txt": ({"layout": "rows", "group": "1"}, 96, 100, {}),
}


@pytest.fixture
def load(client, real_data):
    def load(name):
        data = (real_data / name).read_bytes()
        response = client.post("/v1/collections/c/imports", params=FILES[name][0], content=data)
        assert response.status_code == 200, response.text
        return response.json(), client.get("/v1/collections/c").json()

    return load


@pytest.mark.parametrize("name", FILES)
def test_file_gives_its_known_values(client, load, name):
    _, points, history_count, values = FILES[name]
    report, collection = load(name)
    assert len(collection["grid"]) == points
    assert collection["history_count"] == report["curves_usable"]
    assert history_count in (None, collection["history_count"])
    # I-94 all but stood empty on that day, which may have been a closure.
    others = [one for one in report["warnings"] if "2016-07-23" not in one["message"]]
    assert {notice["code"] for notice in others} <= {"repeated_times"}
    for (curve_id, time), expected in values.items():
        curve = client.get(f"/v1/collections/c/curves/{curve_id}").json()
        assert curve["values"][collection["grid"].index(time)] == expected


def test_i94_merges_its_repeats_and_learns_from_every_whole_day(client, load):
    report, collection = load("i94_metro_interstate_traffic_volume.csv")
    periods = client.runtime.loader.load("c")
    whole = [not np.isnan(periods.curve(start).values).any() for start in periods.starts]
    assert (report["rows_merged"], sum(whole)) == (7072, 1152)
    assert 1152 < collection["history_count"] < collection["curve_count"]


def test_jfk_has_an_open_last_year(load):
    report, collection = load("noaa_cdo_jfk.csv")
    assert (collection["period"], collection["curve_count"]) == ("year", 43)
    assert report["unfinished_period"] == "2022-01-01"


def test_ecg_classes_are_groups(load):
    assert sorted(load("ECG200_TRAIN.txt")[1]["groups"]) == ["-1", "1"]
