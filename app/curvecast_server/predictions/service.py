"""Predictions, forecasts, templates and registrations, from a collection's contents."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from curvecast import Method, Prediction, TooFewCurves
from curvecast.data.curves import check_curves
from curvecast.options import SUMMARY_OPTIONS
from curvecast_server.contents.loaded import Contents, SeriesContents
from curvecast_server.errors import InvalidRequest, NotASeries
from curvecast_server.predictions.ahead import SeriesQuestion
from curvecast_server.predictions.closed_slots import OpenSlots
from curvecast_server.predictions.cost import Demand, check_registration
from curvecast_server.predictions.covariates import covariates_for
from curvecast_server.predictions.forecasters import forecaster_for
from curvecast_server.predictions.notices import series_notices, with_remedy
from curvecast_server.predictions.observations import (
    Seen,
    screened,
    seen_in_request,
    seen_now,
    seen_so_far,
    seen_then,
)
from curvecast_server.predictions.schemas import (
    ForecastQuery,
    PredictionRequest,
    RegistrationRequest,
    TemplateQuery,
)
from curvecast_server.predictions.timestamps import with_timestamps
from curvecast_server.predictions.turn import Turn
from curvecast_server.quality.findings import of_exclusions, of_screening
from curvecast_server.quality.schemas import Finding
from curvecast_server.runtime import Runtime

_OPTIONS = (
    *("levels", "coverage", "phase_coverage", "group", "adaptive"),
    *("quantiles", "samples", "horizon", *SUMMARY_OPTIONS),
)
"""Those that a prediction's body and a forecast's query share with `Forecaster.predict`."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A prediction, the collection it was made from, and a series' period with its findings."""

    contents: Contents
    prediction: Prediction
    start: np.datetime64 | None = None
    findings: Sequence[Finding] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the fields of the response, with numpy arrays."""
        contents, fields = self.contents, self.prediction.to_dict()
        head: dict[str, Any] = {
            "collection": contents.name,
            "version": contents.revision.version,
            "unit": contents.settings.unit,
        }
        if (spec := contents.settings.spec) is not None and self.start is not None:
            fields = with_timestamps(fields, spec, self.start)
            fields.setdefault("last_reading", None)
            fields["findings"] = [finding.model_dump() for finding in self.findings]
        return head | fields


def predict(runtime: Runtime, contents: Contents, request: PredictionRequest) -> Answer:
    """Predict the rest of the curve in a request."""
    options = {name: getattr(request, name) for name in _OPTIONS} | {
        "bands": request.bands,
        "covariates": request.covariates,
        "method": Method(**request.method.model_dump()) if request.method else None,
    }
    return _answer(runtime, contents, seen_in_request(contents, request.observation), options)


def observation(runtime: Runtime, contents: Contents, query: ForecastQuery) -> Seen:
    """Return what is known of a series' current period, or of the one that holds `query.as_of`."""
    if isinstance(contents, SeriesContents):
        if query.as_of is None:
            return seen_so_far(contents)
        if query.as_of == "now":
            return seen_now(contents)
        return seen_then(runtime.store, contents, query.as_of)
    if contents.settings.grid is None:
        return Seen(np.empty(0))
    raise NotASeries(
        f"Collection {contents.name!r} holds plain curves, so it has no current period; "
        "send an observation to its predictions."
    )


def check_query(query: ForecastQuery) -> None:
    """Refuse parameters that do not go together."""
    if query.bands and (query.band or query.format != "json"):
        raise InvalidRequest("bands goes with format=json and without band; a table has one band.")
    if query.horizon and query.band not in (None, "forecast"):
        raise InvalidRequest(f"horizon continues the forecast, not the {query.band}; drop one.")
    if query.samples and query.format != "json":
        raise InvalidRequest("samples goes with format=json; a table can hold quantiles instead.")
    if query.format != "json" and any(getattr(query, name) for name in SUMMARY_OPTIONS):
        raise InvalidRequest(f"{', '.join(SUMMARY_OPTIONS)} go with format=json; a table has none.")


def forecast(
    runtime: Runtime, contents: Contents, query: ForecastQuery, seen: Seen | None = None
) -> Answer:
    """Predict the rest of a query's `observation`, which the caller may have `seen` already."""
    seen = seen or observation(runtime, contents, query)
    check_query(query)
    return _answer(runtime, contents, seen, options_of(query), is_table=query.format != "json")


def options_of(query: ForecastQuery) -> dict[str, Any]:
    """Return the options of `Forecaster.predict` that a query asks for."""
    band = query.band or (None if query.format == "json" else "forecast")
    lists = {name: getattr(query, name) or None for name in ("windows", "thresholds", "below")}
    bands = [band] if band else query.bands or None
    return {name: getattr(query, name) for name in _OPTIONS} | lists | {"bands": bands}


def template(runtime: Runtime, contents: Contents, query: TemplateQuery) -> dict[str, Any]:
    """Return the fields of a `Template`."""
    start = _period_of(contents, query.date)
    values = forecaster_for(runtime, contents, query.group, start).template(query.group, date=start)
    hours = OpenSlots.of(contents, start)
    return {"grid": contents.settings.points, "values": hours.values(values) if hours else values}


def register(runtime: Runtime, contents: Contents, request: RegistrationRequest) -> dict[str, Any]:
    """Return the fields of `Registrations`."""
    group, start = request.group, _period_of(contents, request.date)
    points = max(len(curve.values) for curve in request.curves)
    check_registration(len(request.curves), points, runtime.settings)
    forecaster = forecaster_for(runtime, contents, group, start)
    forecaster.template(group, date=start)  # with too few curves, says that before anything else
    given: Any = [curve.values for curve in request.curves]
    if hours := OpenSlots.of(contents, start):
        given = check_curves(given, len(hours.spec.grid))[:, hours.slots]
    done = forecaster.register(given, group, date=start)
    curves = [
        {"amplitude": hours.values(amplitude), "phase": hours.warp(phase)}
        if hours
        else {"amplitude": amplitude, "phase": phase}
        for amplitude, phase in zip(done.amplitude, done.phase, strict=True)
    ]
    return {"grid": contents.settings.points, "curves": curves}


def _period_of(contents: Contents, day: date | None) -> np.datetime64 | None:
    """Return the first date of the period that holds `day`, or else of the current one."""
    if isinstance(contents, SeriesContents):
        if day is None:
            return contents.current
        start: np.datetime64 = contents.spec.start_of(np.array([day], "datetime64[D]"))[0]
        return start
    if day is not None and not contents.settings.is_series:
        raise NotASeries(f"Collection {contents.name!r} holds plain curves; leave out date.")
    return None


def _answer(
    runtime: Runtime,
    contents: Contents,
    seen: Seen,
    options: dict[str, Any],
    *,
    is_table: bool = False,
) -> Answer:
    if isinstance(contents, SeriesContents) and seen.start is not None:
        options["covariates"] = covariates_for(contents, seen.start, options)
    count, observed = contents.curve_count, int(np.count_nonzero(~np.isnan(seen.values)))
    demand = Demand.of(contents.settings, count, observed, options, is_table=is_table)
    turn = Turn(runtime, contents, options, demand.work, demand.affordable(runtime.settings))
    try:
        if isinstance(contents, SeriesContents):
            return _answer_of_series(runtime, contents, seen, options, turn)
        forecaster = forecaster_for(runtime, contents, options["group"])
        with turn.taken(seen):
            return Answer(contents, forecaster.predict(seen.values, seen.times, **options))
    except TooFewCurves as error:
        raise with_remedy(error, contents, seen.start) from None


def _answer_of_series(
    runtime: Runtime, series: SeriesContents, seen: Seen, options: dict[str, Any], turn: Turn
) -> Answer:
    start = seen.start
    assert start is not None
    # The forecaster comes first: making it screens the history, which the rest then finds done.
    forecaster_for(runtime, series, options["group"], start)
    seen, faults = screened(series, seen)
    factor = math.prod(fault.factor for fault in faults)
    forecaster_of = partial(forecaster_for, runtime, series, options["group"], start, factor)
    with turn.taken(seen):
        prediction = SeriesQuestion(series, start, seen, forecaster_of).predict(options)
    found = list(of_screening(faults, series.spec))
    if series.settings.exclusions:
        found += of_exclusions(series.settings, series.period(start))
    warnings = (*series_notices(series, seen, found), *prediction.warnings)
    prediction = replace(prediction, warnings=warnings, last_reading=seen.last_reading)
    return Answer(series, prediction, start, found)
