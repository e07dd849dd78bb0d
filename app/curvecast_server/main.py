"""The ASGI application: `uvicorn --factory curvecast_server.main:create_app`."""

import asyncio
import gc
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, asynccontextmanager
from typing import Any

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.routing import APIRoute

from curvecast._runtime.parallel import limit_blas
from curvecast.warm_up import warm_up
from curvecast_server import __version__
from curvecast_server.access.gate import Gate
from curvecast_server.allocator import return_freed_memory
from curvecast_server.backtests import routes as backtests
from curvecast_server.collections import routes as collections
from curvecast_server.covariates import routes as covariates
from curvecast_server.dashboard import routes as dashboard
from curvecast_server.fleets import routes as fleets
from curvecast_server.fleets.importing import routes as fleet_imports
from curvecast_server.health import routes as health
from curvecast_server.imports import routes as imports
from curvecast_server.jobs import routes as jobs
from curvecast_server.jobs.dispatcher import Dispatcher
from curvecast_server.line_protocol import routes as line_protocol
from curvecast_server.monitoring import routes as metrics
from curvecast_server.monitoring.logs import configure_logging
from curvecast_server.monitoring.requests import ObserveRequests
from curvecast_server.predictions import routes as predictions
from curvecast_server.quality import routes as quality
from curvecast_server.runtime import open_runtime
from curvecast_server.settings import Settings, load_settings
from curvecast_server.web.addresses import UnderRootPath, redirect_or_refuse
from curvecast_server.web.openapi import complete_document
from curvecast_server.web.problems import answer_errors_as_problems
from curvecast_server.web.reads import HeadAsGet, IfNoneMatch
from curvecast_server.web.shortcuts import add_shortcut

_DESCRIPTION = """
Store a history of curves, show part of a new one, and get conformal bands for its values
(`forecast`), the heights of its peaks (`amplitude`) and their timing (`phase`).
Errors are RFC 9457 problems with a stable `code`.
"""
_ROUTERS = (
    health.router,
    metrics.router,
    collections.router,
    quality.router,
    imports.router,
    predictions.router,
    backtests.router,
    jobs.router,
    fleets.router,
    line_protocol.router,
    covariates.router,
    dashboard.router,
    fleet_imports.router,
    line_protocol.public,
)


def create_app(
    settings: Settings | None = None, *, on_drained: Callable[[], None] = lambda: None
) -> FastAPI:
    """Build the service. Nothing is opened until it starts.

    Args:
        settings: without them it is the process's own program, which reads the environment and
            sets up logs.
        on_drained: called once no request is left, before the service waits for its threads.
    """
    chosen = settings or load_settings()
    if settings is None:
        configure_logging(chosen.log_level)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Any]]:
        return_freed_memory()
        limit_blas()
        warm_up()
        if settings is None:
            gc.freeze()  # A full collection would stop every request to walk all that is imported.
        with ExitStack() as stack:
            runtime = stack.enter_context(open_runtime(chosen))
            dispatcher, gate = stack.enter_context(Dispatcher(runtime)), Gate(chosen, runtime.redis)
            yield {"runtime": runtime, "dispatcher": dispatcher, "gate": gate}
            on_drained()
            # Closing waits for threads, while the loop may still have the last answers to send.
            await asyncio.to_thread(stack.close)

    app = FastAPI(
        title="curvecast",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        # Its redirects name the host and scheme that the proxy used, and not the client.
        redirect_slashes=False,
        # We keep our own logs and metrics. FastAPI would look for providers at each request.
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    _add_routes(app)
    _add_middleware(app, chosen)
    answer_errors_as_problems(app)
    complete_document(app)
    return app


def _add_routes(app: FastAPI) -> None:
    for router in _ROUTERS:
        app.include_router(router)
    add_shortcut(app, collections.router, collections.add_readings)
    add_shortcut(app, predictions.router, predictions.forecast)
    add_shortcut(app, fleets.router, fleets.add_fleet_readings)
    add_shortcut(app, fleets.router, fleets.forecast_fleet)
    app.router.default = redirect_or_refuse


def _add_middleware(app: FastAPI, settings: Settings) -> None:
    """Add them from the innermost to the outermost."""
    app.add_middleware(IfNoneMatch)
    app.add_middleware(HeadAsGet)
    if settings.root_path:
        routes = (route for router in _ROUTERS for route in router.routes)
        paths = [route.path for route in routes if isinstance(route, APIRoute)]
        app.add_middleware(UnderRootPath, root=settings.root_path, route_paths=paths)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "PATCH", "DELETE"],
            allow_headers=["Authorization", "If-None-Match", "X-Request-ID"],
            expose_headers=[
                "Content-Disposition",
                "ETag",
                "Location",
                "Retry-After",
                "X-Request-ID",
            ],
            allow_private_network=True,
        )
    app.add_middleware(ObserveRequests)
