"""A workbook that is open in a process of its own, which runs `sheet_program`."""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from curvecast_server.errors import Overloaded
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import FileTooLarge, UnreadableFile
from curvecast_server.imports.reader.formats import sheet_program

_LEAST_BYTES, _MOST_BYTES = 768 * 2**20, 2 * 2**30
_BYTES_PER_BYTE = 20
"""An xls stores a number in six bytes, and reading it takes over a hundred."""
_MOST_SECONDS = 180
_PAST_A_CAP = (sheet_program.OUT_OF_MEMORY, -6, -9, -14)
"""Exit codes: its own, and those of SIGABRT, SIGKILL and SIGALRM."""


class OpenWorkbook:
    """`sheets` says of each sheet, by its name, whether it is a visible one of cells."""

    def __init__(self, process: subprocess.Popen[bytes], data: bytes, unpacked_size: int) -> None:
        self._process = process
        self._most_bytes = min(_LEAST_BYTES + _BYTES_PER_BYTE * unpacked_size, _MOST_BYTES)
        self._send((data, limits.LONGEST_TEXT, self._most_bytes, _MOST_SECONDS))
        self.sheets: dict[str, bool] = self._receive()

    def rows(self, sheet: str, count: int | None = None) -> list[list[Any]]:
        """Return all of a sheet's rows from its first cell, or `count` from its first filled."""
        self._send((sheet, count))
        cells, rows, letters = self._receive(), [], 0
        limits.BOXED_CELLS.check(0 if count else cells)
        while more := self._receive():
            letters += sum(len(cell) for row in more for cell in row if type(cell) is str)
            limits.WORKBOOK_TEXT.check(letters)
            rows += more
        return rows

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):  # The answer will be missing too.
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _receive(self) -> Any:
        assert self._process.stdout is not None
        try:
            message = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            if self._process.wait() in _PAST_A_CAP:
                raise FileTooLarge(
                    f"The workbook takes over {self._most_bytes >> 20:,} MiB or {_MOST_SECONDS} s "
                    "to read; remove long notes and far-away cells, or save it as CSV."
                ) from None
            message = "its reader failed"
        if isinstance(message, str):
            raise UnreadableFile(
                f"The workbook is damaged or protected by a password ({message[:300]}); "
                "save it again."
            )
        return message


@contextmanager
def open_workbook(data: bytes, unpacked_size: int) -> Iterator[OpenWorkbook]:
    """Start the process, and end it with the block."""
    command, pipe = [sys.executable, "-P", sheet_program.__file__], subprocess.PIPE
    try:
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError as error:
        raise Overloaded(f"No process could be started to read the workbook ({error}).") from error
    with suppress(BrokenPipeError), process:
        try:
            yield OpenWorkbook(process, data, unpacked_size)
        finally:
            process.kill()
