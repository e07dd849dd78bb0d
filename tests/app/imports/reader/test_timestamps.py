"""Timestamps in the spellings that exports have."""

import pandas as pd
import pytest

from curvecast_server.imports.reader.errors import AmbiguousFile, UnreadableFile
from tests.app.imports.samples import CSV, HOUR, READINGS, read, readings, table, warning_codes


def excel(time):
    return (time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S.000", "%Y/%m/%d %H:%M"),
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%Y %H:%M", "%d-%m-%y %H:%M", "%y/%m/%d %H:%M"),
        *("%m/%d/%Y %I:%M:%S %p", "%m/%d/%y %I:%M%p", "%m/%d/%Y %I %p", "%d.%m.%Y, %H:%M Uhr"),
        *("%d %b %Y %H:%M", "%d-%b-%y %H:%M", "%B %d, %Y %I:%M %p", "%a, %d %b %Y %H:%M:%S"),
        *("%a %b %d %H:%M:%S %Y", "%A %d/%m/%Y %H:%M", "%d%b%Y:%H:%M:%S", "%d. Januar %Y %H:%M"),
        *("%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%S", "%Y%m%d %H:%M", "%Y%m%d:%H%M"),
        *("%y%m%d%H", "%y%m%d%H%M", "%y%m%d %H:%M"),
        *("%Y-%m-%dT%H", "%Y-%m-%d %H%M", "%d.%m.%Y %H.%M.%S", "%d.%m.%Y %H.%M", "%d/%m/%Y %Hh%M"),
        *("%Y年%m月%d日 %H:%M", "%Y-%m-%d_%H:%M", "%Y-%m-%d %H:%M:%S,000", "%Y-%m-%d-%H:%M"),
        *("%B %d, %Y at %I:%M %p", "%Y.%m.%d. %H:%M", "%Y-%m-%d %H:%M:%S.0000000"),
    ],
)
def test_one_column(spelling):
    assert readings(table("when;flow", f"{{t:{spelling}}};{{v}}")) == READINGS


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,time,flow", "{t:%d/%m/%Y},{t:%H:%M},{v}"),
        ("time,date,flow", "{t:%I:%M %p},{t:%m/%d/%Y},{v}"),
        ("date,hour,flow", "{t:%Y-%m-%d},{t.hour},{v}"),
        ("date,hour,flow", "{t:%Y-%m-%d} 00:00:00,{t.hour},{v}"),
        ("date,hour,flow", "{t:%Y-%m-%d},{t:%I %p},{v}"),
        ("Date,Hour of day,flow", "{t:%Y-%m-%d},{t.hour},{v}"),
        ("date,time,flow", "{t:%Y%m%d},{t:%H%M},{v}"),
        ("date,time,flow", "{t:%Y%m%d},{t:%H%M%S},{v}"),
        ("Date,Time,flow", "{t:%d/%m/%Y},{t:%H.%M.%S},{v}"),
        ("date,time,flow", "{t:%Y-%m-%d},{t:%Hh%M},{v}"),
        ("date,time,am/pm,flow", "{t:%Y-%m-%d},{t:%I:%M},{t:%p},{v}"),
        ("year,month,day,hour,flow", "{t.year},{t.month},{t.day},{t.hour},{v}"),
        ("year,month,day,hour,flow", "{t.year},{t:%b},{t.day},{t.hour},{v}"),
        ("#YY MM DD hh mm flow", "{t:%Y %m %d %H %M} {v}"),
        ("Yr,M,D,HH,MM,flow", "{t.year},{t.month},{t.day},{t.hour},0,{v}"),
        ("MM,HH,D,M,Y,flow", "0,{t.hour},{t.day},{t.month},{t:%y},{v}"),
        ("YYYY,MM,DD,HH,MM,flow", "{t:%Y,%m,%d,%H,%M},{v}"),
        ("Datum;Stunde;flow", lambda t, v: f"{t:%y%m%d};{t.hour + 1:02};{v}"),
        ("date,hour,flow", "{t:%d%m%y},{t.hour},{v}"),
        ("date,time,flow", "{t:%m%d%y},{t:%H%M},{v}"),
        ("fecha,hora,flow", "{t:%d%m%Y},{t.hour},{v}"),
        ("date,utc time,local time,flow", lambda t, v: f"{t.date()},{t + 5 * HOUR},{t},{v}"),
        ("OPR_DT,OPR_HR,flow", lambda t, v: f"{t.date()},{t.hour + 1},{v}"),
        ("date,Hour Ending,flow", lambda t, v: f"{t.date()},HE{t.hour + 1:02},{v}"),
        ("YEAR,DOY,HR,flow", "{t.year},{t.day_of_year},{t.hour},{v}"),
        ("date,year,month,hour,flow", "{t:%Y-%m-%d},{t.year},{t.month},{t.hour},{v}"),
        ("date,interval,flow", lambda t, v: f"{t:%Y-%m-%d},{60 * t.hour},{v}"),
        ("day,timestamp,flow", "{t:%Y-%m-%d},{t},{v}"),
        ("exported,timestamp,flow", "2024-05-01 10:00,{t},{v}"),
        ("date,hour,flow", lambda t, v: f"{t:%Y-%m-%d},{t.hour + 1},{v}"),
        ("date,time,flow", lambda t, v: f"{t:%Y-%m-%d},{t:%H:%M}-{t + HOUR:%H:%M},{v}"),
        ("date,time,flow", lambda t, v: f"{t:%Y-%m-%d},{t:%H:%M} - {t + HOUR:%H:%M},{v}"),
        ("date,start,end,flow", lambda t, v: f"{t:%Y-%m-%d},{t:%H:%M},{t + HOUR:%H:%M},{v}"),
        ("to,from,flow", lambda t, v: f"{t + HOUR},{t},{v}"),
        ("a,b,flow", lambda t, v: f"{t},{t + HOUR},{v}"),
        ("MTU,flow", lambda t, v: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M} (CET),{v}"),
        ("time,flow", lambda t, v: f"{t - HOUR:%Y-%m-%d} {t.hour or 24:02}:00,{v}"),
        ("date,time,flow", lambda t, v: f"{t - HOUR:%d.%m.%Y},{t.hour or 24}:00,{v}"),
        ("time,flow", lambda t, v: f"{t if t.hour else t.date()},{v}"),
        ("time,flow", lambda t, v: f"{excel(t):.5f},{v}"),
        ("date,time,flow", lambda t, v: f"{int(excel(t))},{t.hour / 24:.6f},{v}"),
    ],
)
def test_columns_are_found_and_joined(header, row):
    assert readings(table(header, row)) == READINGS


@pytest.mark.parametrize(
    ("suffix", "offset"),
    [
        ("Z", "Z"),
        (" UTC", "Z"),
        ("+01:00", "+01:00"),
        (" -0500", "-05:00"),
        ("+01", "+01:00"),
        (" GMT+5:30", "+05:30"),
        (" EST", "-05:00"),
        ("+01:00[Europe/Paris]", "+01:00"),
        (" CST", ""),
    ],
)
def test_offsets_are_kept(suffix, offset):
    expected = [(time + offset, value) for time, value in READINGS]
    assert readings(table("time,flow", f"{{t}}{suffix},{{v}}")) == expected


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize("header", ["ts,flow", ""])
def test_unix_time_is_utc(per_second, header):
    data = table(header, lambda t, v: f"{int(t.timestamp()) * per_second},{v}")
    assert readings(data) == [(f"{time}Z", value) for time, value in READINGS]


@pytest.mark.parametrize("spelling", ["%Y-%m", "%Y%m", "%b %Y", "%m/%Y", "%b-%y", "%YM%m"])
def test_months_begin_on_their_first_day(spelling):
    months = pd.date_range("2020-01-01", periods=30, freq="MS")
    data = "month,sales\n" + "".join(f"{month:{spelling}},{month.month}\n" for month in months)
    assert readings(data) == [(month.isoformat(), month.month) for month in months]


@pytest.mark.parametrize(
    ("dates", "first"),
    [(("200108", "200109"), "2020-01-08"), (("24012024", "25012024"), "2024-01-24")],
)
def test_digits_that_also_fit_another_form_are_days_if_they_have_hours(dates, first):
    rows = [f"{date},{hour},1\n" for date in dates for hour in range(24)]
    assert readings("date,hour,flow\n" + "".join(rows))[8] == (f"{first}T08:00:00", 1)


def test_columns_can_be_named_in_any_order():
    data = table("a,b,c,flow", "{t.hour},x,{t:%Y-%m-%d},{v}")
    assert readings(data, time=["a", "c"]) == READINGS


def test_day_or_month_first_is_asked_when_no_date_settles_it():
    data = "time,flow\n01/02/2024 00:00,1\n02/02/2024 00:00,2\n"
    with pytest.raises(AmbiguousFile, match="01/02/2024") as refusal:
        read(data)
    assert (refusal.value.option, refusal.value.candidates) == ("dayfirst", ["true", "false"])
    assert readings(data, dayfirst=True)[0][0] == "2024-02-01T00:00:00"
    assert readings(data, dayfirst=False)[0][0] == "2024-01-02T00:00:00"


def test_one_date_at_the_very_end_settles_the_order():
    data = "time,flow\n" + "01/02/2024,1\n" * 5000 + "01/13/2024,2\n"
    assert readings(data)[0][0] == "2024-01-02T00:00:00"


def test_dotted_dates_have_the_day_first_with_a_warning():
    data = "time;flow\n01.02.2024;1\n02.02.2024;2\n"
    assert readings(data)[0][0] == "2024-02-01T00:00:00"
    assert warning_codes(data) == ["day_first_assumed"]


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [("01/14/2024", {}, "one way"), ("14/01/2024", {"dayfirst": False}, "contradicts")],
)
def test_contradicting_orders_are_refused(second, options, message):
    with pytest.raises(UnreadableFile, match=message):
        read(f"time,flow\n13/01/2024,1\n{second},2\n", **options)


def test_two_unrelated_time_columns_are_asked_about():
    with pytest.raises(AmbiguousFile) as refusal:
        read(table("utc,local,flow", lambda t, v: f"{t},{t + HOUR},{v}"))
    assert (refusal.value.option, refusal.value.candidates) == ("time", ["utc", "local"])


@pytest.mark.parametrize("stamp", ["2024-02-30 00:00", "2024-01-20 25:00", "soon", ""])
@pytest.mark.parametrize("place", ["first", "last"])
def test_an_impossible_time_is_skipped_counted_and_named(stamp, place):
    data = CSV.replace("\n", f"\n{stamp},7\n", 1) if place == "first" else f"{CSV}{stamp},7\n"
    findings = read(data)[1]
    assert readings(data) == READINGS
    assert findings.skipped == {"no_time": 1}
    assert f"row {2 if place == 'first' else 98}" in findings.warnings[0].message


def test_many_impossible_times_are_refused():
    with pytest.raises(UnreadableFile, match="row 98"):
        read(CSV + "2024-02-30 00:00,7\n" * 20)


@pytest.mark.parametrize("stamp", ["9999-12-31 00:00", "0001-01-01 00:00"])
def test_a_stray_year_is_refused_by_its_row(stamp):
    with pytest.raises(UnreadableFile, match=r"row 98.*outside the years"):
        read(f"{CSV}{stamp},7\n")


def test_a_clock_that_was_reset_is_warned_of():
    assert warning_codes(f"{CSV}1970-01-01 00:00,7\n") == ["stray_times"]


def test_an_hour_ending_column_counts_from_one_in_part_of_a_day_too():
    data = "date,Hour Ending,flow\n2024-01-11,1,5\n2024-01-11,2,6\n"
    assert readings(data) == [("2024-01-11T00:00:00", 5), ("2024-01-11T01:00:00", 6)]


def test_elapsed_seconds_are_not_taken_for_excels_days():
    with pytest.raises(AmbiguousFile, match="No column was found to hold dates"):
        read("time,flow\n" + "".join(f"{second},1\n" for second in range(0, 86_400, 600)))
