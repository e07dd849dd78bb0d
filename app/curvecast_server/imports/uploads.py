"""A file from a request's body, raw or multipart, held on disk while it waits for its turn."""

import errno
from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from io import BytesIO
from tempfile import SpooledTemporaryFile
from typing import IO

from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from curvecast_server.errors import InvalidRequest, StorageFull
from curvecast_server.imports.reader import limits

_IN_MEMORY = 2**20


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


@contextmanager
def scratch_file() -> Iterator[IO[bytes]]:
    """Open a file that moves from memory to disk as it grows, and is gone once closed."""
    with _full_disk_reported(), SpooledTemporaryFile(_IN_MEMORY) as file:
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
        with _full_disk_reported():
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


@contextmanager
def _full_disk_reported() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # ENOENT is how `tempfile` says that no folder it tried had any room.
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOENT):
            raise
        raise StorageFull("The disk for temporary files is full; nothing was written.") from error
