"""The program that runs calamine, under a cap on its memory and time. It imports nothing of ours.

A workbook stores a repeated text or cell once. calamine writes each out, allots every sheet's whole
rectangle, and aborts its process if memory is refused. So it cannot run in the service's.

Messages on standard input and output are pickles of plain values. The first one in is the file and
its limits, and is answered by the sheets. Each later one asks for a sheet, and is answered by its
size and then by lists of rows, of which the last is empty. An error is answered by its text.
"""

import os
import pickle
import signal
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

OUT_OF_MEMORY = 3
_SHARED_TEXTS = "xl/sharedstrings.xml"
_CELLS_AT_ONCE = 100_000


def _answers() -> Iterator[object]:
    data, longest, most_bytes, most_seconds = pickle.load(sys.stdin.buffer)
    _keep_within(most_bytes, most_seconds)
    workbook = CalamineWorkbook.from_filelike(BytesIO(_with_short_texts(data, longest)))
    plain = SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible
    yield {one.name: (one.typ, one.visible) == plain for one in workbook.sheets_metadata}
    while True:
        name, count = pickle.load(sys.stdin.buffer)
        sheet = workbook.get_sheet_by_name(name)
        yield (sheet.total_height + 1) * (sheet.total_width + 1)
        rows = sheet.to_python(skip_empty_area=count is not None, nrows=count)
        size = 1 + _CELLS_AT_ONCE // (sheet.total_width + 1)
        del sheet
        while rows:
            yield _shortened(rows[:size], longest)
            del rows[:size]
        yield []


def _keep_within(most_bytes: int, most_seconds: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has neither cap, macOS only one.
        import resource

        signal.alarm(most_seconds)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))


def _with_short_texts(data: bytes, longest: int) -> bytes:
    """Cut an xlsx's long texts while each is still stored once."""
    if not data.startswith(b"PK"):
        return data
    source, file = zipfile.ZipFile(BytesIO(data)), BytesIO()
    name = next((x for x in source.namelist() if x.lower() == _SHARED_TEXTS), None)
    if name is None or max(map(len, source.read(name).split(b"si>"))) < 2 * longest:
        return data
    items = ElementTree.fromstring(source.read(name))
    for item in items:
        if len(text := "".join(item.itertext())) > longest:
            item.clear()
            plain = ElementTree.SubElement(item, item.tag.removesuffix("si") + "t")
            plain.text = _cut(text, longest)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in source.namelist():
            copy.writestr(part, ElementTree.tostring(items) if part == name else source.read(part))
    return file.getvalue()


def _shortened(rows: list[list[Any]], longest: int) -> list[list[Any]]:
    """Equal texts become one object, which a pickle then holds once."""
    return [[sys.intern(_cut(x, longest)) if type(x) is str else x for x in row] for row in rows]


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text.strip()[:longest]


def _send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    os.environ["RUST_BACKTRACE"] = "0"  # Writing one with no memory left would hang.
    try:
        for answer in _answers():
            _send(answer)
    except BaseException as error:  # A panic in calamine is not an Exception.
        if isinstance(error, MemoryError) or "pointer is null" in str(error):
            sys.exit(OUT_OF_MEMORY)
        _send(str(error))
