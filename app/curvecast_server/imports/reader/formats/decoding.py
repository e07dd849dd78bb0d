"""Text in any ordinary encoding, to UTF-8."""

import codecs
import re

import pyarrow as pa
from charset_normalizer import from_bytes

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import AmbiguousFile, UnreadableFile, quoted
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.names import comparable
from curvecast_server.imports.reader.options import ReadOptions

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *(
        "iso8859-2",
        "iso8859-15",
        "mac-roman",
        "cp850",
        "koi8-r",
        "cp932",
        "gb18030",
        "cp950",
        "cp949",
    ),
)
_HEAD = 2**16


def to_utf8(data: bytes, options: ReadOptions, findings: Findings) -> bytes:
    """Return the text as UTF-8, with no byte-order mark or end-of-file padding."""
    encoding = options.encoding or _wide_encoding(data)
    if encoding is None and re.search(rb"[\x00-\x08]", data[:_HEAD].rstrip(b"\x00")):
        raise UnreadableFile("The file is not CSV or other text, xlsx, xls, JSON or Parquet.")
    if encoding is None and not _is_utf8(data):
        if _is_mostly_utf8(data):
            findings.warn("stray_bytes", "Some bytes are not UTF-8, and were read as U+FFFD.")
            data = data.decode(errors="replace").encode()
        else:
            encoding = _code_page(data, options, findings)
    findings.encoding = encoding or "utf-8"
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except (LookupError, ValueError) as error:
            cause = f"The file cannot be read as {quoted(encoding)} ({error})."
            raise AmbiguousFile(cause, "encoding", ["utf-8", "utf-16", *_CODE_PAGES]) from error
    limits.UNPACKED_BYTES.check(len(data))
    # Files that were joined end to end have marks in the middle too.
    return data.replace(codecs.BOM_UTF8, b"").rstrip(b"\x00\x1a")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte of every digit.
    even, odd = data[:_HEAD:2], data[1:_HEAD:2]
    if odd.count(0) > len(odd) / 2 > 5 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 5 * odd.count(0):
        return "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        if not data.isascii():
            pa.array([data], pa.binary()).cast(pa.string())
    except pa.ArrowInvalid:
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    head = data[:_HEAD].decode(errors="replace")
    faults = head.count("\ufffd")
    return data.startswith(codecs.BOM_UTF8) or sum(letter > "\x7f" for letter in head) > 4 * faults


def _code_page(data: bytes, options: ReadOptions, findings: Findings) -> str:
    fitting = (name for name in _CODE_PAGES if _spells_named_columns(data, name, options))
    if spelled := next(fitting, None):
        return spelled
    first = re.search(rb"[\x80-\xff]", data)
    sample = data[max(0, first.start() - 200) if first else 0 :][:_HEAD].rpartition(b"\n")[0]
    encoding = "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
    # Western text has its accents one or two at a time; detectors are poor on so little.
    if re.search(rb"[\x80-\xff]{3}|([\x81-\x9f][\x40-\xff]){2}", sample):
        best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
        encoding = best.encoding if best else encoding
    findings.warn(
        "encoding_guessed",
        f"The file is not UTF-8 and was read as {encoding}; if names look wrong, pass `encoding`.",
    )
    return encoding


def _spells_named_columns(data: bytes, encoding: str, options: ReadOptions) -> bool:
    names = [comparable(name) for name in options.named_columns if not name.isascii()]
    head = comparable(data[:_HEAD].decode(encoding, "replace")) if names else ""
    return bool(names) and all(name in head for name in names)
