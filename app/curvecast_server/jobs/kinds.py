"""What each kind of job does."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from curvecast import TooFewCurves
from curvecast_server.backtests import service as backtests
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.predictions import service as predictions
from curvecast_server.predictions.schemas import Observation, PredictionRequest
from curvecast_server.runtime import Runtime
from curvecast_server.storage.jobs import JobKind, StoredJob

Progress: TypeAlias = Callable[[int, int], None]

# A series' fits hold for its whole period, so any question with the defaults makes them all.
_ALL_BANDS = PredictionRequest(observation=Observation(values=[]))
# Those of plain curves depend on what is observed. This is the cheapest question that needs the
# template and the history's registration.
_PHASE = PredictionRequest(observation=Observation(values=[]), bands=["phase"])


def _backtest(runtime: Runtime, job: StoredJob, progress: Progress) -> dict[str, Any]:
    request = BacktestRequest.model_validate_json(job.request)
    return backtests.run(runtime, job.collection, request, progress).to_dict()


def _refit(runtime: Runtime, job: StoredJob, progress: Progress) -> None:
    contents = runtime.loader.load(job.collection)
    with suppress(TooFewCurves):
        predictions.predict(
            runtime, contents, _ALL_BANDS if contents.settings.is_series else _PHASE
        )
        progress(1, 1)


WORK: Mapping[JobKind, Callable[[Runtime, StoredJob, Progress], Any]] = {
    "backtest": _backtest,
    "sensor_backtest": _backtest,
    "refit": _refit,
}
