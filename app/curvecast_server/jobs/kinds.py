"""What each kind of job does."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from curvecast import TooFewCurves
from curvecast_server.backtests import service as backtests
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.errors import TooCostly
from curvecast_server.predictions import service as predictions
from curvecast_server.predictions.schemas import ForecastQuery, Observation, PredictionRequest
from curvecast_server.runtime import Runtime
from curvecast_server.storage.fleets import FleetTable
from curvecast_server.storage.jobs import USUAL_REFIT, JobKind, StoredJob

Progress: TypeAlias = Callable[[int, int], None]

# A series' fits hold for its whole period, so any question with the defaults makes them all.
_ALL_BANDS = PredictionRequest(observation=Observation(values=[]))
# Few of a fleet's sensors are ever asked for more, which would treble the size of their fits.
_VALUES = PredictionRequest(observation=Observation(values=[]), bands=["forecast"])
# Those of plain curves depend on what is observed. This is the cheapest question that needs the
# template and the history's registration.
_PHASE = PredictionRequest(observation=Observation(values=[]), bands=["phase"])


def _backtest(runtime: Runtime, job: StoredJob, progress: Progress) -> dict[str, Any]:
    request = BacktestRequest.model_validate_json(job.request)
    return backtests.run(runtime, job.collection, request, progress).to_dict()


def _refit(runtime: Runtime, job: StoredJob, progress: Progress) -> None:
    """Fit what a fleet's request is waiting for, or else what is usually asked."""
    contents = runtime.loader.load(job.collection)
    with suppress(TooFewCurves, TooCostly):
        if job.request != USUAL_REFIT:
            predictions.forecast(runtime, contents, ForecastQuery.model_validate_json(job.request))
        elif FleetTable(runtime.store.database).has_sensor(job.collection):
            predictions.predict(runtime, contents, _VALUES)
        else:
            is_series = contents.settings.is_series
            predictions.predict(runtime, contents, _ALL_BANDS if is_series else _PHASE)
        progress(1, 1)


WORK: Mapping[JobKind, Callable[[Runtime, StoredJob, Progress], Any]] = {
    "backtest": _backtest,
    "sensor_backtest": _backtest,
    "refit": _refit,
}
