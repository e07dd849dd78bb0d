"""`curvecast serve`."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

# Longer than a minute: pollers keep their connection, and a proxy closes an idle one before we do.
_KEEP_ALIVE_SECONDS = 75
# uvicorn kills a worker that is silent this long. Reading a file can hold the GIL for seconds.
_HUNG_WORKER_SECONDS = 30


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="The port to listen on.")] = 8000,
    workers: Annotated[
        int, typer.Option(min=1, envvar="WEB_CONCURRENCY", help="How many processes answer.")
    ] = 1,
    demo: Annotated[
        bool, typer.Option("--demo", help="Load simulated traffic: the series 'demo' and a fleet.")
    ] = False,
) -> None:
    """Run the service. It is configured by CURVECAST_* environment variables."""
    from curvecast_server.access.keyless import check_listening_address
    from curvecast_server.settings import load_settings

    # uvicorn drains and then raises the signal again. This makes that a clean exit, and also
    # stops a process 1 that is still starting, which would ignore a signal with no handler.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    settings = load_settings()
    check_listening_address(host, settings)

    import uvicorn

    from curvecast_server.monitoring.logs import configure_logging
    from curvecast_server.runtime import open_runtime

    configure_logging(settings.log_level)
    # Opening storage here reports a wrong setting once and plainly, before any worker starts.
    with open_runtime(settings) as runtime:
        if demo:
            from curvecast_server.demo import load_demo

            load_demo(runtime)
    with _shared_metrics() if workers > 1 else nullcontext():
        uvicorn.run(
            "curvecast_server.main:create_app",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=settings.drain_seconds,
            timeout_worker_healthcheck=_HUNG_WORKER_SECONDS,
        )


@contextmanager
def _shared_metrics() -> Iterator[None]:
    # In memory if possible: a write to a mapped file on a full disk kills the process.
    parent = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    with TemporaryDirectory(prefix="curvecast-metrics-", dir=parent) as folder:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
        yield
