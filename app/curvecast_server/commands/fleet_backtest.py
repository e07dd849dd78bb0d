"""The work of `curvecast backtest` on many sensors: the fleet's own job, run here and printed."""

import csv
import io
import logging
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from curvecast.evaluation.scores import Backtest, BandScores
from curvecast.options import SUMMARY_OPTIONS
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.backtests.summary_tables import short
from curvecast_server.backtests.tables import LEAD_LEGEND
from curvecast_server.commands import fleet_file
from curvecast_server.commands.fleet_file import (
    FILE_FLEET,
    LISTED_SENSORS,
    FileFleet,
    Remark,
    file_as_fleet,
)
from curvecast_server.commands.scores import By, Output, written
from curvecast_server.commands.terminal import OnStage, progress
from curvecast_server.errors import StorageFull
from curvecast_server.fleets import backtests
from curvecast_server.fleets.schemas import FleetBacktestRequest
from curvecast_server.jobs.fleet_scores import (
    FleetBacktest,
    OverallScores,
    PooledScores,
    SensorBacktest,
    gather,
)
from curvecast_server.jobs.runner import Runner
from curvecast_server.predictions.tables import Rows
from curvecast_server.storage.fleet_jobs import FleetJobTable

_TOO_DETAILED = (
    "A table of many sensors has no breakdowns, windows or thresholds; use --format json, or csv "
    "with --by, or pick one sensor with --only LABEL."
)
_LEGEND = (
    "Coverage is ± one standard error; overall, both are the sensors' means. Of many rows, the",
    "lowest are low partly by chance. The score ratio is the interval score over that of plain",
    "quantiles of the history: under 1 is better. --only LABEL gives all of a sensor's scores.",
)


def backtest(
    path: Path,
    options: Mapping[str, Any],
    only: Sequence[str],
    request: BacktestRequest,
    output: Output,
    by: By,
) -> None:
    """Score a file's sensors. The table of one alone is that of a series."""
    is_detailed = by or any(getattr(request, name) for name in SUMMARY_OPTIONS)
    refusal = _TOO_DETAILED if is_detailed and output == "table" else None
    with progress() as on_stage, file_as_fleet(path, options, only, on_stage, refusal) as fleet:
        result = _run(fleet, request, on_stage, by_horizon=by == "horizon")
    tested = {one.sensor: one.result for one in result.sensors if one.result}
    warnings = (x for label, own in tested.items() for x in fleet_file.remarks(label, own.warnings))
    fleet_file.tell(fleet, warnings, _errors(result))
    if output == "json":
        typer.echo(result.model_dump_json())
    elif output == "csv":
        tables = {one.sensor: _rows(one, by) for one in result.sensors}
        typer.echo(fleet_file.sensors_as_csv(tables), nl=False)
    elif len(result.sensors) == 1:
        typer.echo(written(tested[result.sensors[0].sensor], output, by), nl=False)
    else:
        typer.echo("\n".join(_lines(result, tested)))


def _run(
    fleet: FileFleet, request: BacktestRequest, on_stage: OnStage, *, by_horizon: bool
) -> FleetBacktest:
    """Queue the job, and be its only runner."""
    labels = [sensor.label for sensor in fleet.sensors]
    asked = FleetBacktestRequest.model_construct(**vars(request), sensors=labels)
    job = backtests.start(fleet.runtime, FILE_FLEET, asked)
    runner = Runner(fleet.runtime, "embedded")
    logging.disable(logging.WARNING)  # The runner would log a line for each sensor that fails.
    try:
        for done in range(len(labels)):
            on_stage(f"Backtested {done:,} of {len(labels):,} sensors")
            runner.run_next("sensor_backtest")
    finally:
        logging.disable(logging.NOTSET)
    table = FleetJobTable(fleet.runtime.store.database)
    if (state := table.get(job.id)) is None or state.status != "succeeded":
        raise StorageFull("The scores could not be kept; is the disk for temporary files full?")
    return gather(table.parts(job.id), by_horizon=by_horizon)


def _rows(sensor: SensorBacktest, by: By) -> Rows:
    if sensor.result is None:
        return [{"error": sensor.error and sensor.error.code}]
    return list(csv.DictReader(io.StringIO(written(sensor.result, "csv", by))))


def _errors(result: FleetBacktest) -> Sequence[Remark]:
    return [Remark(x.sensor, x.error.code, x.error.detail) for x in result.sensors if x.error]


def _lines(result: FleetBacktest, tested: Mapping[str, Backtest]) -> Iterator[str]:
    scheme = next(iter(tested.values())).scheme
    yield f"A {scheme} backtest of {fleet_file.heading(len(result.sensors), _errors(result))}."
    every = (scores for own in tested.values() for scores in own.results)
    yield from dict.fromkeys(f"  {x.band}: {x.coverage_kind}, {x.guarantee}" for x in every)
    yield ""
    has_leads = any(scores.by_lead for scores in result.overall)
    yield from fleet_file.as_table(
        [
            _place(scores) | ({"lead": str(lead)} if has_leads else {}) | _overall_cells(part)
            for scores in result.overall
            for lead, part in [(0, scores), *((one.lead, one) for one in scores.by_lead)]
        ]
    )
    yield from ("", "Each sensor where its coverage is lowest for the level, the worst first:", "")
    worst = {label: min(own.results, key=_margin) for label, own in tested.items() if own.results}
    first = sorted(worst, key=lambda label: _margin(worst[label]))[:LISTED_SENSORS]
    yield from fleet_file.as_table([_sensor_row(label, worst[label]) for label in first])
    yield from fleet_file.the_rest(len(worst))
    yield from ("", *_LEGEND)
    if has_leads:
        yield f"{LEAD_LEGEND} Each sensor's row is of lead 0."
    if any(scores.without_covariates_coverage is not None for scores in result.overall):
        yield "The covariates ratio is the score with covariates over the score without them."


def _margin(scores: BandScores) -> float:
    return scores.coverage - scores.level


def _place(scores: BandScores | OverallScores) -> dict[str, str]:
    return {"band": scores.band, "cutoff": short(scores.cutoff), "level": short(scores.level)}


def _overall_cells(scores: PooledScores) -> dict[str, str]:
    cells = {
        "sensors": f"{scores.sensors:,}",
        "coverage": f"{scores.coverage:.3f} ± {scores.standard_error:.3f}",
        "lowest": f"{scores.lowest_coverage:.3f}",
        "unscreened": f"{scores.unscreened_coverage:.3f}",
        "baseline coverage": f"{scores.baseline_coverage:.3f}",
        "score ratio": _ratio(scores.score_ratio),
    }
    if scores.without_covariates_coverage is not None:
        cells["coverage without"] = f"{scores.without_covariates_coverage:.3f}"
        cells["covariates ratio"] = _ratio(scores.covariates_score_ratio)
    return cells


def _ratio(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.2f}"


def _sensor_row(label: str, scores: BandScores) -> dict[str, str]:
    baseline = scores.baseline.interval_score
    return {
        "sensor": fleet_file.shown(label),
        **_place(scores),
        "curves": str(scores.curves),
        "coverage": f"{scores.coverage:.3f} ± {scores.standard_error:.3f}",
        "score ratio": _ratio(scores.interval_score / baseline if baseline else None),
    }
