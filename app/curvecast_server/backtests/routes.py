"""The route that starts a backtest."""

from typing import Annotated

from fastapi import Body, Request, Response

from curvecast_server.backtests import service
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.jobs.examples import QUEUED
from curvecast_server.jobs.schemas import Job
from curvecast_server.web.addresses import public_path
from curvecast_server.web.openapi import answers
from curvecast_server.web.routing import CollectionName, Service, in_lane, make_router

router = make_router("/v1/collections", "backtests")

_EXAMPLE = {"cutoffs": [10], "levels": [0.8, 0.9], "bands": ["forecast"]}


@router.post("/{name}/backtests", status_code=202, responses=answers(QUEUED, status=202))
@in_lane("compute")
def start_backtest(
    name: CollectionName,
    options: Annotated[BacktestRequest, Body(examples=[_EXAMPLE])],
    request: Request,
    response: Response,
    runtime: Service,
) -> Job:
    """Score the bands on the collection's own history, as a job. `Location` is where to ask."""
    job = service.start(runtime, name, options)
    request.state.dispatcher.wake()
    response.headers["Location"] = public_path(request, f"/v1/jobs/{job.id}")
    return job
