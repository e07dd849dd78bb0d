"""The state of a job."""

from dataclasses import dataclass
from typing import Literal

from curvecast.evaluation.scores import Backtest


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
