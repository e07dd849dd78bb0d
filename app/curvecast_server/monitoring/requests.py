"""The outermost middleware: each request gets an id, a line in the log and its metrics."""

import asyncio
import logging
import os
import re
import time
from http import HTTPMethod

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from curvecast_server import metrics
from curvecast_server.monitoring.logs import request_id
from curvecast_server.web.problems import problem

_log = logging.getLogger("curvecast_server.requests")

_HEADER = b"x-request-id"
_USABLE_ID = re.compile(rb"[A-Za-z0-9_.:=/+-]{1,128}")
_METHODS = frozenset(HTTPMethod.__members__)
_POLLED = ("/health/", "/metrics", "/ping")


class ObserveRequests:
    """It also answers for a request that fails unforeseen, so that this too has its id."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        start, identity, status = time.perf_counter(), _identity(scope), 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (_HEADER, identity.encode())]
            await send(message)

        token = request_id.set(identity)
        try:
            await self._app(scope, receive, send_with_id)
        except asyncio.CancelledError:
            if status:
                raise
            detail = "The service stopped before it had finished this request; send it again."
            answer = problem(503, "shutting_down", detail, {"Retry-After": "1"})
            await answer(scope, receive, send_with_id)
        except Exception:
            if status:
                raise
            _log.exception("The request failed.")
            detail = f"The service failed; its log has the cause under request id {identity}."
            await problem(500, "internal_error", detail)(scope, receive, send_with_id)
        finally:
            _record(scope, status, time.perf_counter() - start)
            request_id.reset(token)


def _identity(scope: Scope) -> str:
    for name, value in scope["headers"]:
        if name == _HEADER and _USABLE_ID.fullmatch(value):
            return str(value.decode())
    return os.urandom(8).hex()


def _record(scope: Scope, status: int, seconds: float) -> None:
    method = scope["method"] if scope["method"] in _METHODS else "other"
    route = getattr(scope.get("route"), "path_format", "other")
    metrics.request_seconds(method, route, status).observe(seconds)
    if status >= 500:
        level = logging.WARNING
    else:
        level = logging.DEBUG if status < 400 and route.startswith(_POLLED) else logging.INFO
    if _log.isEnabledFor(level):
        # Not the query, nor any header: a careless client may have put its key there.
        fields = {
            "method": method,
            "path": scope["path"][:500],
            "status": status,
            "duration_ms": round(1000 * seconds, 2),
            "client": (scope.get("client") or (None,))[0],
            "key": scope.get("state", {}).get("key_label"),
        }
        # Unlike `log`, this does not search the stack for a caller that no line names.
        _log.handle(_log.makeRecord(_log.name, level, "", 0, "request", (), None, extra=fields))
