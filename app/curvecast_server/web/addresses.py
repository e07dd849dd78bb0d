"""The service's addresses as its clients see them, perhaps through a proxy and under a path.

Every address that it gives out is a path alone: only the client knows its scheme, host and port.
"""

from collections.abc import Iterable
from http import HTTPMethod
from urllib.parse import quote

from fastapi import Request
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException
from starlette.routing import Match
from starlette.types import ASGIApp, Receive, Scope, Send


class UnderRootPath:
    """Gives each request the root path, whether or not the proxy has taken that off.

    Args:
        route_paths: the paths of all routes. `/api/v2/write` is one even if the root is `/api`.
    """

    def __init__(self, app: ASGIApp, root: str, route_paths: Iterable[str]) -> None:
        self._app, self._root = app, root
        self._lookalikes = tuple(
            path.partition("{")[0] for path in route_paths if self._is_under_root(path)
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            path, scope["root_path"] = scope["path"], self._root
            if not self._is_under_root(path) or path.startswith(self._lookalikes):
                scope["path"] = self._root + path
        await self._app(scope, receive, send)

    def _is_under_root(self, path: str) -> bool:
        return f"{path}/".startswith(f"{self._root}/")


def public_path(request: Request, route_path: str) -> str:
    """Return the path by which a client reaches one of the routes."""
    return quote(request.scope.get("root_path", "").rstrip("/")) + route_path


def allowed_methods(request: Request, path: str) -> list[str]:
    """Return the methods of all routes at a path. Starlette names only those of the first."""
    scope = {"type": "http", "path": path, "root_path": request.scope.get("root_path", "")}

    def has_route(method: str) -> bool:
        asked = scope | {"method": "GET" if method == "HEAD" else method}
        return any(route.matches(asked)[0] is Match.FULL for route in request.app.routes)

    return list(filter(has_route, HTTPMethod))


async def redirect_or_refuse(scope: Scope, receive: Receive, send: Send) -> None:
    """Answer a request that no route has: redirect it if only a last slash is amiss."""
    if scope["type"] != "http":
        await send({"type": "websocket.close"})
        return
    path = scope["path"]
    other = path.rstrip("/") if path.endswith("/") else f"{path}/"
    if not allowed_methods(Request(scope), other):
        raise HTTPException(404)
    query = scope["query_string"].decode("latin-1")
    await RedirectResponse(quote(other, "/:") + (query and f"?{query}"))(scope, receive, send)
