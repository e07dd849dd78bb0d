"""An export imports again unchanged."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from curvecast.series import Readings, Stamps
from curvecast_server.collections.editing import edit
from curvecast_server.imports.export import export_collection
from curvecast_server.imports.reader import limits
from curvecast_server.imports.schemas import ImportQuery
from curvecast_server.imports.service import import_file
from tests.app.calls import ok, refused
from tests.app.imports.samples import written

LABELS = ["=1+1", "@a", "-2", "'quoted", "007", "Total", "2024-01-01", 'a,"b";c', "Zoë", "NA"]
CURVES = {
    "grid": [-1, 0.1, 1 / 3, 7],
    "unit": "cm/year",
    "smoothing": "none",
    "bounds": {"min": -5, "max": None},
    "curves": [
        {
            "id": label,
            "values": [1.234, None, 0.1 + 0.2, -k],
            "group": label if k % 2 else None,
            "covariates": {"=text": label, "number": k / 7, "flag": k < 3} if k else {},
        }
        for k, label in enumerate(LABELS)
    ]
    + [{"values": [1e-300, 2, 3, 4]}],
}
SERIES = {"period": "day", "step": "1h", "timezone": "Europe/Berlin", "holidays": "DE-BY"}
READINGS = {
    "times": [
        "2024-03-31T02:30",
        "2024-10-27T02:00",
        "2024-10-27T02:00",
        "2024-02-29T08:00:00.25Z",
    ],
    "values": [1.234, 5, 5, -999],
}


COVARIATES = {
    "times": [*READINGS["times"][1:3], "2024-10-27T05:00", "2024-10-28T09:00+01:00"],
    "values": {
        "=sky": ["=1+1", "NA", "true", None],
        "line": list("7797"),
        "rain": [None, 0.1, 2, 3],
    },
}


def exported(client, name, file_format="json"):
    response = client.get(f"/v1/collections/{name}/export", params={"format": file_format})
    assert response.status_code == 200, response.text
    return response.content


def fill(client, kind):
    body = {"curves": CURVES, "empty": {}, "empty series": SERIES, "series": SERIES}
    body = (body | {"log": SERIES | {"aggregation": "count"}, "covariates": {}})[kind]
    client.post("/v1/collections", json={"name": "a", **body}).raise_for_status()
    if kind in ("series", "log", "covariates"):
        client.post("/v1/collections/a/covariates", json=COVARIATES).raise_for_status()
    if kind in ("series", "log"):
        label = {"id": "2024-10-27", "group": "fair", "covariates": {"rain": 2.5}}
        client.post("/v1/collections/a/readings", json=READINGS).raise_for_status()
        client.post("/v1/collections/a/curves", json={"curves": [label]}).raise_for_status()


@pytest.mark.parametrize("kind", ["curves", "series", "empty", "empty series", "covariates"])
def test_json_carries_everything(client, kind):
    fill(client, kind)
    data = exported(client, "a")
    client.post("/v1/collections/b/imports", content=data).raise_for_status()
    assert exported(client, "b") == data
    a, b = (client.get(f"/v1/collections/{name}/curves").json() for name in "ab")
    assert a == b
    a, b = (client.get(f"/v1/collections/{name}/covariates").json() for name in "ab")
    assert a == b
    assert len(a["values"]) == 3 * (kind in ("series", "covariates"))
    assert not client.post("/v1/collections/a/imports", content=data).json()["changed"]


@pytest.mark.parametrize("kind", ["curves", "series", "log", "covariates"])
def test_csv_carries_the_data(client, kind):
    fill(client, kind)
    data = exported(client, "a", "csv")
    response = client.post("/v1/collections/a/imports", content=data)
    assert response.json()["changed"] is False, response.text
    options = {"series": SERIES, "log": SERIES | {"aggregation": "count"}}.get(kind)
    client.post("/v1/collections/b/imports", params=options, content=data).raise_for_status()
    assert exported(client, "b", "csv") == data


def test_no_text_in_csv_is_a_formula(client):
    fill(client, "curves")
    rows = list(csv.DictReader(io.StringIO(exported(client, "a", "csv").decode())))
    cells = [row[name] for row in rows for name in ("id", "group", "covariate:'=text")]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_an_unknown_collection_is_not_found(client):
    assert client.get("/v1/collections/none/export").status_code == 404


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(
            st.integers(-(10**15), 4 * 10**15),
            st.sampled_from([100_000, 0, 3600, -12_600]),
            st.floats(-1e100, 1e100),
        ),
        min_size=1,
    ),
    st.sampled_from(["json", "csv"]),
)
def test_any_readings_come_back_exactly(runtime, rows, file_format):
    clock, offsets, values = map(np.array, zip(*rows, strict=True))
    batch = Readings.of(Stamps(clock, offsets), values, None)
    with edit(runtime.store, "a", create=True) as editor:
        editor.configure({"step": "1h"})
        editor.put_readings(batch)
    data = written(lambda file: export_collection(runtime.store, "a", file_format, file))
    import_file(runtime.store, "b", data, ImportQuery(step="1h"))
    with runtime.store.read("b") as snapshot:
        copied = snapshot.readings().to_bytes()
    for name in "ab":
        runtime.store.delete(name)
    assert copied == batch.to_bytes()


def test_curves_with_too_many_different_covariates_for_a_table_are_refused(client, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", replace(limits.CELLS, most=99))
    curves = [{"values": [1, 2], "covariates": {f"x{k}": 1}} for k in range(10)]
    ok(client.post("/v1/collections", json={"name": "c", "curves": curves}))
    response = client.get("/v1/collections/c/export?format=csv")
    refused(response, 422, "invalid_request", "10 different covariates", "JSON")
