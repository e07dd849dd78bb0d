"""Routes for predictions, forecasts, templates and registrations."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import Body, Header, Query, Response

from curvecast._runtime.cache import cache_key
from curvecast_server import __version__, metrics
from curvecast_server.contents.loaded import Contents
from curvecast_server.predictions import examples, service
from curvecast_server.predictions.observations import Seen
from curvecast_server.predictions.responses import Prediction, Registrations, Row, Template
from curvecast_server.predictions.schemas import (
    ForecastQuery,
    PredictionRequest,
    RegistrationRequest,
    TemplateQuery,
)
from curvecast_server.predictions.tables import to_csv, to_rows
from curvecast_server.runtime import Runtime
from curvecast_server.storage import Revision
from curvecast_server.web.openapi import answers
from curvecast_server.web.responses import json_response, to_json
from curvecast_server.web.routing import CollectionName, Service, in_lane, make_router, only_reads

router = make_router("/v1/collections", "predictions")


@router.post(
    "/{name}/predictions", response_model=Prediction, responses=answers(examples.PREDICTION)
)
@only_reads
@in_lane("compute")
def predict(
    name: CollectionName,
    request: Annotated[PredictionRequest, Body(openapi_examples=examples.PREDICTION_REQUESTS)],
    runtime: Service,
) -> Response:
    """Predict the rest of a partly observed curve."""

    def write(contents: Contents) -> bytes:
        return to_json(service.predict(runtime, contents, request).to_dict())

    _, body = _remembered(runtime, name, request, write)
    return Response(body, media_type="application/json")


@router.get(
    "/{name}/forecast", response_model=Prediction | list[Row], responses=examples.FORECAST_ANSWERS
)
@in_lane("compute")
def forecast(
    name: CollectionName,
    query: Annotated[ForecastQuery, Query()],
    runtime: Service,
    if_none_match: Annotated[str, Header(description="An earlier answer's `ETag`.")] = "",
) -> Response:
    """Predict the rest of a series' current period from its stored readings."""
    if query.as_of == "now":
        tag, body = _as_of_now(runtime, name, query, if_none_match)
    else:
        write = partial(_write_forecast, runtime, query, None)
        tag, body = _remembered(runtime, name, query, write, if_none_match)
    headers = {"ETag": tag, "Cache-Control": "no-cache"}
    if body is None:
        return Response(status_code=304, headers=headers)
    media_type = "text/csv" if query.format == "csv" else "application/json"
    return Response(body, headers=headers, media_type=media_type)


@router.get("/{name}/template", response_model=Template, responses=answers(examples.TEMPLATE))
@in_lane("compute")
def template(
    name: CollectionName, query: Annotated[TemplateQuery, Query()], runtime: Service
) -> Response:
    """Give the curve that the others are aligned to: their Karcher mean."""
    return json_response(service.template(runtime, runtime.loader.load(name), query))


@router.post(
    "/{name}/registrations", response_model=Registrations, responses=answers(examples.REGISTRATIONS)
)
@only_reads
@in_lane("compute")
def register(
    name: CollectionName,
    request: Annotated[RegistrationRequest, Body(examples=[examples.REGISTRATION_REQUEST])],
    runtime: Service,
) -> Response:
    """Split complete curves into the targets of the amplitude and the phase band."""
    return json_response(service.register(runtime, runtime.loader.load(name), request))


def _write_forecast(
    runtime: Runtime, query: ForecastQuery, seen: Seen | None, contents: Contents
) -> bytes:
    answer = service.forecast(runtime, contents, query, seen).to_dict()
    if query.format == "json":
        return to_json(answer)
    rows = to_rows(answer, query.band or "forecast")
    return to_json(rows) if query.format == "rows" else to_csv(rows).encode()


def _tag(revision: Revision, question: PredictionRequest | ForecastQuery, *more: object) -> str:
    """Digest all that an answer depends on, so that every replica gives it the same tag."""
    return f'"{cache_key("answer", __version__, vars(revision), vars(question), *more)}"'


def _remembered(
    runtime: Runtime,
    name: str,
    question: PredictionRequest | ForecastQuery,
    write: Callable[[Contents], bytes],
    tags_held: str = "",
) -> tuple[str, bytes | None]:
    """Return an answer's tag and, unless the client holds it, its body.

    A repeat does not load the collection, so far more series can be polled than fit in memory.
    """
    revision = runtime.store.revision(name)
    if (tag := _tag(revision, question)) in tags_held:
        return tag, None
    if (body := _recall(runtime, tag)) is None:
        contents = runtime.loader.load(name, revision)
        if contents.revision != revision:
            tag = _tag(contents.revision, question)
        body = _keep(runtime, tag, question, write(contents))
    return tag, body


def _as_of_now(
    runtime: Runtime, name: str, query: ForecastQuery, tags_held: str
) -> tuple[str, bytes | None]:
    """Do the same for an answer that depends on the clock, whose tag digests what is seen."""
    contents = runtime.loader.load(name)
    seen = service.observation(runtime, contents, query)
    state = seen.values, str(seen.start), str(seen.closed_day), seen.is_overdue
    if (tag := _tag(contents.revision, query, *state)) in tags_held:
        return tag, None
    body = _recall(runtime, tag)
    return tag, body or _keep(runtime, tag, query, _write_forecast(runtime, query, seen, contents))


def _recall(runtime: Runtime, tag: str) -> bytes | None:
    body = runtime.answers.get(tag)
    metrics.cache_lookups("answers", hit=body is not None).inc()
    return body


def _keep(
    runtime: Runtime, tag: str, question: PredictionRequest | ForecastQuery, body: bytes
) -> bytes:
    if not question.samples:  # One such answer could push out those of hundreds of series.
        runtime.answers.put(tag, body, len(body))
    return body
