"""Going round a fleet's sensors within a time, so that none can fail or hold up the others."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from curvecast.errors import CurvecastError
from curvecast_server.errors import StorageUnavailable
from curvecast_server.fleets.schemas import SensorError
from curvecast_server.predictions.forecasters import has_forecaster
from curvecast_server.runtime import Runtime
from curvecast_server.storage.fleets import StoredSensor

_log = logging.getLogger(__name__)

_Result = TypeVar("_Result")

SECONDS = 25.0
NOT_READY = SensorError(
    code="not_ready", detail="The time went on fitting other sensors; ask again shortly."
)


def for_each(
    runtime: Runtime,
    sensors: Sequence[StoredSensor],
    work: Callable[[StoredSensor], _Result],
    seconds: float | None = None,
) -> list[_Result | SensorError]:
    """Return each sensor's result, or why it has none.

    Those that are fitted already go first, and what is fitted on the way is kept, so that asking
    again gets further.
    """
    deadline = time.monotonic() + (SECONDS if seconds is None else seconds)
    results: list[_Result | SensorError] = [NOT_READY] * len(sensors)
    for place in sorted(range(len(sensors)), key=lambda at: not _is_fitted(runtime, sensors[at])):
        results[place] = _attempt(work, sensors[place])
        if time.monotonic() > deadline:
            break
    return results


def _is_fitted(runtime: Runtime, sensor: StoredSensor) -> bool:
    """Say whether the sensor was fitted when it was last loaded, which costs no query."""
    contents = runtime.loader.last_loaded(sensor.collection)
    return contents is not None and has_forecaster(runtime, contents)


def _attempt(
    work: Callable[[StoredSensor], _Result], sensor: StoredSensor
) -> _Result | SensorError:
    try:
        return work(sensor)
    except StorageUnavailable:
        raise
    except CurvecastError as error:
        return SensorError(code=error.code, detail=str(error))
    except Exception:
        _log.exception("The collection %s failed.", sensor.collection)
        return SensorError(code="internal_error", detail="It failed; the log has the cause.")
