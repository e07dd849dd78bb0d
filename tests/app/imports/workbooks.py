"""The smallest workbooks of each format, which store a repeated text once, as spreadsheets do.

A sheet is a list of rows of numbers and texts. A `far` cell, (row, column) from 0, holds a 1.
Sources: ECMA-376 part 1 (xlsx), and [MS-XLS] with [MS-CFB].
"""

import io
import zipfile
from struct import pack
from xml.sax.saxutils import escape

from openpyxl.utils import get_column_letter

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SECTOR, _END_OF_CHAIN, _TABLE_SECTOR, _FREE = 512, -2, -3, -1


def zipped(files, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def xlsx(rows, far=None):
    texts, parts = _shared_texts(rows), []
    for row, cells in _numbered(rows, far):
        parts.append(f'<row r="{row + 1}">')
        for column, cell in cells:
            kind, value = (' t="s"', texts[cell]) if isinstance(cell, str) else ("", cell)
            parts.append(
                f'<c r="{get_column_letter(column + 1)}{row + 1}"{kind}><v>{value}</v></c>'
            )
        parts.append("</row>")
    sheets = '<sheets><sheet name="data" sheetId="1" r:id="rId1"/></sheets>'
    items = "".join(f"<si><t>{escape(text)}</t></si>" for text in texts)
    return _package(
        f'<workbook xmlns:r="{_OFFICE}">{sheets}</workbook>',
        f"<worksheet><sheetData>{''.join(parts)}</sheetData></worksheet>",
        f"<sst>{items}</sst>",
    )


def xls(rows, far=None):
    """All its different texts together must fit one record, of 8,224 bytes."""
    texts = _shared_texts(rows)
    items = b"".join(pack("<HB", len(text), 0) + text.encode("latin-1") for text in texts)
    sheet = [
        _record(0xFD, pack("<HH2xI", row, column, texts[cell]))
        if isinstance(cell, str)
        else _record(0x203, pack("<HH2xd", row, column, cell))
        for row, cells in _numbered(rows, far)
        for column, cell in cells
    ]

    def substream(kind, *records):
        return b"".join([_record(0x809, pack("<HH12x", 0x600, kind)), *records, _record(0x0A, b"")])

    def workbook(position):
        name = _record(0x85, pack("<I2xBx", position, 4) + b"data")
        return substream(5, name, _record(0xFC, pack("<II", len(texts), len(texts)) + items))

    return _compound_file(workbook(len(workbook(0))) + substream(0x10, *sheet))


def _shared_texts(rows):
    texts = dict.fromkeys(cell for row in rows for cell in row if isinstance(cell, str))
    return {text: place for place, text in enumerate(texts)}


def _numbered(rows, far):
    yield from enumerate(map(enumerate, rows))
    if far:
        yield far[0], [(far[1], 1)]


def _package(workbook, sheet, texts):
    def link(identifier, kind, target):
        one = f'<Relationship Id="{identifier}" Type="{_OFFICE}/{kind}" Target="{target}"/>'
        return f"<Relationships>{one}</Relationships>"

    return zipped(
        {
            "_rels/.rels": link("rId1", "officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": workbook,
            "xl/_rels/workbook.xml.rels": link("rId1", "worksheet", "worksheets/1.xml"),
            "xl/worksheets/1.xml": sheet,
            "xl/sharedStrings.xml": texts,
        }
    )


def _record(kind, data):
    return pack("<HH", kind, len(data)) + data


def _compound_file(stream):
    """Lay out a header, the stream's sectors, one of directory, and the table that chains them."""
    count = max(8, -(-len(stream) // _SECTOR))
    tables = (count + 1) // 127 + 1
    chains = [*range(1, count), _END_OF_CHAIN, _END_OF_CHAIN, *[_TABLE_SECTOR] * tables]
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += pack("<9i", 0, tables, count, 0, 4096, _END_OF_CHAIN, 0, _END_OF_CHAIN, 0)
    header += pack(f"<{tables}i", *range(count + 1, count + 1 + tables))

    def entry(name, kind, child, start, size):
        fields = 2 * len(name) + 2, kind, 1, _FREE, _FREE, child, start, size
        return pack("<64sHBB3i36xiQ", name.encode("utf-16-le"), *fields)

    directory = entry("Root Entry", 5, 1, _END_OF_CHAIN, 0)
    directory += entry("Workbook", 2, _FREE, 0, count * _SECTOR)
    return (
        header.ljust(_SECTOR, b"\xff")
        + stream.ljust(count * _SECTOR, b"\0")
        + directory.ljust(_SECTOR, b"\0")
        + pack(f"<{len(chains)}i", *chains).ljust(tables * _SECTOR, b"\xff")
    )
