"""One series gives the same readings in every format, and under any dressing."""

import bz2
import gzip
import json
import lzma
import zipfile

import pandas as pd
import pytest

from curvecast_server.imports.reader.errors import AmbiguousFile, NotInFile, UnreadableFile
from tests.app.imports.samples import CSV, FRAME, READINGS, read, readings, table, written

BODY = CSV.partition("\n")[2]
RECORDS = [{"time": time, "flow": value} for time, value in READINGS]
COLUMNS = {name: [record[name] for record in RECORDS] for name in ("time", "flow")}


def zipped(files):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name, text)

    return written(write)


def workbook(**sheets):
    def write(file):
        with pd.ExcelWriter(file) as writer:
            for name, frame in sheets.items():
                frame.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)

    return written(write)


TEXTS = {
    "tabs": CSV.replace(",", "\t"),
    "spaces": CSV.replace(",", "   "),
    "spaces and decimal commas": CSV.replace(",", " ").replace(".", ","),
    "padded": CSV.replace(",", " , "),
    "all quoted": table('"time","flow"', '"{t}","{v}"'),
    "quoted among spaces": table('"time" "flow"', '"{t}" {v}'),
    "windows": CSV.replace("\n", "\r\n") + "\x1a",
    "old mac": CSV.replace("\n", "\r"),
    "doubled returns": CSV.replace("\n", "\r\r\n"),
    "no header": BODY,
    "title and no header": "My counts\n" + BODY,
    "titles": "Counts, north lane\n\nSite,17\nExported,2024-05-01\n" + CSV,
    "padded title": "Counts,\n,\n" + CSV,
    "separator hint": "sep=;\n" + CSV.replace(",", ";"),
    "comments": "# one, two\n# three\n" + CSV + "# the end\n",
    "commented header": "# made by a logger\n# " + CSV,
    "small table above": "lat,lon\n52.5,13.4\n\n" + CSV,
    "units row": "time,flow\n(local),(veh/h)\n" + BODY,
    "logger": '"TOA5","site","CR1000","1"\n"TIMESTAMP","RECORD","flow"\n'
    '"TS","RN","m3"\n"","","Avg"\n'
    + "".join(f'"{time}",{k},{value}\n' for k, (time, value) in enumerate(READINGS)),
    "empty rows": CSV.replace("\n", "\n\n,\n"),
    "trailing separators": "time,flow\n" + BODY.replace("\n", ",\n"),
    "empty first column": table(",time,flow", ",{t},{v}"),
    "footer": CSV + "\nTotal,12345\nSource: the council, roads, and bridges\n",
    "joined files": "\ufeff"
    + CSV[: CSV.index("2024-01-13")]
    + "\ufefftime,flow\n"
    + CSV[CSV.index("2024-01-13") :],
    "backwards": "time,flow\n" + "\n".join(BODY.split("\n")[::-1]),
    "pandas index": FRAME.to_csv(),
    "pandas series": FRAME.set_index("time")["flow"].rename(None).rename_axis(None).to_csv(),
    "r row names": "time,flow\n" + FRAME.set_axis(range(1, 97)).to_csv(header=False),
    "notes with line breaks": table("time,note,flow", '{t},"one;\ntwo, ""three""",{v}'),
    "inches": table("time,pipe,flow", '{t},main 5",{v}'),
    "station and place": table("station,lat,time,flow", "17,52.5,{t},{v}"),
    "records": json.dumps(RECORDS),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json columns": json.dumps(COLUMNS),
    "json pairs": json.dumps(READINGS),
    "json by time": json.dumps(dict(READINGS)),
    "json wrapped": json.dumps({"lat": 1, "links": [{"rel": "a"}], "result": {"data": RECORDS}}),
    "json hourly": json.dumps({"units": {"time": "iso"}, "hourly": COLUMNS}),
    "json nested": json.dumps([{"at": t, "main": {"flow": v}, "tags": []} for t, v in READINGS]),
    "json with nan": json.dumps([*RECORDS, {"time": "2024-02-01", "flow": float("nan")}]),
    **{
        f"pandas {orient}": FRAME.to_json(orient=orient, date_format="iso")
        for orient in ("columns", "index", "split", "table", "values")
    },
}


@pytest.mark.parametrize("name", TEXTS)
def test_text(name):
    assert readings(TEXTS[name]) == READINGS


BINARIES = {
    "gzip": lambda: gzip.compress(CSV.encode()),
    "bzip2": lambda: bz2.compress(CSV.encode()),
    "xz": lambda: lzma.compress(CSV.encode()),
    "zip": lambda: zipped({"a/counts.csv": CSV, "__MACOSX/a/._counts.csv": "x"}),
    "parquet": lambda: written(FRAME.to_parquet),
    "parquet with a time index": lambda: written(FRAME.set_index("time").to_parquet),
    "parquet, shuffled": lambda: written(FRAME.sample(frac=1, random_state=0).to_parquet),
    "parquet with text": lambda: written(FRAME.astype(str).assign(site="a").to_parquet),
    "xlsx": lambda: workbook(data=FRAME),
    "xlsx with a cover": lambda: workbook(cover=pd.DataFrame({"about": ["counts"]}), data=FRAME),
    "xlsx with date and time": lambda: workbook(
        data=FRAME.assign(date=FRAME.time.dt.date, time=FRAME.time.dt.time)
    ),
    "gzipped xlsx": lambda: gzip.compress(workbook(data=FRAME)),
}


@pytest.mark.parametrize("name", BINARIES)
def test_binary(name):
    assert readings(BINARIES[name]()) == READINGS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Größe", one) for one in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(("Größe", "cp1252"), ("Größe", "mac-roman"), ("Wartość", "cp1250")),
        *(("Поток", "cp1251"), ("交通量", "cp932"), ("流量", "gb18030")),
    ],
)
def test_a_named_column_is_found_in_any_encoding(name, encoding):
    data = table(f"time;x;{name}", "{t};1;{v}").encode(encoding)
    assert readings(data, value=name.upper()) == READINGS


def test_one_stray_byte_does_not_change_the_encoding():
    data = table("time,site,Größe", "{t},Zürich,{v}").encode() + b"\xff"
    assert read(data)[1].value == "Größe"


def test_several_sheets_are_asked_about():
    data = workbook(north=FRAME, south=FRAME.assign(flow=1))
    with pytest.raises(AmbiguousFile) as refusal:
        read(data)
    assert (refusal.value.option, refusal.value.candidates) == ("sheet", ["north", "south"])
    assert readings(data, sheet="North") == readings(data, sheet="1") == READINGS
    with pytest.raises(NotInFile):
        read(data, sheet="east")


def test_numbers_of_a_workbook_are_never_taken_for_thousands():
    counts = [627, 980, 1.251, 2.337, 5.798, 6.101, 4.021]
    assert read(workbook(data=FRAME[:7].assign(flow=counts)))[0].values.tolist() == counts


def test_parquet_tells_its_timezone():
    frame = FRAME.assign(time=FRAME.time.dt.tz_localize("Asia/Tokyo"))
    contents, _ = read(written(frame.to_parquet))
    assert (contents.timezone, contents.stamps.to_text()[9]) == (
        "Asia/Tokyo",
        "2024-01-11T00:00:00Z",
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "empty"),
        (lambda: b"time,flow\n", "no table"),
        (lambda: b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not CSV"),
        (lambda: b"<html><body>Sign in</body></html>", "no table"),
        (lambda: gzip.compress(CSV.encode())[:-30], "cut short"),
        (lambda: written(FRAME.to_parquet)[:-30], "cut short"),
        (lambda: workbook(data=FRAME)[:-30], "cut short"),
        (lambda: zipped({"notes/": ""}), "no file"),
        (lambda: json.dumps(RECORDS)[:-30], "not valid JSON"),
        (lambda: '{"time": ["2024-01-01", "2024-01-02"], "flow": [1]}', "differ in length"),
        (lambda: CSV.replace("2024-01-14 20", '"2024-01-14 20'), "quote in row 94"),
    ],
)
def test_what_is_no_table_is_refused_with_the_cause(make, message):
    with pytest.raises(UnreadableFile, match=message):
        read(make())
