"""Routes for the dashboard and the API's reference page. Neither loads anything from elsewhere."""

import mimetypes
from pathlib import Path

from fastapi import APIRouter, Request, Response
from starlette.staticfiles import StaticFiles

router = APIRouter(include_in_schema=False)

_OUR_FILES = StaticFiles(directory=Path(__file__).with_name("static"))
_SWAGGER_FILES = StaticFiles(packages=[("fastapi_offline", "static")])
_READS = ["GET", "HEAD"]

_OWN_ORIGIN_ONLY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# With trusted types, the browser itself refuses to read any string as HTML.
_STRICT = (
    f"{_OWN_ORIGIN_ONLY}; style-src 'self'; img-src 'self'; require-trusted-types-for 'script'"
)
_FOR_SWAGGER = f"{_OWN_ORIGIN_ONLY}; style-src 'self' 'unsafe-inline'; img-src 'self' data:"

# The Windows registry may call a script text/plain, which no browser runs as a module.
mimetypes.add_type("text/javascript", ".js")


@router.api_route("/", methods=_READS)
async def dashboard(request: Request) -> Response:
    """Give the dashboard."""
    return await _send(_OUR_FILES, "index.html", request)


@router.api_route("/static/{path:path}", methods=_READS)
async def static_file(path: str, request: Request) -> Response:
    """Give one of its scripts, styles or pictures."""
    return await _send(_OUR_FILES, path, request)


@router.api_route("/docs", methods=_READS)
async def reference(request: Request) -> Response:
    """Give the page that shows the OpenAPI document."""
    return await _send(_OUR_FILES, "reference.html", request, _FOR_SWAGGER)


@router.api_route("/docs/{name}", methods=_READS)
async def swagger_file(name: str, request: Request) -> Response:
    """Give Swagger UI's script or style."""
    return await _send(_SWAGGER_FILES, name, request)


async def _send(files: StaticFiles, path: str, request: Request, policy: str = _STRICT) -> Response:
    response = await files.get_response(path, request.scope)
    response.headers.update(
        {
            "Content-Security-Policy": policy,
            "X-Content-Type-Options": "nosniff",
            # Checked on every visit, so that an upgrade never mixes old and new modules.
            "Cache-Control": "no-cache",
        }
    )
    return response
