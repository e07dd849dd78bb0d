"""A job as its client sees it."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from curvecast.evaluation.scores import Backtest
from curvecast_server.storage.jobs import JobStatus


class JobError(BaseModel):
    """Why a job failed."""

    code: str = Field(description="That of a problem, or `worker_lost` or `job_timed_out`.")
    detail: str


class Job(BaseModel):
    """Ask again while `status` is `queued` or `running`."""

    id: str
    kind: Literal["backtest"]
    collection: str
    status: JobStatus
    progress: float = Field(description="From 0 to 1.")
    created_at: datetime
    finished_at: datetime | None
    result: Backtest | None = Field(description="Once it has `succeeded`.")
    error: JobError | None = Field(description="Once it has `failed`.")
