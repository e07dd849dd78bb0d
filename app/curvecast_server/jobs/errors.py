"""Why a job is refused, cannot be found, or fails."""

from collections.abc import Mapping
from typing import ClassVar

from pydantic import BaseModel, Field

from curvecast_server.errors import Overloaded, ServiceError


class JobError(BaseModel):
    """Why a job failed."""

    code: str = Field(description="That of a problem, or `worker_lost` or `job_timed_out`.")
    detail: str


class JobNotFound(ServiceError):
    """No job has this id."""

    status = 404
    code = "job_not_found"

    def __init__(self, job_id: str) -> None:
        super().__init__(
            f"There is no job {job_id!r}. Old jobs are not kept, nor those of a deleted collection."
        )


class QueueFull(Overloaded):
    """Too many jobs are waiting."""

    headers: ClassVar[Mapping[str, str]] = {"Retry-After": "10"}


class WorkerLost(ServiceError):
    """Each process that took the job died or froze."""

    code = "worker_lost"


class JobTimedOut(ServiceError):
    """The job ran for longer than is allowed."""

    code = "job_timed_out"


class JobCrashed(ServiceError):
    """The job met a fault of the service itself."""

    code = "internal_error"
