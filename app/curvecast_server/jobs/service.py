"""Queueing, describing and cancelling the jobs that clients ask for."""

from datetime import UTC, datetime

from pydantic import BaseModel

from curvecast_server.jobs.errors import JobNotFound, QueueFull
from curvecast_server.jobs.schemas import Job
from curvecast_server.runtime import Runtime
from curvecast_server.storage.jobs import JobKind, JobTable, StoredJob


def submit(runtime: Runtime, kind: JobKind, name: str, request: BaseModel) -> Job:
    """Queue a job on a collection."""
    limit = runtime.settings.job_queue_size
    job = JobTable(runtime.store.database).add(kind, name, request.model_dump_json(), limit=limit)
    if job is None:
        raise QueueFull(
            f"The queue is full, with {limit} {kind}s waiting or running; "
            "try again shortly, or cancel one."
        )
    return _shown(job)


def describe(runtime: Runtime, job_id: str) -> Job:
    """Return a job's state. Refits are the service's own affair, and are not shown."""
    job = JobTable(runtime.store.database).get(job_id)
    if job is None or job.kind == "refit":
        raise JobNotFound(job_id)
    return _shown(job)


def cancel(runtime: Runtime, job_id: str) -> Job:
    """Cancel a job, unless it has ended."""
    JobTable(runtime.store.database).cancel(describe(runtime, job_id).id)
    return describe(runtime, job_id)


def _shown(job: StoredJob) -> Job:
    return Job.model_validate(
        vars(job)
        | {
            "created_at": _moment(job.created_at),
            "finished_at": _moment(job.finished_at),
            "result": job.outcome if job.status == "succeeded" else None,
            "error": job.outcome if job.status == "failed" else None,
        }
    )


def _moment(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(int(seconds), UTC)
