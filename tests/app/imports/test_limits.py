"""Past a limit, a file is refused before its size is spent in memory."""

import bz2
import gzip
import socket
import tracemalloc
import zipfile
from dataclasses import replace
from functools import partial

import openpyxl
import pandas as pd
import pytest

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import FileTooLarge
from curvecast_server.imports.reader.formats import payload, sheet_process
from curvecast_server.imports.reader.formats.parquet import Parquet
from tests.app.calls import ok, refused
from tests.app.imports.samples import CSV, FRAME, READINGS, read, readings, table, written
from tests.app.imports.workbooks import xls, xlsx, zipped


def far_cell():
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    return written(workbook.save)


def repeated_text():
    notes = pd.Categorical.from_codes([0] * 270_000, ["🚲" * 10_000])
    return written(pd.DataFrame({"id": notes, "t": 0, "y": 0}).to_parquet)


def bzip2_in_a_zip():
    """Each packed stream is tiny, and an archive's file may be many of them."""
    data = zipped({"a.csv": bz2.compress(bytes(2**22)) * 150}, zipfile.ZIP_STORED)
    # The method follows the version and the flags, in the local header and the central one.
    return data.replace(b"\x14\0\0\0\0\0", b"\x14\0\0\0\x0c\0")


def noted(rows, note):
    return [["time", "flow", "note"], *([1_700_000_000 + 60 * k, k, note] for k in range(rows))]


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
        (bzip2_in_a_zip, "unpacked"),
        (lambda: b"1,2\n" + b"n" * 2**23, "one row"),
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


def test_a_workbook_whose_rows_share_a_long_note_is_read_in_little_memory():
    """Written out, the notes would take 2 GB, which is past the cap on the workbook's process."""
    contents, _ = read(xlsx(noted(64_000, "&é" * 10_000)))
    assert contents.values.tolist() == list(range(64_000))


def test_a_workbook_that_passes_its_cap_is_refused_and_ends_only_its_own_process(monkeypatch):
    monkeypatch.setattr(sheet_process, "_MOST_BYTES", 100 * 2**20)
    with pytest.raises(FileTooLarge, match="over 100 MiB"):
        read(xls(noted(20_000, "n" * 8000)))
    assert len(read(xls(noted(20, "n" * 8000)))[0].values) == 20


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_text_is_read_in_any_encoding_and_cut_if_it_is_long(encoding):
    frame = FRAME.astype({"time": str}).assign(note="n" * 5000)
    encodings = dict.fromkeys(["time", "note"], encoding)
    write = partial(frame.to_parquet, use_dictionary=False, column_encoding=encodings)
    assert readings(written(write)) == READINGS
    column = Parquet(written(write)).table(limits.CELLS).column(2)
    assert column.text(0) == "n" * limits.LONGEST_TEXT


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_may_use_other_methods(method):
    assert readings(zipped({"a.csv": CSV}, method)) == READINGS


def test_a_row_that_quotes_hold_open_is_refused(monkeypatch):
    monkeypatch.setattr(payload, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(limits, "ROW_BYTES", replace(limits.ROW_BYTES, most=1000))
    assert readings(CSV + 'note,"a\nb"\n') == READINGS
    with pytest.raises(FileTooLarge, match="one row"):
        read(CSV + ('"a\n",' + "1," * 50) * 40)


@pytest.mark.parametrize(
    "text",
    [
        CSV + "\r" * 2**20 + "end",
        CSV + "a" + " " * 2**20 + "b",
        table("time,flow,sky", "{t},{v},a, b"),
    ],
    ids=["carriage returns", "spaces", "commas in notes"],
)
def test_long_runs_and_loose_notes_change_no_reading(text):
    assert readings(text) == READINGS


def test_a_fleets_limits_count_all_its_files_and_slots(client, monkeypatch):
    data = zipped({name: gzip.compress(CSV.encode()) for name in "abc"})
    for name, most in (("FLEET_BYTES", 2 * len(CSV)), ("FLEET_SLOTS", 200)):
        with monkeypatch.context() as patch:
            patch.setattr(limits, name, replace(getattr(limits, name), most=most))
            refused(client.post("/v1/fleets/f/imports", content=data), 413, "file_too_large")
    assert ok(client.post("/v1/fleets/f/imports", content=data))["created"]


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
