"""Every error as an RFC 9457 problem, with a stable `code` and a `detail` that names its cause."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from curvecast.data.curves import MAX_MAGNITUDE
from curvecast.errors import CurvecastError
from curvecast_server.errors import InvalidRequest
from curvecast_server.fields import NAME_PATTERN
from curvecast_server.web.addresses import allowed_methods, public_path
from curvecast_server.web.responses import to_json

MEDIA_TYPE = "application/problem+json"

_FAULTS_SHOWN = 5
_ADVICE = {
    "extra_forbidden": "is unknown; remove it or check its spelling",
    "missing": "is required",
    "finite_number": "must be a finite number, not NaN or Infinity",
    "float_type": "must be a number",
    "model_attributes_type": "must be an object",
    "string_unicode": "must be valid Unicode",
}


class Problem(BaseModel):
    """An error. Some codes add members: `too_few_curves` has `needed` and `available`."""

    model_config = ConfigDict(extra="allow")

    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="Stable, for programs.")
    detail: str = Field(description="For people: what is wrong, and what to do about it.")


def problem(
    status: int,
    code: str,
    detail: str,
    headers: Mapping[str, str] | None = None,
    members: Mapping[str, Any] | None = None,
) -> Response:
    """Make the response for one error."""
    content = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "code": code,
        # The detail may quote a request, and a request may hold a lone surrogate.
        "detail": detail.encode(errors="backslashreplace").decode(),
    }
    return Response(to_json({**(members or {}), **content}), status, headers, MEDIA_TYPE)


def answer_errors_as_problems(app: FastAPI) -> None:
    """Install the handlers."""
    app.exception_handler(CurvecastError)(_our_error)
    app.exception_handler(RequestValidationError)(_invalid_request)
    app.exception_handler(HTTPException)(_http_error)
    app.exception_handler(ClientDisconnect)(_disconnected)


async def _our_error(_: Request, error: CurvecastError) -> Response:
    members = {
        name: value
        for name, value in vars(error).items()
        if value is not None and not name.startswith("_")
    }
    status, headers = getattr(error, "status", 422), getattr(error, "headers", None)
    return problem(status, error.code, str(error), headers, members)


async def _invalid_request(_: Request, error: RequestValidationError) -> Response:
    faults = error.errors()
    sentences = [f"{_place(fault['loc'])} {_advice(fault)}." for fault in faults[:_FAULTS_SHOWN]]
    if len(faults) > _FAULTS_SHOWN:
        sentences.append(f"There are {len(faults) - _FAULTS_SHOWN} more faults.")
    return problem(422, InvalidRequest.code, " ".join(sentences))


async def _http_error(request: Request, error: HTTPException) -> Response:
    status, path = error.status_code, request.scope["path"]
    detail, headers = str(error.detail), error.headers
    if status in (404, 405):
        reference = public_path(request, "/docs")
        detail = f"There is no route {request.method} {path[:200]}; see {reference}."
    if status == 405:
        headers = {"Allow": ", ".join(allowed_methods(request, path))}
    return problem(status, HTTPStatus(status).name.lower(), detail, headers)


async def _disconnected(_: Request, __: ClientDisconnect) -> Response:
    return problem(400, "incomplete_body", "The connection closed before the body had arrived.")


def _place(location: Sequence[str | int]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:100]}" for step in location[1:])
    return "".join(steps).removeprefix(".").replace(".[key]", " (the name)") or "The body"


def _advice(fault: Mapping[str, Any]) -> str:
    limits = fault.get("ctx", {})
    if limits.get("pattern", "").startswith(NAME_PATTERN.removesuffix("$")):
        return "must be 1 to 100 ASCII letters, digits or _ . : - and not begin with . : -"
    if MAX_MAGNITUDE in (limits.get("le"), -limits.get("ge", 0)):
        return f"must be a finite number within ±{MAX_MAGNITUDE:g}"
    message: str = _ADVICE.get(fault["type"], fault["msg"])
    for subject in ("Value error, ", "Input ", "List ", "Dictionary ", "String "):
        message = message.removeprefix(subject)
    return message.removesuffix(".").replace(" after validation", "")
