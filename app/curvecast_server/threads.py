"""Threads that the event loop hands blocking calls to.

`run_in_executor` chains two futures, each with its locks and callbacks, which takes as long as a
live reading's queries. Here a thread answers the loop's own future.
"""

import asyncio
import contextvars
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeAlias, TypeVar

_Result = TypeVar("_Result")

_Call: TypeAlias = tuple[asyncio.Future[Any], contextvars.Context, Callable[[], Any]]


class Threads:
    """Up to `limit` threads, each started when all others are busy. Use it from the loop only."""

    def __init__(self, name: str, limit: int) -> None:
        self._name, self._limit = name, limit
        self._calls: SimpleQueue[_Call | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._unfinished = 0
        self._closed = False

    def call(self, work: Callable[[], _Result]) -> asyncio.Future[_Result]:
        """Queue `work` in the caller's context. It is dropped if cancelled before it begins."""
        if self._closed:
            raise RuntimeError(f"The {self._name} threads have been closed.")
        if len(self._threads) <= self._unfinished and len(self._threads) < self._limit:
            name = f"{self._name}_{len(self._threads)}"
            thread = threading.Thread(target=self._serve, name=name, daemon=True)
            thread.start()
            self._threads.append(thread)
        future: asyncio.Future[_Result] = asyncio.get_running_loop().create_future()
        self._unfinished += 1
        self._calls.put((future, contextvars.copy_context(), work))
        return future

    def close(self) -> None:
        """Wait for running calls, and cancel those that have not begun."""
        self._closed = True
        for _ in self._threads:
            self._calls.put(None)
        for thread in self._threads:
            thread.join()

    def _serve(self) -> None:
        while call := self._calls.get():
            self._run(*call)
            del call  # An idle thread must not keep a request's data alive.

    def _run(
        self, future: asyncio.Future[Any], context: contextvars.Context, work: Callable[[], Any]
    ) -> None:
        if self._closed or future.cancelled():
            self._report(future, future.cancel, None)
            return
        try:
            result = context.run(work)
        except StopIteration as error:  # A future refuses this one, and would never finish.
            self._report(future, future.set_exception, RuntimeError(repr(error)))
        except BaseException as error:
            self._report(future, future.set_exception, error)
            del future  # The traceback holds this frame, so the future would hold itself.
        else:
            self._report(future, future.set_result, result)

    def _report(self, future: asyncio.Future[Any], end: Callable[[Any], Any], outcome: Any) -> None:
        def on_the_loop() -> None:
            self._unfinished -= 1
            if not future.done():
                end(outcome)

        with suppress(RuntimeError):  # The loop has closed, so nobody waits.
            future.get_loop().call_soon_threadsafe(on_the_loop)
