"""The state of a job, and waiting for its end."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from curvecast.evaluation.scores import Backtest
from curvecast_client.errors import JobFailed

_POLL_SECONDS = 0.25


@dataclass(frozen=True, kw_only=True)
class Job:
    """A backtest as it stood when the service was asked.

    Attributes:
        progress: from 0 to 1.
        result: once it has succeeded.
        error: its `code` and `detail`, once it has failed.
    """

    id: str
    collection: str
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    progress: float
    result: Backtest | None
    error: dict[str, str] | None


def wait_for(
    call: Callable[[str, str], dict[str, Any]],
    path: str,
    timeout: float | None,
    progress: Callable[[float], object] | None,
) -> dict[str, Any]:
    """Ask after the job at `path` until it has a result, and return that."""
    began = time.monotonic()
    while True:
        job = call("GET", path)
        if progress is not None:
            progress(job["progress"])
        if job["result"] is not None:
            return dict(job["result"])
        if job["error"] is not None:
            raise JobFailed(job["error"]["detail"], job["error"]["code"])
        if job["status"] == "cancelled":
            raise JobFailed(f"Job {job['id']} was cancelled.", "cancelled")
        if timeout is not None and time.monotonic() - began >= timeout:
            raise TimeoutError(f"Job {job['id']} is still {job['status']} after {timeout:g} s.")
        time.sleep(_POLL_SECONDS)
