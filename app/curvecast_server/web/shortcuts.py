"""A shorter way to the routes that a live feed calls for every reading.

FastAPI takes longer to find such a route and to gather its arguments than the route takes to run.
A shortcut is a second entry for the same function, tried first and left out of the OpenAPI
document. It remembers which names and queries were valid, and leaves any fault to FastAPI.
"""

from collections.abc import Callable, Coroutine
from functools import lru_cache
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.dependencies.utils import request_params_to_args
from fastapi.routing import APIRoute
from starlette.datastructures import QueryParams

from curvecast_server.web.routing import GuardedRoute

_TOO_LONG_A_NAME = 200
"""A longer name is as invalid as its beginning, and only that is remembered."""


class _DirectRoute(APIRoute):
    """Calls a function of `name`, `runtime`, a query, a body and headers that may be any text."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, dependant, body = super().get_route_handler(), self.dependant, self.body_field

        @lru_cache(maxsize=4096)
        def from_path(name: str) -> dict[str, Any] | None:
            arguments, faults = request_params_to_args(dependant.path_params, {"name": name})
            return None if faults else arguments

        @lru_cache(maxsize=64)
        def from_query(text: bytes) -> dict[str, Any] | None:
            arguments, faults = request_params_to_args(dependant.query_params, QueryParams(text))
            return None if faults else arguments

        async def handle_directly(request: Request) -> Response:
            path = from_path(request.path_params["name"][:_TOO_LONG_A_NAME])
            query = from_query(request.scope["query_string"])
            if path is None or query is None:
                return await handle(request)
            arguments = {"runtime": request.state.runtime, **path, **query}
            for header in dependant.header_params:
                arguments[header.name] = request.headers.get(header.alias, header.default)
            if body is not None:
                arguments[body.name], faults = body.validate(await request.json(), loc=("body",))
                if faults:
                    return await handle(request)
            answer = await self.endpoint(**arguments)
            if isinstance(answer, Response):
                return answer
            return Response(answer.model_dump_json(), media_type="application/json")

        return handle_directly


class _Shortcut(GuardedRoute, _DirectRoute):
    """As guarded and as strict as the route that it stands for."""


def add_shortcut(app: FastAPI, router: APIRouter, endpoint: Callable[..., Any]) -> None:
    """Put a shortcut to one of a router's routes before all of the application's routes."""
    (route,) = (r for r in router.routes if isinstance(r, APIRoute) and r.endpoint is endpoint)
    shortcut = _Shortcut(route.path, endpoint, methods=route.methods, include_in_schema=False)
    app.router.routes.insert(0, shortcut)
