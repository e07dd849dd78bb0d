"""Starting a fleet's backtest."""

from contextlib import suppress

from curvecast import TooFewCurves
from curvecast_server.backtests import service as backtests
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.fleets.labels import chosen
from curvecast_server.fleets.schemas import FleetBacktestRequest
from curvecast_server.jobs.schemas import FleetJob
from curvecast_server.jobs.service import submit_for_fleet
from curvecast_server.runtime import Runtime
from curvecast_server.storage.fleets import FleetTable


def start(runtime: Runtime, name: str, request: FleetBacktestRequest) -> FleetJob:
    """Queue a backtest of each sensor, unless the options are wrong for the first."""
    sensors = chosen(FleetTable(runtime.store.database).sensors(name), request.sensors)
    own = BacktestRequest.model_validate(request.model_dump(exclude={"sensors"}))
    for sensor in sensors[:1]:
        with suppress(TooFewCurves):
            backtests.check(runtime, sensor.collection, own)
    return submit_for_fleet(runtime, name, [sensor.label for sensor in sensors], own)
