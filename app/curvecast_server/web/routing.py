"""How a route is declared: strict about its input, and run off the event loop."""

import difflib
import functools
from collections.abc import Awaitable, Callable, Coroutine
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.dependencies.utils import get_flat_params
from fastapi.exceptions import RequestValidationError
from fastapi.params import Cookie, Header
from fastapi.params import Path as PathParameter
from fastapi.routing import APIRoute

from curvecast_server.errors import InvalidRequest
from curvecast_server.fields import NAME_PATTERN
from curvecast_server.lanes import LaneName
from curvecast_server.runtime import Runtime
from curvecast_server.web.bodies import ParsedRequest, parse_json, read_json

_Result = TypeVar("_Result")
_Route = TypeVar("_Route", bound=Callable[..., Any])

_LARGE_BODY_BYTES = 128 << 10

_reading: set[Callable[..., Any]] = set()


async def _runtime(request: Request) -> Runtime:
    runtime: Runtime = request.state.runtime
    return runtime


Service = Annotated[Runtime, Depends(_runtime)]
CollectionName = Annotated[str, Path(pattern=NAME_PATTERN, examples=["demo"])]


class StrictRoute(APIRoute):
    """Refuses unknown query parameters, and reads a declared body as JSON within limits.

    A route that declares no body reads the request's stream itself, under a limit of its own.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        parameters = get_flat_params(self.dependant)
        elsewhere = (PathParameter, Header, Cookie)
        known = [one.alias for one in parameters if not isinstance(one.field_info, elsewhere)]

        async def handle_strictly(request: Request) -> Response:
            if request.scope["query_string"]:
                _refuse_unknown(request, known)
            if self.body_field is not None:
                request = await self._parsed(request)
            return await handle(request)

        return handle_strictly

    async def _parsed(self, request: Request) -> Request:
        runtime: Runtime = request.state.runtime
        body = await read_json(request, runtime.settings.max_json_mb << 20)
        if len(body) < _LARGE_BODY_BYTES:
            return ParsedRequest(request, body, parse_json(body))
        # FastAPI validates on the event loop, but takes a model that is already made as it is.
        name = request.path_params.get("name", "")
        model = await runtime.lanes["read"].run(name, lambda: self._validated(body))
        return ParsedRequest(request, body, model)

    def _validated(self, body: bytes) -> Any:
        assert self.body_field is not None
        model, faults = self.body_field.validate(parse_json(body), loc=("body",))
        if faults:
            raise RequestValidationError(faults)
        return model


class GuardedRoute(StrictRoute):
    """Asks the gate first. Any method but GET writes, unless the route is marked `only_reads`."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        writes = self.methods != {"GET"} and self.endpoint not in _reading

        async def handle_if_admitted(request: Request) -> Response:
            await request.state.gate.admit(request, writes=writes)
            return await handle(request)

        return handle_if_admitted


def only_reads(route: _Route) -> _Route:
    """Let a read-only key call this route. It goes directly below the router's decorator."""
    _reading.add(route)
    return route


def make_router(prefix: str, tag: str, *, public: bool = False) -> APIRouter:
    """Make the router of one feature. Each operation is named after its function."""
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=StrictRoute if public else GuardedRoute,
        generate_unique_id_function=lambda route: route.name,
    )


def in_lane(
    lane: LaneName,
) -> Callable[[Callable[..., _Result]], Callable[..., Awaitable[_Result]]]:
    """Run a blocking route in a lane. It takes `runtime`, and its `name` says whose turn it is."""

    def decorate(route: Callable[..., _Result]) -> Callable[..., Awaitable[_Result]]:
        @functools.wraps(route)
        async def run(**arguments: Any) -> _Result:
            runtime: Runtime = arguments["runtime"]
            work = functools.partial(route, **arguments)
            return await runtime.lanes[lane].run(arguments.get("name", ""), work)

        return run

    return decorate


def _refuse_unknown(request: Request, known: list[str]) -> None:
    for name in request.query_params:
        if name not in known:
            choices = difflib.get_close_matches(name[:100], known, 1) or known
            advice = f"use {', '.join(choices)}" if choices else "this route takes none"
            raise InvalidRequest(f"The query parameter {name[:100]!r} is unknown; {advice}.")
