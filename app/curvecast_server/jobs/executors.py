"""Where jobs run: the interface, and its default, threads of this process."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from curvecast_server.jobs.kinds import WORK
from curvecast_server.jobs.runner import Runner
from curvecast_server.storage.jobs import Backlog, JobKind


class Executor(Protocol):
    """Finds a runner for jobs. It holds none itself, so there is none that it could lose."""

    def offer(self, backlog: Backlog) -> None:
        """Have a runner take from the backlog. This is called again for as long as one is left."""

    def close(self) -> None:
        """Hand back what is running in this process, and let go of threads and connections."""


class ThreadExecutor:
    """An `Executor` with a thread for each kind of job. `on_free` is called after each job."""

    def __init__(self, runner: Runner, on_free: Callable[[], None]) -> None:
        self._runner, self._on_free = runner, on_free
        self._pool = ThreadPoolExecutor(len(WORK), thread_name_prefix="job")
        self._latest: dict[JobKind, Future[bool]] = {}

    def offer(self, backlog: Backlog) -> None:
        latest = self._latest.get(backlog.kind)
        if latest is None or latest.done():
            self._latest[backlog.kind] = run = self._pool.submit(
                self._runner.run_next, backlog.kind
            )
            run.add_done_callback(self._after)

    def close(self) -> None:
        self._runner.stop()
        self._pool.shutdown()

    def _after(self, run: Future[bool]) -> None:
        if run.result():
            self._on_free()
