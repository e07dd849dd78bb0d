"""Routes for predictions, forecasts, templates and registrations."""

from typing import Annotated

from fastapi import Body, Header, Query, Response

from curvecast_server.predictions import examples, service
from curvecast_server.predictions.remembered import forecast_body, prediction_body
from curvecast_server.predictions.responses import Prediction, Registrations, Row, Template
from curvecast_server.predictions.schemas import (
    ForecastQuery,
    PredictionRequest,
    RegistrationRequest,
    TemplateQuery,
)
from curvecast_server.web.openapi import answers
from curvecast_server.web.responses import json_response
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
    body = prediction_body(runtime, name, request)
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
    tag, body = forecast_body(runtime, name, query, if_none_match)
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
