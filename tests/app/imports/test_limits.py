"""Past a limit, a file is refused before its size is spent in memory."""

import gzip
import socket
import tracemalloc
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import FileTooLarge
from tests.app.imports.samples import CSV, read, written


def far_cell():
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    return written(workbook.save)


def repeated_text():
    notes = pd.Categorical.from_codes([0] * 60_000, ["x" * 10_000])
    return written(pd.DataFrame({"note": notes}).to_parquet)


@pytest.mark.parametrize(
    ("make", "what"),
    [
        (lambda: gzip.compress(b"0" * 2**20) * 513, "unpacked"),
        (lambda: b"\n" * 12_000_001 + b"1,2", "rows"),
        (lambda: b"1," * 30_000, "columns"),
        (lambda: b"[" * 100_000, "nesting"),
        (lambda: b'{"a":' * 40 + b"1" + b"}" * 40, "nesting"),
        (lambda: b"[" + b"0," * 12_000_001 + b"0]", "JSON values"),
        (lambda: "id,t,y\n" + "".join(f"c{k},{k},1\n" for k in range(11_000)), "grid points"),
        (lambda: "id,t,y\n" + "".join(f"c{k},{k},1\n" for k in range(10_000)), "all its curves"),
        (far_cell, "cells"),
        (repeated_text, "unpacked"),
    ],
)
def test_refusal_names_the_limit_and_takes_little_memory(make, what):
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(FileTooLarge, match=what):
            read(data, layout="long")
        assert tracemalloc.get_traced_memory()[1] < 50 * 2**20
    finally:
        tracemalloc.stop()


def test_brackets_in_json_text_are_not_nesting():
    data = '[{"time": "2024-01-01", "flow": 1, "note": "\\"' + "[" * 100 + '"}]'
    assert read(data)[0].values.tolist() == [1]


def test_a_declared_size_is_refused_before_the_body_is_sent(client):
    head = f"POST /v1/collections/c/imports HTTP/1.1\r\nhost: {client.base_url.netloc.decode()}\r\n"
    with socket.create_connection((client.base_url.host, client.base_url.port), 60) as connection:
        connection.sendall(f"{head}content-length: {limits.BYTES.most + 1}\r\n\r\n".encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_chunked_upload_is_held_to_the_limit(client, monkeypatch):
    monkeypatch.setattr(limits, "BYTES", replace(limits.BYTES, most=1000))
    response = client.post("/v1/collections/c/imports", content=iter([CSV.encode()]))
    assert (response.status_code, response.json()["code"]) == (413, "file_too_large")
