"""Checking, queueing and running backtests."""

from collections.abc import Callable, Mapping
from typing import Any

from curvecast import Method, TooFewCurves
from curvecast.evaluation.backtesting import run_backtest
from curvecast.evaluation.records import Record
from curvecast.evaluation.scores import Backtest
from curvecast.evaluation.trial import Trial, plan_trial
from curvecast_server.backtests.records import curve_record
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.backtests.series_record import series_record
from curvecast_server.contents.loaded import Contents, SeriesContents
from curvecast_server.jobs.schemas import Job
from curvecast_server.jobs.service import submit
from curvecast_server.predictions.closed_slots import OpenSlots
from curvecast_server.predictions.cost import Demand
from curvecast_server.predictions.notices import with_remedy
from curvecast_server.runtime import Runtime


def start(runtime: Runtime, name: str, request: BacktestRequest) -> Job:
    """Queue a backtest, unless its options or the history's size rule it out."""
    check(runtime, name, request)
    return submit(runtime, "backtest", name, request)


def check(runtime: Runtime, name: str, request: BacktestRequest) -> None:
    """Raise what the backtest would raise before its first prediction."""
    _plan(runtime, name, request)


def run(
    runtime: Runtime, name: str, request: BacktestRequest, progress: Callable[[int, int], None]
) -> Backtest:
    """Backtest the history as it is now. `progress` gets the curves done and their total."""
    return run_backtest(*_plan(runtime, name, request), progress)


def _plan(runtime: Runtime, name: str, request: BacktestRequest) -> tuple[Record, Trial]:
    contents, options = runtime.loader.load(name), request.model_dump()
    options["method"] = Method(**request.method.model_dump()) if request.method else None
    _check_cost(runtime, contents, options)
    if not isinstance(contents, SeriesContents):
        record = curve_record(runtime, contents, request)
        return record, plan_trial(record, **options)
    record = series_record(runtime, contents, request)
    if hours := OpenSlots.of(contents, contents.current):
        options |= hours.summary_options(options)
    try:
        return record, plan_trial(record, **options)
    except TooFewCurves as error:
        raise with_remedy(error, contents, contents.current) from None


def _check_cost(runtime: Runtime, contents: Contents, options: Mapping[str, Any]) -> None:
    """Each prediction is held to a request's limits, and all together to the job's timeout."""
    settings = contents.settings
    names = contents.covariates.by_name if isinstance(contents, SeriesContents) else {}
    asked = {**options, "covariates": () if options["covariates"] == "without" else names}
    if options["scheme"] == "shuffled":
        asked["adaptive"] = False
    seen = 0 if settings.points is None else len(settings.points) // 2
    Demand.of(settings, contents.curve_count, seen, asked).affordable(runtime.settings)
