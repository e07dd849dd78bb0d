"""A file from a request's body, raw or multipart, held on disk while it waits for its turn."""

from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import asynccontextmanager
from io import BytesIO
from typing import IO

from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from curvecast_server.errors import InvalidRequest
from curvecast_server.imports.reader import limits
from curvecast_server.imports.scratch import full_disk_reported, scratch_file


@asynccontextmanager
async def received_file(request: Request) -> AsyncIterator[IO[bytes]]:
    """Receive the whole file, stopping at the limit whether or not its length was declared."""
    declared = request.headers.get("content-length", "")
    limits.BYTES.check(int(declared) if declared.isdecimal() else 0)
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        form = await _form(request)
        try:
            yield _only_file(form)
        finally:
            await form.close()
    else:
        with scratch_file() as file:
            async for part in _within_limit(request):
                await run_in_threadpool(file.write, part)
            file.seek(0)
            yield file


async def _within_limit(request: Request) -> AsyncGenerator[bytes, None]:
    size = 0
    try:
        async for part in request.stream():
            size += len(part)
            limits.BYTES.check(size)
            yield part
    except ClientDisconnect:
        raise InvalidRequest("The upload was cut short; nothing was stored.") from None


async def _form(request: Request) -> FormData:
    parser = MultiPartParser(request.headers, _within_limit(request), max_files=5, max_fields=20)
    try:
        with full_disk_reported():
            return await parser.parse()
    except (MultiPartException, FormParserError, LookupError) as error:
        raise InvalidRequest(f"The multipart body cannot be read: {error}") from None


def _only_file(form: FormData) -> IO[bytes]:
    match form.multi_items():
        case [(_, UploadFile() as upload)]:
            return upload.file
        case [("file", str(text))]:
            return BytesIO(text.encode())
    names = ", ".join(repr(name[:50]) for name, _ in form.multi_items()) or "no part"
    raise InvalidRequest(
        f"A multipart body must hold one file and nothing else, and this one has {names}; "
        "options go in the URL's query."
    )
