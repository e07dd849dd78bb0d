"""The OpenAPI document: an example on every route, and errors as they are really sent."""

import json
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI

from curvecast_server.web.problems import MEDIA_TYPE, Problem

# FastAPI drops the nulls from an example, so it passes through as text.
_EXAMPLE_TEXT = "x-example-text"

_KEY_SCHEME = {"type": "http", "scheme": "bearer", "description": "If the service has keys."}

_ERRORS = {
    400: ("malformed_json", "The body is not valid JSON: unexpected end of data."),
    401: ("unauthorized", "This route needs a key; send the header Authorization: Bearer KEY."),
    403: ("read_only_key", "This key may only read; use one of CURVECAST_API_KEYS."),
    404: ("collection_not_found", "There is no collection 'i94'; create it, or import a file."),
    409: ("collection_exists", "The name 'growth' is taken; choose another."),
    413: ("body_too_large", "The body is past its limit; send it in parts."),
    415: ("unsupported_media_type", "Send JSON, with the header content-type: application/json."),
    422: ("invalid_request", "level is unknown; remove it or check its spelling."),
    429: ("rate_limited", "A key may make 600 requests a minute; try again in 12 s."),
    503: ("overloaded", "Too many requests are waiting; try again shortly."),
    507: ("storage_full", "The database's disk is full; nothing was written."),
}


def answers(example: Any, *errors: int, status: int = 200) -> dict[int | str, dict[str, Any]]:
    """Return a route's `responses`: an example, and errors beyond those its form implies."""
    success = {"content": {"application/json": {_EXAMPLE_TEXT: json.dumps(example)}}}
    return dict([(status, success), *((error, _error_response(error)) for error in errors)])


def complete_document(app: FastAPI) -> None:
    """Put in the examples, and problems in place of FastAPI's own validation errors."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        schemas = document["components"]["schemas"]
        if Problem.__name__ not in schemas:
            for name in ("HTTPValidationError", "ValidationError"):
                schemas.pop(name, None)
            schemas[Problem.__name__] = Problem.model_json_schema()
            document["components"]["securitySchemes"] = {"key": _KEY_SCHEME}
            for path, operations in document["paths"].items():
                for method, operation in operations.items():
                    _complete_operation(path, method, operation)
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _complete_operation(path: str, method: str, operation: dict[str, Any]) -> None:
    for response in operation["responses"].values():
        media = response.get("content", {}).get("application/json", {})
        if _EXAMPLE_TEXT in media:
            media["example"] = json.loads(media.pop(_EXAMPLE_TEXT))
    if path.startswith("/health/"):
        return
    operation["security"] = [{"key": []}, {}]
    for status in _implied_errors(path, method, operation):
        operation["responses"][str(status)] = _error_response(status)


def _implied_errors(path: str, method: str, operation: dict[str, Any]) -> Iterator[int]:
    yield from (401, 403, 422, 429, 503)
    if "{" in path:
        yield 404
    if "requestBody" in operation:
        yield from (400, 413, 415)
    if method != "get":
        yield 507


def _error_response(status: int) -> dict[str, Any]:
    (code, detail), title = _ERRORS[status], HTTPStatus(status).phrase
    example = Problem(title=title, status=status, code=code, detail=detail).model_dump()
    schema = {"$ref": f"#/components/schemas/{Problem.__name__}"}
    return {"description": title, "content": {MEDIA_TYPE: {"schema": schema, "example": example}}}
