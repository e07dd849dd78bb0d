"""The processes of `curvecast serve`: one server, or a parent and its workers."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from multiprocessing.process import BaseProcess
from tempfile import TemporaryDirectory

import uvicorn
from starlette.types import ASGIApp

from curvecast_server.settings import load_settings
from curvecast_server.stopping import GRACE_SECONDS, before_stop_handlers, end_within

# Longer than a minute: pollers keep their connection, and a proxy closes an idle one before we do.
_KEEP_ALIVE_SECONDS = 75
# uvicorn kills a worker that is silent this long. Reading a file can hold the GIL for seconds.
_HUNG_WORKER_SECONDS = 30


def run_servers(host: str, port: int, workers: int, drain_seconds: int) -> None:
    """Answer requests until SIGTERM or Ctrl-C."""
    with _shared_metrics() if workers > 1 else nullcontext():
        uvicorn.run(
            f"{__name__}:{load_app.__name__}",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=drain_seconds,
            timeout_worker_healthcheck=_HUNG_WORKER_SECONDS,
        )


def load_app() -> ASGIApp:
    """Bound the time that this process takes to stop, and build the service in it."""
    drain_seconds = load_settings().drain_seconds
    before_stop_handlers(lambda: end_within(drain_seconds + GRACE_SECONDS))
    if (parent := multiprocessing.parent_process()) is not None:
        threading.Thread(target=_stop_with, args=[parent], name="orphan", daemon=True).start()

    from curvecast_server.main import create_app  # This takes seconds, in which a signal may come.

    return create_app(on_drained=lambda: end_within(GRACE_SECONDS))


def _stop_with(parent: BaseProcess) -> None:
    """A worker that outlived a killed parent would keep the port from the next start."""
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)


@contextmanager
def _shared_metrics() -> Iterator[None]:
    # In memory if possible: a write to a mapped file on a full disk kills the process.
    parent = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    with TemporaryDirectory(prefix="curvecast-metrics-", dir=parent) as folder:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
        yield
