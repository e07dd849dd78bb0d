"""Small made-up files, and the reader's answer in a form that is easy to compare."""

import io

import numpy as np
import pandas as pd
import pytest

from curvecast_server.imports.reader.errors import AmbiguousFile
from curvecast_server.imports.reader.options import ReadOptions
from curvecast_server.imports.reader.read import read_file

C = "/v1/collections/c"
HOUR = pd.Timedelta(hours=1)
TIMES = pd.date_range("2024-01-11", periods=96, freq="h")
VALUES = np.round(np.random.default_rng(0).uniform(-50, 3000, len(TIMES)), 2)
FRAME = pd.DataFrame({"time": TIMES, "flow": VALUES})
READINGS = list(zip(TIMES.strftime("%Y-%m-%dT%H:%M:%S"), VALUES.tolist(), strict=True))


def read(data, **options):
    """Return a file's contents and findings."""
    return read_file(data.encode() if isinstance(data, str) else data, ReadOptions(**options))


def readings(data, **options):
    """Return a file's (timestamp, value) pairs in order of time."""
    contents, _ = read(data, **options)
    return sorted(zip(contents.stamps.to_text(), contents.values.tolist(), strict=True))


def warning_codes(data, **options):
    return [caution.code for caution in read(data, **options)[1].warnings]


def refusal(data, **options):
    """Return the option that the reader asks for, and its candidates."""
    with pytest.raises(AmbiguousFile) as caught:
        read(data, **options)
    return caught.value.option, caught.value.candidates


def values_of(client, curve_id):
    return client.get(f"{C}/curves/{curve_id}").json()["values"]


def codes(report):
    return [notice["code"] for notice in report["warnings"]]


def advice(report, code):
    """Return the options that follow a warning's advice."""
    return next(notice["options"] for notice in report["warnings"] if notice["code"] == code)


def table(header, row):
    """Write the sample with this header; `row` is a format, or a function, of `t` and `v`."""
    write = row.format if isinstance(row, str) else row
    lines = [write(t=time, v=value) for time, value in zip(TIMES, VALUES.tolist(), strict=True)]
    return "\n".join([header, *lines] if header else lines) + "\n"


def written(write):
    """Return the bytes that `write(file)` writes."""
    file = io.BytesIO()
    write(file)
    return file.getvalue()


CSV = table("time,flow", "{t},{v}")
