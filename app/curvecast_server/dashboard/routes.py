"""Routes for the dashboard and the API's reference page. Neither loads anything from elsewhere."""

import mimetypes
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from starlette.staticfiles import StaticFiles

from curvecast_server.web.addresses import public_path

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).with_name("static")
_OUR_FILES = StaticFiles(directory=_FOLDER)
_SWAGGER_FILES = StaticFiles(packages=[("fastapi_offline", "static")])

_OWN_ORIGIN_ONLY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
)
# With trusted types, the browser itself refuses to read any string as HTML.
_STRICT = (
    f"{_OWN_ORIGIN_ONLY}; style-src 'self'; img-src 'self'; require-trusted-types-for 'script'"
)
_FOR_SWAGGER = f"{_OWN_ORIGIN_ONLY}; style-src 'self' 'unsafe-inline'; img-src 'self' data:"

# The Windows registry may call a script text/plain, which no browser runs as a module.
mimetypes.add_type("text/javascript", ".js")


@router.get("/")
async def dashboard(request: Request) -> Response:
    """Give the dashboard."""
    if (home := public_path(request, "/")) == "/":
        return await _send(_OUR_FILES, "index.html", request)
    # Some proxies serve it without the last slash too, where relative links would miss the root.
    page = (_FOLDER / "index.html").read_text(encoding="utf-8")
    return _guarded(HTMLResponse(page.replace("<head>", f'<head><base href="{home}">', 1)), _STRICT)


@router.get("/static/{path:path}")
async def static_file(path: str, request: Request) -> Response:
    """Give one of its scripts, styles or pictures."""
    return await _send(_OUR_FILES, path, request)


@router.get("/docs")
async def reference(request: Request) -> Response:
    """Give the page that shows the OpenAPI document."""
    return await _send(_OUR_FILES, "reference.html", request, _FOR_SWAGGER)


@router.get("/docs/{name}")
async def swagger_file(name: str, request: Request) -> Response:
    """Give Swagger UI's script or style."""
    return await _send(_SWAGGER_FILES, name, request)


async def _send(files: StaticFiles, path: str, request: Request, policy: str = _STRICT) -> Response:
    return _guarded(await files.get_response(path, request.scope), policy)


def _guarded(response: Response, policy: str) -> Response:
    response.headers.update(
        {
            "Content-Security-Policy": policy,
            "X-Content-Type-Options": "nosniff",
            # Checked on every visit, so that an upgrade never mixes old and new modules.
            "Cache-Control": "no-cache",
        }
    )
    return response
