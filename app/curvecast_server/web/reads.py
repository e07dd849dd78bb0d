"""What RFC 9110 asks of every GET route, so that no route has to: HEAD, and `If-None-Match`."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_CONDITION = b"if-none-match"
_ABOUT_THE_BODY = (b"content-length", b"content-type", b"content-disposition")


class HeadAsGet:
    """Routes HEAD as GET (section 9.3.2). The server, which still sees HEAD, drops the body."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self._app(scope, receive, send)
        as_get = {**scope, "method": "GET"}
        try:
            await self._app(as_get, receive, send)
        finally:
            scope["route"] = as_get.get("route")  # for the metrics


class IfNoneMatch:
    """Answers `*`, which any answer of 200 matches (section 13.1.2).

    Tags are for the routes to compare. They get them in one line, however many the client sent.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "GET":
            lines = [value for name, value in scope["headers"] if name == _CONDITION]
            if len(lines) > 1:
                others = [header for header in scope["headers"] if header[0] != _CONDITION]
                scope["headers"] = [*others, (_CONDITION, b", ".join(lines))]
            elif lines and lines[0].strip() == b"*":
                send = _not_modified_if_found(send)
        await self._app(scope, receive, send)


def _not_modified_if_found(send: Send) -> Send:
    is_found = False

    async def send_instead(message: Message) -> None:
        nonlocal is_found
        if message["type"] == "http.response.start" and message["status"] == 200:
            is_found = True
            kept = [header for header in message["headers"] if header[0] not in _ABOUT_THE_BODY]
            await send({**message, "status": 304, "headers": kept})
            await send({"type": "http.response.body"})
        elif not is_found:
            await send(message)

    return send_instead
