"""One sheet of an Excel workbook."""

import re
import zipfile
from io import BytesIO
from typing import Any

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import AmbiguousFile, NotInFile, quoted
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats.boxed import rows_of
from curvecast_server.imports.reader.formats.ragged import RaggedRows
from curvecast_server.imports.reader.formats.sheet_process import OpenWorkbook, open_workbook
from curvecast_server.imports.reader.formats.unpacking import ZIP_MARK, blocks_of, damage_refused
from curvecast_server.imports.reader.names import comparable

XLS_MARK = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,7})([0-9]{1,10})["'][^<>/]{0,150}>""")


def read_sheet(data: bytes, sheet: str | None, findings: Findings) -> RaggedRows:
    """Read the sheet with this name or position, or else the only one that holds data."""
    size = _checked_size(data) if data.startswith(ZIP_MARK) else len(data)
    with open_workbook(data, size) as workbook:
        findings.sheet = _only_sheet(workbook) if sheet is None else _named_sheet(workbook, sheet)
        rows = workbook.rows(findings.sheet)
    return rows_of(rows)


def _checked_size(data: bytes) -> int:
    """Return the bytes unpacked. One far-away cell makes a sheet's rectangle huge."""
    with damage_refused(), zipfile.ZipFile(BytesIO(data)) as archive:
        limits.UNPACKED_BYTES.check(size := sum(part.file_size for part in archive.infolist()))
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            height, width, block, unpacked = 0, 0, b"", 0
            for more in blocks_of(archive, name):
                limits.UNPACKED_BYTES.check(unpacked := unpacked + len(more))
                block = block[-200:] + more
                cells = _FILLED_CELL.findall(block)
                height = max([height, *map(int, {row for _, row in cells})])
                width = max([width, *map(_column_number, {letters for letters, _ in cells})])
                limits.BOXED_CELLS.check(height * width)
    return size


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _named_sheet(workbook: OpenWorkbook, sheet: str) -> str:
    known = list(workbook.sheets)
    by_position = {str(position): name for position, name in enumerate(known, start=1)}
    found = (by_position | {comparable(name): name for name in known}).get(comparable(sheet))
    if found is None:
        raise NotInFile(f"The workbook has no sheet {quoted(sheet)}.", "sheet", known)
    return found


def _only_sheet(workbook: OpenWorkbook) -> str:
    visible = [name for name, is_visible in workbook.sheets.items() if is_visible]
    if len(visible) == 1:
        return visible[0]
    with_data = [name for name in visible if _holds_data(workbook.rows(name, 200))]
    if len(with_data) != 1:
        raise AmbiguousFile("The workbook has several sheets.", "sheet", with_data or visible)
    return with_data[0]


def _holds_data(rows: list[list[Any]]) -> bool:
    """A cover sheet or a page of notes has no three rows with two figures each."""
    figures = [sum(bool(re.match(r"-?\d", str(cell))) for cell in row) for row in rows]
    return sum(count >= 2 for count in figures) >= 3
