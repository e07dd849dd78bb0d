"""Temporary files, for what is too large to wait in memory."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO

from curvecast_server.errors import StorageFull

_IN_MEMORY = 2**20


@contextmanager
def scratch_file() -> Iterator[IO[bytes]]:
    """Open a file that moves from memory to disk as it grows, and is gone once closed."""
    with full_disk_reported(), SpooledTemporaryFile(_IN_MEMORY) as file:
        yield file


@contextmanager
def full_disk_reported() -> Iterator[None]:
    """Turn a lack of room for temporary files into `StorageFull`."""
    try:
        yield
    except OSError as error:
        # ENOENT is how `tempfile` says that no folder it tried had any room.
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOENT):
            raise
        raise StorageFull("The disk for temporary files is full; nothing was written.") from error
