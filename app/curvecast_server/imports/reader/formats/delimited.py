"""CSV, TSV and space-separated text, split into rows of cells."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.kinds import Kind, kind_of
from curvecast_server.imports.reader.errors import UnreadableFile
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats.ragged import RaggedRows

_DELIMITERS = "\t;|,"
_CELLS_PER_BATCH = 200_000
_LONE_STAMP = re.compile(r"([^\s,;|]+|\w+ \w+ \d{4}) \d\d?:[\d:.]+ ?([AP]M|Z|UTC|[-+]\d\d:?\d\d)?")


def split_text(data: bytes, findings: Findings) -> RaggedRows:
    """Split UTF-8 text at the separator that its rows of data use."""
    if data.count(b"\r") != data.count(b"\r\n"):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    limits.ROWS.check(data.count(b"\n"))
    lines = _lines(data)
    delimiter = findings.delimiter = _sniff_delimiter(lines)
    if delimiter == " ":
        separators = pc.count_substring_regex(lines, r"\s+")
    else:
        separators = pc.count_substring(lines, delimiter)
    limits.COLUMNS.check(pc.max(separators).as_py())
    cell_count = pc.sum(separators).as_py() + len(lines)
    limits.CELLS.check(cell_count)
    if b'"' in data:
        if not _quotes_are_idle(data, delimiter.encode()):
            batch_size = max(1, _CELLS_PER_BATCH * len(lines) // cell_count)
            return _split_quoted(data, delimiter, batch_size)
        lines = _lines(data.replace(b'"', b""))
    if delimiter == " ":
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    else:
        rows = pc.split_pattern(lines, delimiter)
    return RaggedRows(rows.values, rows.offsets.to_numpy(), np.arange(1, len(rows) + 1))


def _lines(data: bytes) -> pa.Array:
    """View the text as lines, each with its line end, without copying it."""
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
    bounds = np.concatenate([[0], ends, [len(data)]]).astype(np.int32)
    return pa.StringArray.from_buffers(len(bounds) - 1, pa.py_buffer(bounds), pa.py_buffer(data))


def _sniff_delimiter(lines: pa.Array) -> str:
    """Pick the separator that leaves the most cells that look like numbers and dates."""
    filled = np.flatnonzero(pc.binary_length(lines).to_numpy() > 2)
    picks = np.unique(
        np.linspace(len(filled) // 3, len(filled) - 1, min(25, len(filled))).astype(int)
    )
    sample = [line[:2000].strip("\r\n") for line in lines.take(filled[picks]).to_pylist()]

    def merit(delimiter: str) -> int:
        rows = [
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in sample
        ]
        if 2 * sum(len(row) > 1 for row in rows) < len(rows):
            return -1
        return sum(
            kind_of(cell) in (Kind.NUMBER, Kind.DATE, Kind.CLOCK) for row in rows for cell in row
        )

    # An event log may be a lone column of timestamps, each with a space in it.
    if sample[1:] and all(_LONE_STAMP.fullmatch(x) and kind_of(x) is Kind.DATE for x in sample[1:]):
        return ","
    best = max(_DELIMITERS, key=merit)
    # In space-separated text a comma is a decimal mark.
    spaced = [line.split() for line in sample]
    only_in_numbers = all(
        kind_of(cell) is Kind.NUMBER and cell[0] != "," != cell[-1]
        for row in spaced
        for cell in row
        if "," in cell
    )
    splits_dates = _has_date(line.split(",") for line in sample) and not _has_date(spaced)
    is_spaced = only_in_numbers and all(len(row) > 1 for row in spaced) and not splits_dates
    return " " if merit(best) < 0 or (best == "," and is_spaced) else best


def _has_date(rows: Iterable[list[str]]) -> bool:
    return any(kind_of(cell) is Kind.DATE for row in rows for cell in row)


def _quotes_are_idle(data: bytes, delimiter: bytes) -> bool:
    """Whether each pair of quotes opens a cell and holds no separator, line end or quote."""
    others = bytes(set(range(256)) - set(b'"\n' + delimiter))
    opening = data.startswith(b'"') + data.count(b'\n"') + data.count(delimiter + b'"')
    marks = data.translate(None, others)
    return delimiter != b" " and 2 * opening == 2 * marks.count(b'""') == marks.count(b'"')


def _split_quoted(data: bytes, delimiter: str, batch_size: int) -> RaggedRows:
    with io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n") as stream:
        text = (line.strip() + "\n" for line in stream) if delimiter == " " else stream
        reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
        texts, lengths, ends = [], [], [0]
        try:
            while batch := list(islice(reader, batch_size)):
                if reader.line_num - ends[-1] == len(batch):
                    ends.extend(range(ends[-1] + 1, reader.line_num + 1))
                else:
                    for row in batch:
                        ends.append(ends[-1] + _lines_spanned(row, delimiter, ends[-1] + 1))
                texts.append(pa.array(list(chain.from_iterable(batch)), pa.string()))
                lengths.append(np.fromiter(map(len, batch), np.int64, len(batch)))
        except csv.Error as error:
            raise UnreadableFile(
                f"The text cannot be split near row {reader.line_num}: "
                f"look for a quote that is never closed ({error})."
            ) from error
    bounds = np.cumsum(np.concatenate([[0], *lengths]))
    return RaggedRows(pa.concat_arrays(texts), bounds, np.array(ends[:-1]) + 1)


def _lines_spanned(row: list[str], delimiter: str, line: int) -> int:
    """Count a row's lines, and refuse it if a stray quote has made it swallow rows of data."""
    inner = [part for cell in row for part in cell.split("\n")[1:]]
    for part in inner:
        cells = part.split(delimiter)
        if sum(kind_of(cell.strip('"\r')) in (Kind.NUMBER, Kind.DATE) for cell in cells[:50]) > 1:
            raise UnreadableFile(f"A quote in row {line} is never closed; close or remove it.")
    return 1 + len(inner)
