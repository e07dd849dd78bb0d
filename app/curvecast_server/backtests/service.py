"""Checking, queueing and running backtests."""

from collections.abc import Callable
from contextlib import suppress

from curvecast import Method
from curvecast.evaluation.scores import Backtest
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.jobs.schemas import Job
from curvecast_server.jobs.service import submit
from curvecast_server.predictions.forecasters import forecaster_for
from curvecast_server.runtime import Runtime


class _Checked(Exception):
    """Ends a backtest at its first report of progress, which follows all its checks."""


def start(runtime: Runtime, name: str, request: BacktestRequest) -> Job:
    """Queue a backtest, unless its options or the history's size rule it out."""

    def stop(_done: int, _total: int) -> None:
        raise _Checked

    with suppress(_Checked):
        run(runtime, name, request, stop)
    return submit(runtime, "backtest", name, request)


def run(
    runtime: Runtime, name: str, request: BacktestRequest, progress: Callable[[int, int], None]
) -> Backtest:
    """Backtest the history as it is now. `progress` gets the curves done and their total."""
    return forecaster_for(runtime, runtime.loader.load(name)).backtest(
        **request.model_dump(exclude={"method"}),
        method=Method(**request.method.model_dump()) if request.method else None,
        progress=progress,
    )
