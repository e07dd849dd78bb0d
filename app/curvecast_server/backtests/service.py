"""Checking, queueing and running backtests."""

from collections.abc import Callable

from curvecast import Method
from curvecast.evaluation.backtesting import run_backtest
from curvecast.evaluation.records import Record
from curvecast.evaluation.scores import Backtest
from curvecast.evaluation.trial import Trial, plan_trial
from curvecast_server.backtests.records import record_of
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.jobs.schemas import Job
from curvecast_server.jobs.service import submit
from curvecast_server.runtime import Runtime


def start(runtime: Runtime, name: str, request: BacktestRequest) -> Job:
    """Queue a backtest, unless its options or the history's size rule it out."""
    _plan(record_of(runtime, name, request), request)
    return submit(runtime, "backtest", name, request)


def run(
    runtime: Runtime, name: str, request: BacktestRequest, progress: Callable[[int, int], None]
) -> Backtest:
    """Backtest the history as it is now. `progress` gets the curves done and their total."""
    record = record_of(runtime, name, request)
    return run_backtest(record, _plan(record, request), progress)


def _plan(record: Record, request: BacktestRequest) -> Trial:
    method = Method(**request.method.model_dump()) if request.method else None
    return plan_trial(record, **request.model_dump(exclude={"method"}), method=method)
