"""Routes for fleets."""

from typing import Annotated, Any

from fastapi import Body, Header, Query, Request, Response

from curvecast_server.collections.schemas import PageQuery
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.fleets import backtests, examples, forecasts, gauges, service, states
from curvecast_server.fleets.schemas import (
    Fleet,
    FleetBacktestRequest,
    FleetForecastQuery,
    FleetPage,
    FleetReadings,
    FleetReport,
    ForecastPage,
    GaugeQuery,
    SensorPage,
    SensorQuery,
)
from curvecast_server.jobs.schemas import FleetJob
from curvecast_server.metrics import TEXT_FORMAT
from curvecast_server.web.addresses import public_path
from curvecast_server.web.openapi import answers
from curvecast_server.web.routing import CollectionName, Service, in_lane, make_router

router = make_router("/v1/fleets", "fleets")

_MEDIA_TYPES = {"csv": "text/csv", "parquet": "application/vnd.apache.parquet"}


@router.get("", responses=answers(examples.FLEET_PAGE))
@in_lane("read")
def list_fleets(query: Annotated[PageQuery, Query()], runtime: Service) -> FleetPage:
    """List the fleets in order of name."""
    return service.page(runtime, query.offset, query.limit)


@router.get("/{name}", responses=answers(examples.FLEET))
@in_lane("read")
def describe_fleet(name: CollectionName, runtime: Service) -> Fleet:
    """Give back a fleet's settings, and how many sensors it has."""
    return service.describe(runtime, name)


@router.patch("/{name}", responses=answers(examples.FLEET))
@in_lane("write")
def change_fleet(
    name: CollectionName,
    changes: Annotated[CollectionSettings, Body(examples=[examples.CHANGES])],
    runtime: Service,
) -> Fleet:
    """Change the settings that are named, of the fleet and of every sensor."""
    return service.configure(runtime, name, changes)


@router.delete("/{name}", status_code=204)
@in_lane("write")
def delete_fleet(name: CollectionName, runtime: Service) -> None:
    """Delete a fleet and all its sensors' collections."""
    service.delete(runtime, name)


@router.post("/{name}/readings", responses=answers(examples.REPORT))
@in_lane("write")
def add_fleet_readings(
    name: CollectionName,
    new: Annotated[FleetReadings, Body(examples=[examples.READINGS])],
    runtime: Service,
) -> FleetReport:
    """Store readings of many sensors, all or nothing. A new fleet or sensor is made on the way."""
    return service.add_readings(runtime, name, new)


@router.get("/{name}/sensors", responses=answers(examples.SENSOR_PAGE))
@in_lane("compute")
def list_sensors(
    name: CollectionName, query: Annotated[SensorQuery, Query()], runtime: Service
) -> SensorPage:
    """List the sensors, and how the last reading of each looks."""
    return states.page(runtime, name, query)


@router.get(
    "/{name}/forecast",
    response_model=ForecastPage | list[dict[str, Any]],
    responses=examples.FORECASTS,
)
@in_lane("compute")
def forecast_fleet(
    name: CollectionName,
    query: Annotated[FleetForecastQuery, Query()],
    runtime: Service,
    if_none_match: Annotated[str, Header(description="An earlier answer's `ETag`.")] = "",
) -> Response:
    """Forecast every sensor. One that has no forecast has an `error`, and fails no other."""
    answer = forecasts.forecast(runtime, name, query, if_none_match)
    headers = {"Cache-Control": "no-cache"} | ({"ETag": answer.tag} if answer.tag else {})
    if answer.body is None:
        return Response(status_code=304, headers=headers)
    media_type = _MEDIA_TYPES.get(query.format, "application/json")
    return Response(answer.body, headers=headers, media_type=media_type)


@router.get("/{name}/metrics", response_class=Response, responses={200: examples.GAUGES})
@in_lane("compute")
def fleet_metrics(
    name: CollectionName,
    query: Annotated[GaugeQuery, Query()],
    runtime: Service,
    x_prometheus_scrape_timeout_seconds: Annotated[float | None, Header(gt=0)] = None,
) -> Response:
    """Give Prometheus each sensor's last reading, its age, and the band forecast for it."""
    text = gauges.render(runtime, name, query, x_prometheus_scrape_timeout_seconds)
    return Response(text, media_type=TEXT_FORMAT)


@router.post("/{name}/backtests", status_code=202, responses=answers(examples.JOB, status=202))
@in_lane("compute")
def start_fleet_backtest(
    name: CollectionName,
    options: Annotated[FleetBacktestRequest, Body(examples=[examples.BACKTEST])],
    request: Request,
    response: Response,
    runtime: Service,
) -> FleetJob:
    """Backtest every sensor as one job, which all workers share. `Location` is where to ask."""
    job = backtests.start(runtime, name, options)
    request.state.dispatcher.wake()
    response.headers["Location"] = public_path(request, f"/v1/jobs/{job.id}")
    return job
