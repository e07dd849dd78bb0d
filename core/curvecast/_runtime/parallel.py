"""One pool of threads for all numerical work, so that nothing fights over the cores."""

import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import TypeVar

from threadpoolctl import threadpool_limits

from curvecast._runtime.cores import core_count

_Result = TypeVar("_Result")


def limit_blas() -> None:
    """Hold BLAS to one thread from now on, in the whole process. For programs, at their start."""
    # A limit reaches only the libraries that are loaded, and scipy has a BLAS of its own.
    import scipy.linalg  # noqa: F401

    threadpool_limits(1, user_api="blas")


class _Helpers:
    """The threads that lend a hand to callers: one fewer than there are cores."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._idle = threading.Semaphore(core_count() - 1)
        self._pool = ThreadPoolExecutor(core_count(), thread_name_prefix="curvecast")

    def offer(self, work: Callable[[], None]) -> bool:
        """Start `work` if a helper is idle. Nothing queues, so nobody waits for a turn."""
        if not self._idle.acquire(blocking=False):
            return False
        try:
            self._pool.submit(work).add_done_callback(lambda _: self._idle.release())
        except RuntimeError:  # The interpreter is exiting, or the system has no thread to give.
            return False
        return True


_helpers = _Helpers()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_helpers.reset)


def run_together(*tasks: Callable[[], _Result]) -> list[_Result]:
    """Run the tasks on the calling thread and any idle helpers; return their results in order.

    The caller waits only for tasks that are already running, so calls may nest and may come from
    any number of threads. If tasks fail, the first one's error is raised once all have ended.

    >>> run_together(lambda: 1, lambda: 2)
    [1, 2]
    """
    outcomes = [Future[_Result]() for _ in tasks]
    waiting = deque(zip(tasks, outcomes, strict=True))

    def work() -> None:
        while True:
            try:
                task, outcome = waiting.popleft()
            except IndexError:
                return
            if waiting:
                _helpers.offer(work)
            try:
                outcome.set_result(task())
            except BaseException as error:
                outcome.set_exception(error)
                if not isinstance(error, Exception):  # Ctrl-C: start nothing more.
                    abandon(error)

    def abandon(error: BaseException) -> None:
        with suppress(IndexError):
            while True:
                waiting.popleft()[1].set_exception(error)

    work()
    wait(outcomes)
    return [outcome.result() for outcome in outcomes]


def run_in_chunks(task: Callable[[slice], _Result], count: int, size: int) -> list[_Result]:
    """Run `task` on consecutive slices of `range(count)`, each at most `size` long."""
    return run_together(*(partial(task, slice(at, at + size)) for at in range(0, count, size)))
