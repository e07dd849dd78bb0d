"""Compressed files, unpacked no further than the limit."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedIOBase, BytesIO
from typing import IO

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import AmbiguousFile, NotInFile, UnreadableFile, quoted
from curvecast_server.imports.reader.findings import Findings

WORKBOOK_PART = "xl/workbook.xml"
ZIP_MARK = b"PK\x03\x04"
_BLOCK = 2**22
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[BytesIO], BufferedIOBase]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY&SY", bz2.BZ2File),
    "xz": (rb"\xfd7zXZ", lzma.LZMAFile),
}


def unpack(data: bytes, sheet: str | None, findings: Findings) -> bytes:
    """Return what is inside a gzip, bzip2, xz or zip; anything else as it is.

    Of a zip's several files, `sheet` begins with the name of one, which becomes `findings.member`.
    """
    if data.startswith(ZIP_MARK):
        return _unzip(data, sheet, findings)
    name = next((name for name, (mark, _) in _COMPRESSIONS.items() if re.match(mark, data)), None)
    if name is None:
        return data
    findings.compression = name
    return _read_within_limit(lambda: _COMPRESSIONS[name][1](BytesIO(data)))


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


def _unzip(data: bytes, sheet: str | None, findings: Findings) -> bytes:
    with damage_refused(), zipfile.ZipFile(BytesIO(data)) as archive:
        if not (names := files_in(archive)):
            return data
        names.sort(key=lambda name: -archive.getinfo(name).file_size)
        findings.member = next((x for x in names if f"{sheet}/".startswith(f"{x}/")), None)
        if findings.member is None and len(names) > 1:
            if sheet is not None:
                raise NotInFile(f"The zip archive has no file {quoted(sheet)}.", "sheet", names)
            cause = f"The zip archive holds {len(names):,} files."
            raise AmbiguousFile(cause, "sheet", names, "layout=files")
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


def unzipped(archive: zipfile.ZipFile, name: str) -> bytes:
    """Return one file of an archive."""
    return _read_within_limit(lambda: archive.open(name))


def _read_within_limit(opener: Callable[[], IO[bytes] | BufferedIOBase]) -> bytes:
    # Measuring first takes a second pass, but no memory for a file that is then refused.
    with damage_refused():
        with opener() as stream:
            size = 0
            while block := stream.read(_BLOCK):
                size += len(block)
                limits.UNPACKED_BYTES.check(size)
        with opener() as stream:
            return stream.read(size)
