"""All sensors' forecasts in one answer. Each is the one that its collection gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from curvecast._runtime.cache import cache_key
from curvecast.conformal.ranks import check_levels
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.fleets.labels import chosen
from curvecast_server.fleets.rounds import Deadlines, for_each
from curvecast_server.fleets.schemas import FleetForecastQuery, SensorError
from curvecast_server.fleets.tables import fleet_table
from curvecast_server.predictions.cost import Demand
from curvecast_server.predictions.remembered import forecast_body, tag_of
from curvecast_server.predictions.schemas import ForecastQuery
from curvecast_server.predictions.service import check_query, options_of
from curvecast_server.runtime import Runtime
from curvecast_server.storage.fleets import FleetTable, StoredSensor
from curvecast_server.web.responses import to_json

_PASSING = ("not_ready", "internal_error")
"""Errors that may be gone with no change to the fleet."""


@dataclass(frozen=True)
class Tagged:
    """An answer, with no `body` if the client holds it, and no `tag` if it is incomplete."""

    tag: str | None
    body: bytes | None


def forecast(runtime: Runtime, name: str, query: FleetForecastQuery, tags_held: str) -> Tagged:
    """Forecast a page of a fleet's sensors."""
    own = _of_one_sensor(query)
    every = chosen(FleetTable(runtime.store.database).sensors(name), query.sensors)
    sensors = every[query.offset : query.offset + query.limit]
    _check_cost(runtime, name, query, own, len(sensors))

    def tag_with(own_tags: Sequence[str]) -> str:
        labels = [sensor.label for sensor in sensors]
        return f'"{cache_key("fleet", vars(query), len(every), labels, own_tags)}"'

    if tags_held and query.as_of != "now":
        known = tag_with([tag_of(sensor.revision, own) for sensor in sensors])
        if known in tags_held:
            return Tagged(known, None)
    results = for_each(
        runtime,
        sensors,
        lambda one: forecast_body(runtime, one.collection, own, "", one.revision),
        own,
        Deadlines.within(),
    )
    tags, answers = list[str](), list[bytes | SensorError]()
    for sensor, result in zip(sensors, results, strict=True):
        if isinstance(result, SensorError):
            tags.append(tag_of(sensor.revision, own))
            answers.append(result)
        else:
            tags.append(result[0])
            answers.append(result[1] or b"")
    is_passing = any(isinstance(one, SensorError) and one.code in _PASSING for one in answers)
    tag = None if is_passing else tag_with(tags)
    if tag is not None and tag in tags_held:
        return Tagged(tag, None)
    if query.format == "json":
        head = to_json({"total": len(every), "offset": query.offset, "limit": query.limit})
        entries = b",".join(map(_entry, sensors, answers))
        return Tagged(tag, b'%s,"sensors":[%s]}' % (head[:-1], entries))
    return Tagged(tag, fleet_table(sensors, answers, query))


def _of_one_sensor(query: FleetForecastQuery) -> ForecastQuery:
    """Refuse what would be wrong for any sensor, and return the question that each is asked."""
    fields = {name: getattr(query, name) for name in ForecastQuery.model_fields}
    check_query(ForecastQuery.model_construct(**fields))
    check_levels(query.levels)
    bands = [query.band] if query.band else query.bands or ["forecast"]
    fields.update(format="json", band=None, bands=bands)
    return ForecastQuery.model_construct(**fields)


def _check_cost(
    runtime: Runtime, name: str, query: FleetForecastQuery, own: ForecastQuery, sensors: int
) -> None:
    """Hold the whole answer to the limits. Each sensor's fit is held to them when it is made."""
    settings = CollectionSettings.stored(FleetTable(runtime.store.database).get(name).settings)
    demand = Demand.of(settings, 0, 0, options_of(own), is_table=query.format != "json")
    replace(demand, sensors=sensors).affordable(runtime.settings)


def _entry(sensor: StoredSensor, answer: bytes | SensorError) -> bytes:
    if isinstance(answer, SensorError):
        names = {"sensor": sensor.label, "collection": sensor.collection}
        return to_json({**names, "error": answer.model_dump()})
    return b'{"sensor":%s,%s' % (to_json(sensor.label), answer[1:])
