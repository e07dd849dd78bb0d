"""Times that mark the ends of intervals: each value lands in its own slot, in any series."""

import pandas as pd
import pytest

from tests.app.imports.samples import (
    CSV,
    HOUR,
    READINGS,
    TIMES,
    VALUES,
    C,
    advice,
    codes,
    read,
    readings,
    table,
    values_of,
)

DAY = VALUES[:24].tolist()
HOURS = [f"{hour:02}:00" for hour in range(24)]


def days(header, stamp="00:00", order=slice(None)):
    index = pd.Index([f"{day:%Y-%m-%d} {stamp}" for day in TIMES[::24]], name="date")
    return pd.DataFrame(VALUES.reshape(4, 24), index, header).iloc[:, order].to_csv()


def ending(name):
    return table(f"{name},flow", lambda t, v: f"{t + HOUR},{v}")


ENDS = {
    "hour ending": ending("HourEnding"),
    "in brackets": ending("Timestamp (Hour Ending)"),
    "german": ending("Datum bis"),
    "24:00": table("date,time,flow", lambda t, v: f"{t.date()},{t.hour + 1:02}:00,{v}"),
    "2400": table("date,hhmm,flow", lambda t, v: f"{t.date()},{t.hour + 1}00,{v}"),
    "00:00 last": table("date,time,flow", lambda t, v: f"{t.date()},{t + HOUR:%H:%M},{v}"),
    "numbered": table("date,HE,flow", lambda t, v: f"{t.date()},{t.hour + 1},{v}"),
    "day rows": days([*HOURS[1:], "00:00"]),
    "day rows, reversed": days([*HOURS[1:], "00:00"], order=slice(None, None, -1)),
    "day rows, stamped": days([f"V{k:02}" for k in range(24)], "01:00"),
    "day rows from 1, stamped": days([f"kW{k + 1}" for k in range(24)], "01:00"),
}
INTERVALS = {
    "numbered": table("date,hour,flow", lambda t, v: f"{t.date()},{t.hour + 1},{v}"),
    "from and to": table("from,to,flow", lambda t, v: f"{t},{t + HOUR},{v}"),
    "ranges": table("period,flow", lambda t, v: f"{t} to {t + HOUR},{v}"),
    "day rows": days([f"H{k + 1}" for k in range(24)]),
}


@pytest.mark.parametrize("name", ENDS)
def test_a_new_series_takes_the_end_from_its_file(send, client, name):
    report = send(ENDS[name])
    assert (report["stamps"], report["curves_usable"], report["curves_read"]) == ("end", 4, 4)
    assert "stamps_at_end" in codes(report)
    assert report["first_reading"] == "2024-01-11T01:00:00"
    assert values_of(client, "2024-01-11") == DAY
    assert not send(ENDS[name])["changed"]


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize("name", INTERVALS)
def test_whole_intervals_are_right_in_either_kind_of_series(send, client, name, stamps):
    send(INTERVALS[name], stamps=stamps)
    assert values_of(client, "2024-01-11") == DAY


@pytest.mark.parametrize(
    "name", ["time", "Time (converted to local time)", "from - to", "interval_start", "weekend"]
)
def test_other_names_do_not_say_end(name):
    assert read(table(f"{name},flow", "{t},{v}"))[0].stamping.side != "end"


def test_the_date_on_which_a_week_ends_is_in_that_week():
    assert read("week_ending,flow\n2024-01-07,1\n2024-01-14,2\n")[0].stamping.side is None


def test_hours_in_reverse_keep_midnight_in_its_day():
    assert readings(days(HOURS, order=slice(None, None, -1))) == READINGS


def test_the_option_wins(send, client):
    assert codes(send(ENDS["hour ending"], stamps="start")) == []
    assert values_of(client, "2024-01-11")[1:] == DAY[:-1]


def test_a_series_of_starts_is_told_once_and_shifted_once(send, client):
    send(ENDS["hour ending"], stamps="start")
    again = send(ENDS["hour ending"])
    assert (again["changed"], again["stamps"]) == (False, "start")
    assert send(ENDS["hour ending"], **advice(again, "stamps_differ"))["unchanged"] == 96
    assert values_of(client, "2024-01-11") == DAY
    assert advice(send(ending("interval start"), dry_run=True), "stamps_differ") == {
        "stamps": "start"
    }


def test_numbered_hours_that_were_stored_as_starts_stay_so(send, client):
    send(CSV)
    report = send(ENDS["numbered"])
    assert (report["changed"], codes(report)) == (False, ["slots_numbered_from_one"])
    trial = send(ENDS["numbered"], stamps="end", dry_run=True)
    assert advice(trial, "stamps_changed") == {"stamps": "start"}


def test_times_that_only_look_like_ends_get_advice(send, client):
    report = send(ending("time"), dry_run=True)
    assert report["stamps"] == "start"
    send(ending("time"), **advice(report, "stamps_suspected"))
    assert values_of(client, "2024-01-11") == DAY


@pytest.mark.parametrize("file_format", ["json", "csv"])
def test_an_export_keeps_its_ends(send, client, file_format):
    send(ENDS["hour ending"])
    exported = client.get(f"{C}/export", params={"format": file_format}).content
    assert codes(send(exported)) == []
    client.delete(C)
    assert send(exported)["stamps"] == "end"
    assert values_of(client, "2024-01-11") == DAY
