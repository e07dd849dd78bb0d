"""Simulated files and writes that are small for what they cost, or as large as the limits allow."""

import gzip
import io
import json
import zipfile
from collections.abc import Iterable
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.costly_requests.case import Case
from tests.app.imports.workbooks import xls, xlsx, zipped

COLLECTION = "/v1/collections/c/imports"
FLEET = "/v1/fleets/f/imports"
LINES = "/api/v2/write?bucket=f&precision=s"
MIB = 2**20
NOTE = "A long note. " * 385
START = 1_420_070_400


def packed(*parts: bytes | str) -> bytes:
    """Join gzip members. A part that comes again is packed only once."""
    members = {x: gzip.compress(x.encode() if isinstance(x, str) else x, 1) for x in set(parts)}
    return b"".join(members[part] for part in parts)


def repeated(text: str, mib: int) -> list[str]:
    """Return the parts of so many MiB of one text."""
    return [text * (MIB // len(text))] * mib


def minutes(rows: int, ending: str = "", step: int = 60) -> str:
    """Return rows of a time and a value."""
    times = (START + step * np.arange(rows)).astype("datetime64[s]").astype(str).tolist()
    return "".join(f"{time},{k % 977}{ending}\n" for k, time in enumerate(times))


def noted(rows: int, note: str = NOTE) -> list[list[object]]:
    """Return a sheet whose rows share a note."""
    return [["time", "flow", "note"], *([START + 60 * k, k % 977, note] for k in range(rows))]


def parquet(rows: int, notes: pa.Array, sensors: int = 0, **options: object) -> bytes:
    """Write readings, with the same `notes` in each group of rows."""
    file, size = io.BytesIO(), len(notes)
    columns = {"time": pa.timestamp("s"), "flow": pa.int64(), "note": notes.type}
    schema = pa.schema(columns | ({"sensor": pa.int64()} if sensors else {}))
    with pq.ParquetWriter(file, schema, compression="zstd", store_schema=False, **options) as out:
        for first in range(0, rows, size):
            places = np.arange(first, first + size)
            moments, labels = np.divmod(places, sensors or 1)
            arrays = [START + 60 * moments, places % 977, notes, labels][: len(schema)]
            out.write_table(pa.table(arrays, schema.names).cast(schema))
    return file.getvalue()


def shared_note(rows: int) -> pa.Array:
    """Return a column that holds its one text once."""
    return pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), [NOTE])


def table(header: Iterable[object], rows: Iterable[str]) -> bytes:
    return packed(",".join(map(str, header)) + "\n" + "".join(rows))


def curves(count: int, points: int) -> bytes:
    values = "".join(f",{k % 97}" for k in range(points))
    return table(["id", *range(points)], (f"c{k}{values}\n" for k in range(count)))


def wide(sensors: int, rows: int, step: int = 3600) -> bytes:
    header = ["time", *(f"s{k}" for k in range(sensors))]
    return table(header, [minutes(rows, ",5" * (sensors - 1), step)])


def in_layers(depth: int) -> bytes:
    """Each layer is a list of one object, and the last holds no table."""
    return (
        '[{"a":' * depth + json.dumps({f"k{k}": 1 for k in range(1000)}) + "}]" * depth
    ).encode()


def bzip2_in_zip() -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_BZIP2) as archive, archive.open("a", "w") as part:
        for _ in range(1500):
            part.write(bytes(MIB))
    return file.getvalue()


def own_covariates(count: int) -> bytes:
    rows = [{"id": f"c{k}", "values": [1, 2], "covariates": {f"x{k}": 1}} for k in range(count)]
    return json.dumps(rows).encode()


def day_rows(days: int, covariates: int) -> bytes:
    clocks = (f"{k // 60:02}:{k % 60:02}" for k in range(1440))
    header = ["date", *clocks, *(f"covariate:x{k}" for k in range(covariates))]
    return table(header, [minutes(days, ",5" * (1439 + covariates), 86_400)])


def lines(count: int, sensors: int, step: int = 60, tag: str = "") -> bytes:
    rows = (f"m,s={k % sensors}{tag} v={k} {START + k // sensors * step}\n" for k in range(count))
    return packed("".join(rows))


def longest_series() -> bytes:
    return packed("time,flow\n" + minutes(11_999_999))


WORKBOOKS = {
    "xlsx, 100,000 rows share a long note": Case(200, COLLECTION, lambda: xlsx(noted(100_000))),
    "xlsx, 300,000 rows share the longest": Case(
        200, COLLECTION, lambda: xlsx(noted(300_000, "n" * 32_767))
    ),
    "xls, 65,000 rows share a long note": Case(413, COLLECTION, lambda: xls(noted(65_000))),
    "xlsx, 12 million cells": Case(
        200,
        COLLECTION + "?value=2&time=1",
        lambda: xlsx([[START + 60 * k, *range(k % 7, k % 7 + 10)] for k in range(990_000)]),
    ),
    "xlsx, a far cell": Case(413, COLLECTION, lambda: xlsx(noted(9), (1_048_575, 16_383))),
    "xls, a far cell": Case(422, COLLECTION, lambda: xls(noted(9), (65_535, 65_535))),
}
PARQUET = {
    "Parquet, a million rows share a long note": Case(
        200, COLLECTION, lambda: parquet(10**6, shared_note(10**5))
    ),
    "Parquet, the same of a fixed width": Case(
        200, COLLECTION, lambda: parquet(10**6, pa.array([NOTE] * 10**4, pa.binary(len(NOTE))))
    ),
    "Parquet, the same as shared prefixes": Case(
        200,
        COLLECTION,
        lambda: parquet(
            10**6,
            pa.array([NOTE] * 10**4),
            use_dictionary=False,
            column_encoding={"note": "DELTA_BYTE_ARRAY"},
        ),
    ),
    "Parquet, a fleet shares a long note": Case(
        200, FLEET, lambda: parquet(10**6, shared_note(10**5), sensors=10)
    ),
}
ARCHIVES = {
    "bzip2 in a zip": Case(413, COLLECTION, bzip2_in_zip),
    "a zip of 1,000 gzips of 500 MiB": Case(
        413,
        FLEET,
        lambda: zipped(
            dict.fromkeys(map(str, range(1000)), packed(*repeated(" " * 63 + "\n", 500)))
        ),
    ),
    "a zip of 1,000 days of one sensor": Case(
        200,
        FLEET + "?sensor=site&dry_run=true&step=1h",
        lambda: zipped(
            {
                f"{k}.csv": f"time,flow,site\n{row}"
                for k, row in enumerate(minutes(1000, ",a", 86_400).splitlines())
            }
        ),
    ),
}
TEXT = {
    "one cell of 500 MiB": Case(
        413, COLLECTION, lambda: packed("time,flow,note\n" + minutes(99), *repeated("n", 500))
    ),
    "an id with a million spaces": Case(
        422, COLLECTION, lambda: packed(f"id,0,1,2\na,1,2,3\nb{' ' * MIB}b,1,2,3\nc,1,2,3\n")
    ),
    "a million commas in unquoted notes": Case(
        200, COLLECTION, lambda: packed("time,flow,note\n" + minutes(10**6, ",wet, cold"))
    ),
    "a million rows of totals": Case(
        422, COLLECTION, lambda: packed("time,flow\n" + minutes(2 * 10**6) + "Total,1\n" * 10**6)
    ),
    "a run of carriage returns": Case(
        200, COLLECTION, lambda: packed("time,flow\n" + minutes(99) + "\r" * MIB + "end")
    ),
    "one quoted row of 50 million cells": Case(
        422, COLLECTION, lambda: packed(minutes(99), *repeated('"a\n",' + "ab," * 9, 160))
    ),
    "wide rows among 11 million empty ones": Case(
        413,
        COLLECTION,
        lambda: packed(*[minutes(1, ",5" * 20_000) + "\n" * 110_000] * 100),
    ),
    "5,000 columns that may be months": Case(
        422, COLLECTION, lambda: table(["m"] * 5000, [",".join(["50"] * 5000) + "\n"] * 5)
    ),
    "JSON, a long key above many": Case(
        422,
        COLLECTION,
        lambda: json.dumps([{"n" * MIB: {f"k{k}": 1 for k in range(20_000)}}] * 2).encode(),
    ),
    "JSON, 15 layers": Case(422, COLLECTION, partial(in_layers, 15)),
    "JSON, 12 million values": Case(
        200,
        COLLECTION,
        lambda: packed(
            "".join(f'{{"time":{START + 60 * k},"v":{k % 977}}}\n' for k in range(5_900_000))
        ),
    ),
}
SHAPES = {
    "12 million readings": Case(200, COLLECTION, longest_series),
    "the same as a dry run": Case(200, COLLECTION + "?dry_run=true", longest_series),
    "200,000 curves of 150 points": Case(200, COLLECTION, partial(curves, 200_000, 150)),
    "short curves on a long grid": Case(
        413,
        COLLECTION,
        partial(curves, 200_000, 3),
        (Case(200, COLLECTION, partial(curves, 2, 10_080)),),
    ),
    "a day to a row, with 2,000 covariates": Case(413, COLLECTION, partial(day_rows, 1000, 2000)),
    "a day to a row, with 50 covariates": Case(413, COLLECTION, partial(day_rows, 3000, 50)),
    "30 million slots of 2,900 readings": Case(
        200,
        COLLECTION + "?step=1min&period=week",
        lambda: packed("time,flow\n" + minutes(2900, step=604_800)),
    ),
    "the same for 1,000 sensors": Case(
        413, FLEET + "?step=1min&period=week", partial(wide, 1000, 2900, 604_800)
    ),
    "10,000 sensors side by side": Case(200, FLEET, partial(wide, 10_000, 48)),
}
EXPORTS = {
    f"export of {name} as {kind}": Case(
        status, f"/v1/collections/c/export?format={kind}", before=(Case(200, COLLECTION, body),)
    )
    for name, body, kind, status in [
        ("12 million readings", longest_series, "csv", 200),
        ("12 million readings", longest_series, "json", 200),
        ("30 million points", partial(curves, 200_000, 150), "csv", 200),
        ("100,000 covariates", partial(own_covariates, 100_000), "csv", 422),
    ]
}
WRITES = {
    "lines, 200,000 of 10,000 sensors": Case(204, LINES, partial(lines, 200_000, 10_000)),
    "lines, 200,000 of as many sensors": Case(422, LINES, partial(lines, 200_000, 200_000)),
    "lines, each on a day of its own": Case(204, LINES, partial(lines, 200_000, 10, 86_400)),
    "lines, long tags for many fields": Case(
        204,
        LINES,
        lambda: packed(
            "".join(
                f"m,t={'🚲' * 480} {','.join(f'f{k}=1' for k in range(1000))} {START + 60 * row}\n"
                for row in range(200)
            )
        ),
    ),
    "lines, 64 MiB of comments": Case(204, LINES, lambda: packed(*repeated("#\n", 64))),
    "lines, 64 MiB of booleans": Case(204, LINES, lambda: packed(*repeated("m b=t\n", 64))),
    "lines, 5 GiB once unpacked": Case(413, LINES, lambda: packed(*repeated("m v=1\n", 5120))),
}
CASES = WORKBOOKS | PARQUET | ARCHIVES | TEXT | SHAPES | EXPORTS | WRITES
