"""The routes that InfluxDB's clients call, in versions 2 and 1 of its API."""

from typing import Annotated, Any

from fastapi import Query, Request, Response
from pydantic import BeforeValidator, Field

from curvecast_server import __version__
from curvecast_server.fields import NAME_PATTERN, Body
from curvecast_server.line_protocol import service
from curvecast_server.line_protocol.parser import Precision
from curvecast_server.runtime import Runtime
from curvecast_server.web.bodies import read_body
from curvecast_server.web.routing import Service, make_router

router = make_router("", "fleets")
public = make_router("", "fleets", public=True)

_Ignored = Annotated[str | None, Field(description="Taken, and ignored.")]
# Some clients send every parameter, and leave empty those that are not set.
_Precision = Annotated[Precision, BeforeValidator(lambda given: given or "ns")]
_EXAMPLE = "traffic,site=north cars=259i 1715932800000000000"
_LINES: dict[str, Any] = {
    "requestBody": {"content": {"text/plain": {"schema": {"type": "string"}, "example": _EXAMPLE}}}
}


class Version2Query(Body):
    """The parameters of version 2."""

    bucket: str = Field(
        pattern=NAME_PATTERN.replace("$", "(/[^/]*)?$"),
        description="The fleet. A retention policy after a slash is ignored.",
    )
    precision: _Precision = "ns"
    org: _Ignored = None
    org_id: _Ignored = Field(default=None, alias="orgID")


class Version1Query(Body):
    """The parameters of version 1."""

    db: str = Field(pattern=NAME_PATTERN, description="The fleet.")
    precision: _Precision = "ns"
    p: str | None = Field(default=None, description="The key, if no header has it.")
    u: _Ignored = None
    rp: _Ignored = None
    consistency: _Ignored = None


@router.post("/api/v2/write", status_code=204, openapi_extra=_LINES)
async def write_lines(
    query: Annotated[Version2Query, Query()], request: Request, runtime: Service
) -> None:
    """Store InfluxDB line protocol in a fleet. The key may come as `Authorization: Token KEY`."""
    await _write(runtime, request, query.bucket.partition("/")[0], query.precision)


@router.post("/write", status_code=204, openapi_extra=_LINES)
async def write_lines_v1(
    query: Annotated[Version1Query, Query()], request: Request, runtime: Service
) -> None:
    """Do the same for clients of InfluxDB 1, which give the key as their password."""
    await _write(runtime, request, query.db, query.precision)


@public.get("/ping", include_in_schema=False)
async def ping() -> Response:
    """Tell a client that it may write."""
    headers = {"X-Influxdb-Build": "curvecast", "X-Influxdb-Version": __version__}
    return Response(status_code=204, headers=headers)


async def _write(runtime: Runtime, request: Request, fleet: str, precision: Precision) -> None:
    body = await read_body(request, runtime.settings.max_json_mb << 20, "A write")
    encoding = request.headers.get("content-encoding", "")
    await runtime.lanes["write"].run(
        fleet, lambda: service.write(runtime, fleet, body, encoding, precision)
    )
