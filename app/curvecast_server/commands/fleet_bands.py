"""The work of `curvecast predict` on many sensors: the fleet's own forecasts, printed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import orjson
import typer

from curvecast_server.commands import bands, fleet_file
from curvecast_server.commands.covariate_effect import mean_change
from curvecast_server.commands.fleet_file import (
    FILE_FLEET,
    LISTED_SENSORS,
    FileFleet,
    Remark,
    file_as_fleet,
)
from curvecast_server.commands.scores import Output
from curvecast_server.commands.sentences import cells, highest_ahead
from curvecast_server.commands.terminal import OnStage, progress
from curvecast_server.fleets import forecasts
from curvecast_server.fleets.schemas import MAX_PAGE, FleetForecastQuery
from curvecast_server.predictions import service
from curvecast_server.predictions.schemas import ForecastQuery
from curvecast_server.web.responses import to_json

_Entry: TypeAlias = Mapping[str, Any]

_AT_ONCE = 10


def predict(
    path: Path,
    options: Mapping[str, Any],
    only: Sequence[str],
    query: ForecastQuery,
    output: Output,
    plot: Path | None,
) -> None:
    """Forecast a file's sensors. The table and the plot of one alone are those of a series."""
    refusal, alone = _needs_one_sensor(query, output, plot), None
    with progress() as on_stage, file_as_fleet(path, options, only, on_stage, refusal) as fleet:
        if len(fleet.sensors) == 1 and (plot or output == "table"):
            on_stage("Fitting and predicting")
            contents = fleet.runtime.loader.load(fleet.sensors[0].collection)
            alone = service.forecast(fleet.runtime, contents, query)
            if plot:
                bands.draw(alone, plot)
        elif output == "table":
            query = query.model_copy(update={"windows": query.windows or ["auto"]})
        entries = [] if alone and output == "table" else _predict_each(fleet, query, on_stage)
    if alone and output == "table":
        warnings = fleet_file.remarks(fleet.sensors[0].label, alone.prediction.warnings)
        fleet_file.tell(fleet, warnings, [])
        bands.show(alone, output, query)
    else:
        _show(fleet, entries, output, query)


def _needs_one_sensor(query: ForecastQuery, output: Output, plot: Path | None) -> str | None:
    if plot:
        return "--plot draws one sensor; pick it with --only LABEL."
    needs_points = query.quantiles or query.samples or query.band in ("amplitude", "phase")
    if output == "table" and needs_points:
        return (
            "A table of many sensors has no quantiles, samples, amplitude or phase; "
            "add --format csv or json, or pick one sensor with --only LABEL."
        )
    return None


def _predict_each(fleet: FileFleet, query: ForecastQuery, on_stage: OnStage) -> list[_Entry]:
    """Return each sensor's entry of the fleet's forecast, however long the fits take."""
    labels = [sensor.label for sensor in fleet.sensors]
    entries: dict[str, _Entry] = {}
    while waiting := [label for label in labels if label not in entries]:
        on_stage(f"Predicted {len(entries):,} of {len(labels):,} sensors")
        some = waiting[: 1 if query.samples else _AT_ONCE]
        asked = FleetForecastQuery.model_construct(**vars(query), sensors=some)
        page = forecasts.forecast(fleet.runtime, FILE_FLEET, asked, "").body or b""
        for entry in orjson.loads(page)["sensors"]:
            if entry.get("error", {}).get("code") != "not_ready":
                entries[entry["sensor"]] = entry
    return [entries[label] for label in labels]


def _show(
    fleet: FileFleet,
    entries: Sequence[_Entry],
    output: Output,
    query: ForecastQuery,
) -> None:
    """Print the warnings and the forecasts; JSON and CSV are the service's, on one page."""
    made = sorted((entry for entry in entries if "error" not in entry), key=_rank)
    errors = [
        Remark(entry["sensor"], entry["error"]["code"], entry["error"]["detail"])
        for entry in entries
        if "error" in entry
    ]
    warnings = (Remark(one["sensor"], **notice) for one in made for notice in one["warnings"])
    fleet_file.tell(fleet, warnings, errors)
    if output == "json":
        page = {"total": len(entries), "offset": 0, "limit": max(MAX_PAGE, len(entries))}
        typer.echo(to_json({**page, "sensors": entries}))
    elif output == "csv":
        tables = {
            one["sensor"]: [{"error": one["error"]["code"]}]
            if "error" in one
            else bands.csv_rows(one, query.band or "forecast")
            for one in entries
        }
        typer.echo(fleet_file.sensors_as_csv(tables), nl=False)
    else:
        typer.echo(
            "\n".join([f"{fleet_file.heading(len(entries), errors)}.", *_table(made, query)])
        )


def _rank(entry: _Entry) -> tuple[float, float, float]:
    """The likeliest to cross a threshold come first, then the least typical, then the largest."""
    summaries = entry.get("summaries") or ()
    chances = [crossing["probability"] for one in summaries for crossing in one["exceedance"]]
    total = summaries[0]["total"]["point"] if summaries else 0
    chance = max((one for one in chances if one >= 0.01), default=0)
    return -round(chance, 2), entry["typicality"]["p_value"], -total


def _table(ranked: Sequence[_Entry], query: ForecastQuery) -> Iterator[str]:
    start, count = Counter(entry["start"] for entry in ranked).most_common(1)[0]
    others = f", but {len(ranked) - count:,} in another" if count < len(ranked) else ""
    yield f"The period from {start}{others}."
    yield ""
    # A sensor that stopped early is forecast for another period, which the reader must not miss.
    first = sorted(ranked, key=lambda entry: entry["start"] == start)[:LISTED_SENSORS]
    yield from fleet_file.as_table([row for entry in first for row in _rows(entry, query, start)])
    yield from fleet_file.the_rest(len(ranked))
    yield ""
    yield f"In brackets: the {100 * max(query.levels):g}% interval. --only LABEL gives every point."
    if any(value is not None for entry in first for value in entry["observed"]):
        yield "Typicality is a p-value: small if what was seen is unlike what was expected."
    effects = (entry.get("covariate_effect", {}) for entry in first)
    if names := sorted({name for effect in effects for name in effect.get("names", ())}):
        yield f"Covariates: how far {', '.join(map(repr, names))} moved the forecast, on average."


def _rows(entry: _Entry, query: ForecastQuery, usual_start: str) -> Iterator[dict[str, str]]:
    seen = sum(value is not None for value in entry["observed"])
    notes = [f"period {entry['start']}"] if entry["start"] != usual_start else []
    notes += dict.fromkeys(notice["code"] for notice in entry["warnings"])
    own = {
        "sensor": fleet_file.shown(entry["sensor"]),
        "seen": str(seen),
        "typicality": f"{entry['typicality']['p_value']:.3f}" if seen else "",
    }
    last = {"covariates": mean_change(entry), "notes": ", ".join(notes)}
    if query.horizon and query.windows == ["auto"]:
        value, time = highest_ahead(entry) or ("closed", "")
        last = {"highest ahead": value, "when": time} | last
    is_whole, summaries = query.windows == ["auto"], entry.get("summaries") or [None]
    for place, summary in enumerate(summaries[:1] if is_whole else summaries):
        window = "" if is_whole or not summary else f"{summary['from']:g}-{summary['to']:g}"
        row = own | {"window": window} | (cells(entry, summary) if summary else {})
        yield row | (dict.fromkeys(own, "") if place else last)
