"""The ASGI application: `uvicorn --factory curvecast_server.main:create_app`."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI

from curvecast.parallel import limit_blas
from curvecast.warm_up import warm_up
from curvecast_server import __version__
from curvecast_server.collections import routes as collections
from curvecast_server.health import routes as health
from curvecast_server.imports import routes as imports
from curvecast_server.predictions import routes as predictions
from curvecast_server.runtime import open_runtime
from curvecast_server.settings import Settings, load_settings
from curvecast_server.web.openapi import complete_document
from curvecast_server.web.problems import answer_errors_as_problems

_DESCRIPTION = """
Store a history of curves, show part of a new one, and get conformal bands for its values
(`forecast`), the heights of its peaks (`amplitude`) and their timing (`phase`).
Errors are RFC 9457 problems with a stable `code`.
"""


def create_app(settings: Settings | None = None) -> FastAPI:
    """Build the service; by default from the environment. Nothing is opened until it starts."""
    chosen = settings or load_settings()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Any]]:
        limit_blas()
        warm_up()
        with open_runtime(chosen) as runtime:
            yield {"runtime": runtime}

    app = FastAPI(
        title="curvecast",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
    )
    for feature in (health, collections, imports, predictions):
        app.include_router(feature.router)
    answer_errors_as_problems(app)
    complete_document(app)
    return app
