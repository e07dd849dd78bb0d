"""Compressed files, unpacked no further than the limit."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from io import BufferedIOBase
from typing import IO

from curvecast_server.imports.reader.errors import AmbiguousFile, NotInFile, UnreadableFile, quoted
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats.payload import BLOCK_BYTES, Payload

WORKBOOK_PART = "xl/workbook.xml"
ZIP_MARK = b"PK\x03\x04"
_LZMA_BYTES = 8192
"""So many packed bytes unpack to 60 MB at most."""
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[IO[bytes]], BufferedIOBase]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY&SY", bz2.BZ2File),
    "xz": (rb"\xfd7zXZ", lzma.LZMAFile),
}


def unpack(data: Payload, sheet: str | None, findings: Findings) -> Payload:
    """Return what is inside a gzip, bzip2, xz or zip; anything else as it is.

    Of a zip's several files, `sheet` begins with the name of one, which becomes `findings.member`.
    """
    head = data.head
    if head.startswith(ZIP_MARK):
        return _unzip(data, sheet, findings)
    name = next((name for name, (mark, _) in _COMPRESSIONS.items() if re.match(mark, head)), None)
    if name is None:
        return data
    findings.compression = name
    data.file.seek(0)
    return Payload.of(_blocks(lambda: _COMPRESSIONS[name][1](data.file)))


@contextmanager
def damage_refused() -> Iterator[None]:
    """Turn the many errors of a broken archive into one."""
    try:
        yield
    except (
        OSError,
        EOFError,
        ValueError,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise UnreadableFile(
            f"The file cannot be unpacked: it is cut short, damaged or encrypted ({error})."
        ) from error


def _unzip(data: Payload, sheet: str | None, findings: Findings) -> Payload:
    with damage_refused(), zipfile.ZipFile(data.file) as archive:
        if not (names := files_in(archive)):
            return data
        names.sort(key=lambda name: -archive.getinfo(name).file_size)
        findings.member = next((x for x in names if f"{sheet}/".startswith(f"{x}/")), None)
        if findings.member is None and len(names) > 1:
            if sheet is not None:
                raise NotInFile(f"The zip archive has no file {quoted(sheet)}.", "sheet", names)
            cause = f"The zip archive holds {len(names):,} files."
            raise AmbiguousFile(cause, "sheet", names, {"layout": "files"})
        findings.compression = "zip"
        return unzipped(archive, findings.member or names[0])


def files_in(archive: zipfile.ZipFile) -> list[str]:
    """Return the names of the files that are not hidden; none if the archive is a workbook."""
    if WORKBOOK_PART in archive.namelist():
        return []
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
    if not names:
        raise UnreadableFile("The zip archive holds no file.")
    return names


def unzipped(archive: zipfile.ZipFile, name: str) -> Payload:
    """Return one file of an archive."""
    return Payload.of(blocks_of(archive, name))


def blocks_of(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Yield one file of an archive. `zipfile` bounds what it unpacks at once only for deflate."""
    entry = archive.getinfo(name)
    if entry.compress_type == zipfile.ZIP_BZIP2:
        packed = copy(entry)
        packed.compress_type, packed.file_size = zipfile.ZIP_STORED, entry.compress_size
        del packed.CRC  # It is of the unpacked bytes, which bzip2 checks itself.
        return _blocks(lambda: bz2.BZ2File(archive.open(packed)))
    size = _LZMA_BYTES if entry.compress_type == zipfile.ZIP_LZMA else BLOCK_BYTES
    return _blocks(lambda: archive.open(entry), size)


def _blocks(
    opener: Callable[[], IO[bytes] | BufferedIOBase], size: int = BLOCK_BYTES
) -> Iterator[bytes]:
    with damage_refused(), opener() as stream:
        while block := stream.read(size):
            yield block
