"""JSON and JSON Lines, parsed within the limits."""

import json
import re
from typing import Any

import numpy as np
import orjson

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import UnreadableFile

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def looks_like_json(data: bytes) -> bool:
    """Tell JSON from text whose title or first column name is in brackets."""
    return bool(re.match(rb'\s*(\{\s*["}]|\[\s*([\[\]{"]|[-0-9.eE+]+\s*,|null))', data[:4096]))


def parse_json(data: bytes) -> Any:
    """Return the document, or a list of them if the text has one on each line."""
    limits.BOXED_CELLS.check(data.count(b",") + data.count(b"{") + data.count(b"["))
    limits.JSON_DEPTH.check(_depth(data))
    if re.search(rb"[}\]][ \t\r]*\n\s*[{\[]", data[: 2**20]):
        data = b"[" + re.sub(rb"(?<=[}\]])[ \t\r]*\n(?=\s*[{\[])", b",\n", data) + b"]"
    try:
        return orjson.loads(data)
    except orjson.JSONDecodeError:
        pass
    try:
        # Python writes NaN for no value, which only its own parser takes.
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise UnreadableFile(f"The file is not valid JSON: {error}.") from error


def _depth(data: bytes) -> int:
    unescaped = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b""), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(2 * opens.view(np.int8) - 1, dtype=np.int32).max(initial=0))
