"""A job as its client sees it."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from curvecast.evaluation.scores import Backtest
from curvecast_server.jobs.errors import JobError
from curvecast_server.jobs.fleet_scores import FleetBacktest
from curvecast_server.storage.jobs import JobStatus


class _AnyJob(BaseModel):
    id: str
    status: JobStatus
    progress: float = Field(description="From 0 to 1.")
    created_at: datetime
    finished_at: datetime | None
    error: JobError | None = Field(description="Once it has `failed`.")


class Job(_AnyJob):
    """Ask again while `status` is `queued` or `running`."""

    kind: Literal["backtest"]
    collection: str
    result: Backtest | None = Field(description="Once it has `succeeded`.")


class FleetJob(_AnyJob):
    """The same for a fleet. It succeeds even if some sensors fail."""

    kind: Literal["fleet_backtest"]
    fleet: str
    result: FleetBacktest | None = Field(description="Once it has `succeeded`.")
