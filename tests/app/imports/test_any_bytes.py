"""Whatever the bytes and options, an import succeeds or is refused on purpose."""

import json
from contextlib import suppress

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from curvecast.errors import CurvecastError
from curvecast_server.imports.schemas import ImportQuery
from curvecast_server.imports.service import import_file
from curvecast_server.web.responses import to_json
from tests.app.imports.samples import FRAME, written

NAMES = [
    "time",
    "date",
    "hour",
    "year",
    "month",
    "day",
    "id",
    "group",
    "value",
    "sensor",
    "",
    "t1",
    "t2",
]
KINDS = [
    ["0", "1", "2", "24", "-1", "1.5", "2024"],
    ["1,5", "1.234", "1,234", "1e400", "1e99", "(1)", "5 %", "٣", "", "NA", "9" * 400],
    ["2024-01-01", "2024-01-02", "2024-02-29", "2024-02-30", "13/01/2024", "01/02/24", "Jan 2024"],
    ["2024-10-27 02:00", "2024-10-27T02:00+01:00", "2024-10-28 24:00", "1700-01-01T00:00+14:00"],
    ["00:00", "8:15 PM", "24:00", "99:99"],
    ["20240101", "20240102", "1700000000", "45000.5"],
    ["a", "b", "AM", '"', "Total", "#", "\x1b", " "],
]
CELLS = [cell for kind in KINDS for cell in kind]
queries = st.fixed_dictionaries(
    {},
    optional={
        "layout": st.sampled_from(["series", "long", "rows", "columns"]),
        "dayfirst": st.booleans(),
        "timezone": st.just("Europe/Berlin"),
    },
).flatmap(
    lambda some: st.sampled_from(
        [
            {},
            {},
            {},
            {"value": "2"},
            {"id": "1"},
            {"group": "2"},
            {"time": ["1"]},
            {"time": ["2", "1"]},
            {"time": ["1", "2", "3"]},
            {"filter": ["1=a"]},
            {"header": False},
            {"header": True},
            {"missing": ["1"]},
            {"decimal": ","},
            {"period": "year"},
            {"grid": "0,1"},
            {"sheet": "a"},
        ]
    ).map(lambda more: ImportQuery(**some, **more, dry_run=True))
)


@st.composite
def tables(draw):
    kinds = draw(st.lists(st.sampled_from([KINDS[0], *KINDS, CELLS]), min_size=1, max_size=5))
    header = st.tuples(*(st.sampled_from(NAMES + CELLS[:3]) for _ in kinds))
    rows = draw(st.lists(st.tuples(*map(st.sampled_from, kinds)), max_size=8))
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, [draw(header), *rows])).encode()


@st.composite
def damaged(draw):
    data = bytearray(draw(st.sampled_from(SAMPLES)))
    for _ in range(draw(st.integers(1, 3))):
        data[draw(st.integers(0, len(data) - 1))] = draw(st.integers(0, 255))
    return bytes(data)


SAMPLES = [written(write) for write in (FRAME[:5].to_parquet, FRAME[:5].to_excel, FRAME[:5].to_csv)]
KEYS = ["curves", "values", "readings", "times", "settings", "grid", "data", "columns", "id", "1"]
documents = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from([*CELLS, "\ud800"]),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=3)
    ),
).map(lambda document: json.dumps(document).encode())


@settings(max_examples=200, suppress_health_check=list(HealthCheck))
@given(st.one_of(tables(), tables(), documents, damaged(), st.binary()), queries)
def test_no_file_crashes_an_import(runtime, data, query):
    with suppress(CurvecastError):
        report = import_file(runtime.store, "c", data, query)
        assert report.rows_skipped <= report.rows_read
        assert to_json(report.model_dump())
