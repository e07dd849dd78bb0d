"""Reading a body within limits."""

import json
from typing import Any

import orjson
from fastapi import Request

from curvecast_server.errors import BodyTooLarge, MalformedJson, UnsupportedMediaType

MAX_CONTAINERS = 400_000


class ParsedRequest(Request):
    """A request whose body is already read and parsed, for FastAPI to go on with."""

    def __init__(self, request: Request, body: bytes, parsed: Any) -> None:
        super().__init__(request.scope, request.receive)
        self._raw = body
        self._parsed = parsed

    async def body(self) -> bytes:
        return self._raw

    async def json(self) -> Any:
        return self._parsed


async def read_json(request: Request, max_bytes: int) -> bytes:
    """Read a body that is declared as JSON."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if not (media_type.startswith("application/") and media_type.endswith(("/json", "+json"))):
        raise UnsupportedMediaType("Send JSON, with the header content-type: application/json.")
    return await read_body(request, max_bytes, "A JSON body")


async def read_body(request: Request, max_bytes: int, noun: str) -> bytes:
    """Read any body, stopping at the limit whether or not its length was declared."""
    refusal = f"{noun} may have {max_bytes >> 20} MiB; send it in parts, or import a file."
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > max_bytes:
        raise BodyTooLarge(refusal)
    parts, size = [], 0
    async for part in request.stream():
        if (size := size + len(part)) > max_bytes:
            raise BodyTooLarge(refusal)
        parts.append(part)
    return b"".join(parts)


def parse_json(body: bytes) -> Any:
    """Return the body as Python values, which are still to be validated."""
    # An empty list takes two bytes to send and thirty times as many to hold.
    if len(body) > MAX_CONTAINERS and body.count(b"[") + body.count(b"{") > MAX_CONTAINERS:
        raise BodyTooLarge(
            f"A JSON body may hold {MAX_CONTAINERS:,} lists and objects; send it in parts."
        )
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError as error:
        fault = f"The body is not valid JSON: {error}."
    # Python's parser takes NaN, Infinity and lone surrogates, so validation can name their field.
    try:
        return json.loads(body)
    except RecursionError:
        raise MalformedJson("The body is nested too deeply.") from None
    except ValueError:
        raise MalformedJson(fault) from None
