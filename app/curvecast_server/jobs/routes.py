"""Routes that follow and cancel a job."""

from typing import Annotated

from fastapi import Path

from curvecast_server.fields import Text
from curvecast_server.jobs import examples, service
from curvecast_server.jobs.schemas import FleetJob, Job
from curvecast_server.web.openapi import answers
from curvecast_server.web.routing import Service, in_lane, make_router

router = make_router("/v1/jobs", "backtests")

JobId = Annotated[Text, Path(alias="id", examples=[examples.QUEUED["id"]])]


@router.get("/{id}", responses=answers(examples.SUCCEEDED))
@in_lane("read")
def get_job(job_id: JobId, runtime: Service) -> Job | FleetJob:
    """Give a job's status and progress, and in the end its `result` or `error`."""
    return service.describe(runtime, job_id)


@router.delete("/{id}", responses=answers(examples.CANCELLED))
@in_lane("write")
def cancel_job(job_id: JobId, runtime: Service) -> Job | FleetJob:
    """Cancel a job that is queued or running. One that has ended stays as it is."""
    return service.cancel(runtime, job_id)
