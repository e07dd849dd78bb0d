"""CSV, TSV and space-separated text, split into rows of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from curvecast.arrays import Ints, Mask
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.kinds import Kind, kind_of
from curvecast_server.imports.reader.errors import UnreadableFile
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats.payload import Payload
from curvecast_server.imports.reader.formats.ragged import RaggedRows
from curvecast_server.imports.reader.formats.spooled import SpooledRows

_DELIMITERS = "\t;|,"
_CELLS_PER_BATCH = 200_000
_SNIFFED_LETTERS = 2000
_LONE_STAMP = re.compile(r"([^\s,;|]+|\w+ \w+ \d{4}) \d\d?:[\d:.]+ ?([AP]M|Z|UTC|[-+]\d\d:?\d\d)?")


def split_text(text: Payload, findings: Findings) -> SpooledRows:
    """Split UTF-8 text at the separator that its rows of data use."""
    if any(
        b"\r" in block and block.count(b"\r") != block.count(b"\r\n") for block in text.blocks()
    ):
        text = Payload.of(map(_with_line_feeds, text.blocks()))
    rows = 0
    for block in text.blocks():
        limits.ROW_BYTES.check(len(block))  # Only such a row makes a block grow.
        rows += int(np.count_nonzero(_marks(block, "\n")))
    limits.ROWS.check(rows)
    delimiter = findings.delimiter = _sniff_delimiter(_sample_lines(text))
    cell_count, is_quoted = 0, False
    for block in text.blocks():
        separators = _count_separators(block, delimiter)
        limits.COLUMNS.check(separators.max())
        cell_count += int(separators.sum()) + len(separators)
        is_quoted = is_quoted or (b'"' in block and not _quotes_are_idle(block, delimiter.encode()))
    limits.CELLS.check(cell_count)
    if is_quoted:
        batch_size = max(1, _CELLS_PER_BATCH * (rows + 1) // cell_count)
        return SpooledRows(_split_quoted(text, delimiter, batch_size))
    return SpooledRows(_split_plain(text, delimiter))


def _with_line_feeds(block: bytes) -> bytes:
    return re.sub(rb"(?<!\r)\r++\n", b"\n", block).replace(b"\r", b"\n")


def _marks(block: bytes, mark: str) -> Mask:
    is_mark: Mask = np.frombuffer(block, np.uint8) == ord(mark)
    return is_mark


def _line_bounds(block: bytes) -> Ints:
    ends = np.flatnonzero(_marks(block, "\n")[:-1]) + 1
    return np.concatenate([[0], ends, [len(block)]])


def _lines(block: bytes) -> pa.Array:
    """View the text as lines, each with its line end, without copying it."""
    bounds = _line_bounds(block).astype(np.int32)
    return pa.StringArray.from_buffers(len(bounds) - 1, pa.py_buffer(bounds), pa.py_buffer(block))


def _count_separators(block: bytes, delimiter: str) -> Ints:
    if delimiter == " ":
        return np.asarray(pc.count_substring_regex(_lines(block), r"\s+"))
    return np.diff(np.flatnonzero(_marks(block, delimiter)).searchsorted(_line_bounds(block)))


def _sample_lines(text: Payload) -> list[str]:
    """Return the beginnings of some lines from the last two thirds of those that are filled."""
    parts, position = [], 0
    for block in text.blocks():
        bounds = _line_bounds(block)
        parts.append((position + bounds[:-1][np.diff(bounds) > 2]).astype(np.int32))
        position += len(block)
    starts = np.concatenate(parts)
    picks = np.unique(
        np.linspace(len(starts) // 3, len(starts) - 1, min(25, len(starts))).astype(int)
    )
    lines = (text.read(x, 4 * _SNIFFED_LETTERS).partition(b"\n")[0] for x in starts[picks].tolist())
    return [line.decode(errors="ignore")[:_SNIFFED_LETTERS].strip("\r") for line in lines]


def _sniff_delimiter(sample: list[str]) -> str:
    """Pick the separator that leaves the most cells that look like numbers and dates."""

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


def _split_plain(text: Payload, delimiter: str) -> Iterator[RaggedRows]:
    first = 1
    for block in text.blocks():
        lines = _lines(block.replace(b'"', b""))
        if delimiter == " ":
            rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        else:
            rows = pc.split_pattern(lines, delimiter)
        yield RaggedRows(rows.values, rows.offsets.to_numpy(), np.arange(len(rows)) + first)
        first += len(rows)


def _split_quoted(text: Payload, delimiter: str, batch_size: int) -> Iterator[RaggedRows]:
    ends, batch = [0], list[list[str]]()

    def blocks() -> Iterator[Iterable[str]]:
        """Quotes can hold a row open over any number of lines."""
        unfinished = 0
        for block in text.blocks():
            done = ends[-1], len(batch)
            yield io.TextIOWrapper(io.BytesIO(block), encoding="utf-8", newline="\n")
            unfinished = unfinished + len(block) if done == (ends[-1], len(batch)) else 0
            limits.ROW_BYTES.check(unfinished)

    lines: Iterable[str] = chain.from_iterable(blocks())
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        while True:
            batch.clear()
            batch.extend(islice(reader, batch_size))
            if not batch:
                return
            ends = ends[-1:]
            if reader.line_num - ends[-1] == len(batch):
                ends.extend(range(ends[-1] + 1, reader.line_num + 1))
            else:
                for row in batch:
                    ends.append(ends[-1] + _lines_spanned(row, delimiter, ends[-1] + 1))
            texts = pa.array(list(chain.from_iterable(batch)), pa.string())
            yield RaggedRows(texts, np.cumsum([0, *map(len, batch)]), np.array(ends[:-1]) + 1)
    except csv.Error as error:
        raise UnreadableFile(
            f"The text cannot be split near row {reader.line_num}: "
            f"look for a quote that is never closed ({error})."
        ) from error


def _lines_spanned(row: list[str], delimiter: str, line: int) -> int:
    """Count a row's lines, and refuse it if a stray quote has made it swallow rows of data."""
    inner = [part for cell in row for part in cell.split("\n")[1:]]
    for part in inner:
        cells = part.split(delimiter)
        if sum(kind_of(cell.strip('"\r')) in (Kind.NUMBER, Kind.DATE) for cell in cells[:50]) > 1:
            raise UnreadableFile(f"A quote in row {line} is never closed; close or remove it.")
    return 1 + len(inner)
