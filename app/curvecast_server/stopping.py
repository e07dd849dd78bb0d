"""Ending the process on time, whatever its threads are doing.

A thread in mid-fit cannot be interrupted, so the process leaves without it. That is as safe as a
kill: every write is one transaction, and temporary files have no name.
"""

import faulthandler
import logging
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType

_log = logging.getLogger(__name__)

GRACE_SECONDS = 2.0
"""For handing back jobs and closing connections, once no request is left."""
_BACKSTOP_SECONDS = 1.0

_deadline = math.inf


def end_within(seconds: float) -> None:
    """Exit with 0 by then; or a second later with 1, if compiled code holds the GIL.

    Of several calls, the one with the earliest end holds.
    """
    global _deadline
    if (end := time.monotonic() + seconds) >= _deadline:
        return
    _deadline = end
    # The one timer of the standard library that needs no GIL and also ends a process 1.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    faulthandler.dump_traceback_later(seconds + _BACKSTOP_SECONDS, exit=True, file=nowhere)
    timer = threading.Timer(seconds, _exit_now)
    timer.daemon = True
    timer.start()


def exit_on_sigterm() -> None:
    """Make SIGTERM a clean exit, for as long as no server has put in a handler of its own.

    uvicorn raises the signal again after it has drained, and a process 1 that is still starting
    would ignore a signal with no handler.
    """

    def leave(_number: int, _frame: FrameType | None) -> None:
        end_within(GRACE_SECONDS)
        sys.exit(0)

    signal.signal(signal.SIGTERM, leave)


def before_stop_handlers(action: Callable[[], None]) -> None:
    """Have SIGTERM and Ctrl-C call `action`, and then the handlers that a server has put in."""
    theirs = {number: signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGINT)}

    def handle(number: int, frame: FrameType | None) -> None:
        action()
        if callable(handler := theirs[signal.Signals(number)]):
            handler(number, frame)

    for number in theirs:
        signal.signal(number, handle)


def _exit_now() -> None:
    _log.warning("The process ends without waiting for work that is still running.")
    os._exit(0)
