"""Celery on Redis. A message names only a kind of job, and the worker takes those from SQL.

So a message may be lost, repeated or evicted without harm, and Redis holds one of a kind at most.
"""

import logging
import time
from typing import Any

from celery import signals

from curvecast_server.jobs.celery_app import make_app
from curvecast_server.jobs.executors import Executor
from curvecast_server.jobs.kinds import WORK
from curvecast_server.jobs.runner import AT_ONCE, Runner
from curvecast_server.stopping import GRACE_SECONDS, end_within
from curvecast_server.storage.jobs import Backlog, JobKind

_log = logging.getLogger(__name__)

PATIENCE_SECONDS = 3.0
"""How long a job waits for a worker, while none is busy, before the service runs it itself."""

_TASK = "curvecast.run_jobs"
_PAUSE_SECONDS = 5.0


class CeleryExecutor:
    """An `Executor` that calls on the workers, and on `fallback` when none comes."""

    def __init__(self, redis_url: str, fallback: Executor) -> None:
        self._app = make_app(redis_url, timeout=1)
        self._fallback = fallback
        self._paused_until = 0.0

    def offer(self, backlog: Backlog) -> None:
        is_called = self._call_workers(backlog.kind)
        if not backlog.attended and (not is_called or backlog.waited > PATIENCE_SECONDS):
            self._fallback.offer(backlog)

    def close(self) -> None:
        self._fallback.close()
        self._app.close()

    def _call_workers(self, kind: JobKind) -> bool:
        if time.monotonic() < self._paused_until:
            return False
        try:
            with self._app.connection_for_write(transport_options={"max_retries": 0}) as connection:
                queue = self._app.amqp.queues[_queue(kind)](connection.default_channel)
                if not queue.queue_declare().message_count:
                    producer = connection.Producer()
                    self._app.send_task(_TASK, [kind], queue=queue.name, producer=producer)
        except Exception as error:  # kombu passes on its own errors, redis-py's and the system's.
            self._paused_until = time.monotonic() + _PAUSE_SECONDS
            _log.warning("Workers cannot be called, so jobs run in this process: %s", error)
            return False
        return True


def serve_jobs(redis_url: str, runner: Runner) -> int:
    """Be a worker until SIGTERM or Ctrl-C, and return the exit code."""
    app = make_app(redis_url, timeout=10)

    def run_jobs(kind: JobKind) -> None:
        while runner.run_next(kind):
            pass

    def stop(**_: Any) -> None:
        runner.stop()
        end_within(GRACE_SECONDS)

    app.task(run_jobs, name=_TASK, shared=False)
    signals.worker_shutting_down.connect(stop, weak=False)
    # With a receiver for this, Celery leaves the process's logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    for name in ("celery.worker.strategy", "celery.app.trace"):  # two lines for every call
        logging.getLogger(name).setLevel(logging.WARNING)
    worker = app.Worker(
        queues=list(map(_queue, WORK)),
        pool="threads",
        # The spare thread discards calls for a kind that is running, so they pass to other workers.
        concurrency=sum(AT_ONCE.values()) + 1,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        quiet=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def _queue(kind: JobKind) -> str:
    return f"jobs:{kind}"
