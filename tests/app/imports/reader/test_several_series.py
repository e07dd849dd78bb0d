"""Two series in one file are never mixed in silence, and true repeats are still one series."""

import json

import numpy as np
import pandas as pd
import pytest

from curvecast_server.imports.reader.errors import NotInFile, UnreadableFile
from tests.app.imports.reader.test_formats import workbook, zipped
from tests.app.imports.samples import (
    CSV,
    FRAME,
    READINGS,
    read,
    readings,
    refusal,
    table,
    warning_codes,
)

LONG = pd.DataFrame({"time": pd.date_range("2024-01-11", periods=2400, freq="h"), "flow": 5.5})
OTHER = FRAME.assign(flow=1.0).to_csv(index=False)
LATER = CSV.replace("-01-", "-02-")


@pytest.mark.parametrize("rows", [slice(0, 48), slice(500, 504), slice(0, 2400, 24)])
@pytest.mark.parametrize(("name", "labels"), [("code", ["in", "out"]), ("type", [180, 280])])
def test_a_short_second_channel_is_asked_about(rows, name, labels):
    second = LONG[rows].assign(flow=1.0, **{name: labels[1]})
    data = pd.concat([LONG.assign(**{name: labels[0]}), second]).to_csv(index=False)
    option, candidates = refusal(data, value="flow")
    assert (option, candidates) == ("filter", [f"{name}={label}" for label in labels])
    assert set(read(data, value="flow", filter=candidates[:1])[0].values) == {5.5}


def test_a_second_channel_that_is_stamped_a_little_later_is_asked_about():
    second = LONG[:48].assign(time=LONG.time + pd.Timedelta("1min"), k="out")
    data = pd.concat([LONG.assign(k="in"), second]).to_csv(index=False)
    assert refusal(data) == ("filter", ["k=in", "k=out"])


def test_a_flag_on_the_repeated_hour_is_no_second_series():
    times = pd.date_range("2023-10-01", "2024-11-01", freq="15min", tz="Europe/Berlin")
    times = times[(times.month == 10) & (times.day > 25)]
    frame = pd.DataFrame({"time": times.tz_localize(None), "flow": range(len(times))})
    frame["clock"] = np.where(frame.time.duplicated(), "B", "A")
    [warning] = read(frame.to_csv(index=False))[1].warnings
    assert (warning.code, "autumn" in warning.message) == ("repeated_times", True)


def test_other_repeats_are_not_blamed_on_the_clock():
    corrections = LONG[100:110].assign(flow=6, status="final")
    data = pd.concat([LONG.assign(status="raw"), corrections]).to_csv(index=False)
    [warning] = read(data)[1].warnings
    assert (warning.code, "autumn" in warning.message) == ("repeated_times", False)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("count_point_id", [9, 10, 9, 11]),
        ("Zählstelle", ["Nord", "Süd", "Nord", "Süd"]),
        ("SegmentID", [7, 7, 8, 8]),
        ("survey_ref", [1, 2, 3, 4]),
        ("cp", [901, 455, 907, 12000]),
        ("rue", ["Haute", "Basse", "Neuve", "Neuve"]),
    ],
)
def test_sites_counted_on_different_days_are_asked_about(name, labels):
    frame = FRAME.assign(**{name: np.repeat(labels, 24)}).sample(frac=1, random_state=0)
    data = frame.to_csv(index=False)
    option, candidates = refusal(data, value="flow")
    assert (option, set(candidates)) == ("filter", {f"{name}={label}" for label in labels})
    assert readings(data, value="flow", filter=[f"{name}={labels[0]}"])[:24] == READINGS[:24]
    assert readings(data, value="flow", filter=[f"{name}=*"]) == READINGS


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("wd", ["Thu", "Fri", "Sat", "Sun"]),
        ("Day Type ID", [3, 4, 5, 6]),
        ("tmax", [3, 5, 8, 2]),
        ("sky", ["sun", "rain", "sun", "fog"]),
        ("source_file", ["a.csv", "b.csv", "c.csv", "d.csv"]),
    ],
)
def test_what_describes_the_days_is_no_sensor(name, labels):
    data = FRAME.assign(**{name: np.repeat(labels, 24)}).to_csv(index=False)
    assert (readings(data, value="flow"), warning_codes(data, value="flow")) == (READINGS, [])


def test_one_change_of_an_unknown_label_is_warned_of():
    data = FRAME.assign(rue=np.repeat(["Haute", "Basse"], 48)).to_csv(index=False)
    [warning] = read(data)[1].warnings
    assert warning.code == "several_series"
    assert readings(data, **warning.options) == READINGS[48:]


@pytest.mark.parametrize(
    ("data", "labels"),
    [
        (f"Usage report\nImport\n{CSV}Export\n{OTHER}", ["Import", "Export"]),
        (f"Meter 7\nKind,in\n\n{CSV}\n\nMeter 7\nKind,out\n\n{OTHER}", ["Kind in", "Kind out"]),
        (CSV + OTHER, ["1", "2"]),
        (CSV + OTHER.replace("time,flow", "Northbound"), ["1", "Northbound"]),
        (CSV + LATER.replace("flow", "speed"), ["flow", "speed"]),
        (CSV + table("time,a,b", "{t},1,2"), ["flow", "a b"]),
        (f"Site: 1\n{CSV}Site: 2\n{LATER}", ["Site: 1", "Site: 2"]),
        (table("a;b", "{t:%b %d %Y %H:%M};{v}") + table("a;b", "{t:%b %d %Y %H:%M};1"), ["1", "2"]),
        (
            table("year,month,day,hour,in", "{t:%Y,%m,%d,%H},{v}")
            + table("year,month,day,hour,out", "{t:%Y,%m,%d,%H},1"),
            ["in", "out"],
        ),
    ],
    ids=range(9),
)
def test_stacked_tables_are_asked_about(data, labels):
    option, candidates = refusal(data)
    assert (option, candidates) == ("filter", [f"block={label}" for label in labels])
    assert readings(data, filter=candidates[:1]) == READINGS
    with pytest.raises(NotInFile):
        read(data, filter=["block=9"])


def test_a_short_first_table_is_no_preamble():
    days = "date,00:00,12:00\n2024-01-01,1,2\n2024-01-02,3,4\n"
    assert refusal(days + table("date,a,b", "{t},1,2"))[0] == "filter"


def test_a_later_table_has_its_own_header():
    data = CSV + table("Totals\ntime,a,b", "{t},1,{v}")
    assert readings(data, filter=["block=Totals a b"], value="b") == READINGS


@pytest.mark.parametrize("top", ["", "Id,Name\n3001,Ring road\n\n", "From,2024-01-01\n"])
def test_joined_files_of_one_sensor_are_one_series(top):
    assert len(readings(top + CSV + top + LATER)) == 192
    assert set(readings(top + CSV + top + CSV)) == set(READINGS)


@pytest.mark.parametrize("remark", ["# restarted, sensor replaced", "error,error"])
def test_a_remark_among_the_rows_divides_nothing(remark):
    data = f"Site: 7\n{CSV}{remark}\n" + LATER.partition("\n")[2]
    assert (len(readings(data)), warning_codes(data)) == (192, [])


def test_tables_with_other_titles_and_times_are_joined_with_a_warning():
    data = f"Site 7, north\n{CSV}Site 7, south\n{LATER}"
    [warning] = read(data)[1].warnings
    assert (warning.code, len(readings(data))) == ("several_series", 192)
    assert readings(data, **warning.options) == READINGS


def nem12(*records):
    return "\r\n".join(["100,NEM12,202401230900,MDP,RET", *records, "900"])


def day_record(date, values, quality="A"):
    return f"300,{date},{','.join(map(str, values))},{quality},,,20240123090000,"


def test_nem12_asks_for_the_meter_and_the_channel():
    data = nem12(
        *("200,N1,E1B1,1,E1,N1,M1,kWh,30,", day_record(20240111, range(48))),
        *("200,N1,E1B1,2,B1,N2,M1,kWh,15,", day_record(20240111, [0.5] * 96, "V")),
        *("400,1,90,A,,", "400,91,96,N,,", "500,O,S01,20240112,"),
        day_record(20240112, [0] * 96, "N"),
        *("200,N2,E1,1,E1,N1,M2,kWh,30,", day_record(20240111, [7] * 48)),
    )
    assert refusal(data, filter=["channel=E1"]) == ("filter", ["nmi=N1", "nmi=N2"])
    assert refusal(data, filter=["nmi=N1"]) == ("filter", ["channel=E1", "channel=B1"])
    assert readings(data, filter=["nmi=N1", "channel=E1"])[16] == ("2024-01-11T08:00:00", 16)
    assert readings(data, filter=["channel=B1"])[89:] == [("2024-01-11T22:15:00", 0.5)]


def test_a_short_nem12_record_is_refused_by_its_row():
    with pytest.raises(UnreadableFile, match="Row 3"):
        read(nem12("200,N1,E1,1,E1,N1,M1,kWh,30,", day_record(20240111, range(47))))


RECORDS = [{"dateTime": time, "value": str(value)} for time, value in READINGS]


@pytest.mark.parametrize(
    ("document", "paths"),
    [
        (
            {"series": [{"name": name, "data": [{"rows": RECORDS}]} for name in ("q", "h")]},
            ["series.q.data.rows", "series.h.data.rows"],
        ),
        ([{"id": k, "lat": 5.1, "points": READINGS} for k in (7, 8)], ["1.points", "2.points"]),
        (
            [{"tags": {"site": site}, "values": READINGS} for site in "ab"],
            ["a.values", "b.values"],
        ),
    ],
    ids=range(3),
)
def test_tables_in_a_json_list_are_offered(document, paths):
    data = json.dumps(document)
    assert refusal(data) == ("sheet", paths)
    assert readings(data, sheet=paths[1]) == READINGS


def test_the_hours_within_days_of_json_are_joined():
    days = [
        {"date": RECORDS[k]["dateTime"][:10], "peak": 9, "hours": RECORDS[k : k + 24]}
        for k in range(0, 96, 24)
    ]
    data = json.dumps({"days": days})
    assert (len(readings(data)), readings(data, sheet="days.hours")) == (4, READINGS)


def test_the_files_of_a_zip_are_offered_the_largest_first():
    book = workbook(North=FRAME, South=FRAME.assign(flow=1))
    data = zipped({"about.txt": "id;name\n7;Nowhere\n", "2024/flow.csv": CSV, "all.xlsx": book})
    assert refusal(data) == ("sheet", ["all.xlsx", "2024/flow.csv", "about.txt"])
    assert refusal(data, sheet="all.xlsx") == ("sheet", ["all.xlsx/North", "all.xlsx/South"])
    for sheet in ("2024/flow.csv", "all.xlsx/North"):
        assert (readings(data, sheet=sheet), read(data, sheet=sheet)[1].sheet) == (READINGS, sheet)
    with pytest.raises(NotInFile):
        read(data, sheet="flow")


@pytest.mark.parametrize("meter", ["000042", "XX42"])
@pytest.mark.parametrize("padding", ["", ",,"])
def test_dates_in_a_preamble_do_not_hide_the_header(meter, padding):
    pairs = ["Supply point,XX42", "From,2024-01-11", "To,2024-01-14", "Interval,1 h"]
    top = "".join(f"{pair}{padding}\n" for pair in pairs)
    data = top + table("Meter,Date,Hour,Power", meter + ",{t:%Y/%m/%d},{t:%H:%M},{v}")
    findings = read(data)[1]
    assert (readings(data), findings.time, findings.value) == (READINGS, ["Date", "Hour"], "Power")
