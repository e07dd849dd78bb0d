"""Requests for predictions, forecasts, templates and registrations."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from curvecast.options import (
    MAX_CANDIDATES,
    MAX_QUANTILES,
    MAX_SAMPLED_VALUES,
    MAX_SAMPLES,
    MAX_THRESHOLDS,
    MAX_WINDOWS,
    BandName,
    Coverage,
    Distance,
    FragmentWeights,
    Kernel,
    PhaseScore,
    Smoother,
    Tuning,
)
from curvecast.series.spec import MAX_POINTS
from curvecast_server.fields import (
    Body,
    Covariates,
    Date,
    Flag,
    Grid,
    Integer,
    Number,
    Text,
    Time,
    TimestampOrNow,
    Values,
)

MAX_LEVELS = 20
MAX_REGISTERED = 2000

_GROUP = "Learn from this group alone. A series of days has `weekday` and `weekend` by itself."
_ADAPTIVE = "Let all three bands follow drift, as `empirical`. By default on for a series."
_BANDS = "By default all that the history allows. One that is named and impossible is an error."
_QUANTILES = "Probabilities between 0 and 1, for which the forecast gets one-sided bounds."
_SAMPLES = (
    "How many whole paths over the unobserved points to give, "
    f"with {MAX_SAMPLED_VALUES:,} values in all at most."
)
_PHASE_COVERAGE = "Whether the phase band holds the whole warp at once, or each knot alone."
_WINDOWS = (
    "Asks for `summaries` of these ranges in grid units, such as `6-10,12-24`. "
    "`auto` is the whole period, and then a window round each peak of the template. "
    "In a series of days, `24-48` is tomorrow."
)
_THRESHOLDS = "Each summary gives the chance of going above these. With no `windows`, the period's."
_BELOW = "As `thresholds`, for going below them."
_PEAK_SPAN = (
    "Peaks and exceedance are of the moving mean over this span: grid units, or for a series a "
    "duration such as `1h`. By default one slot."
)
_HORIZON = (
    "Asks for `ahead`, a band of this length from the slot after the last one seen: a duration "
    "such as `24h`, or grid units, up to seven periods. For a series."
)
_DATE = "In a series, use the template of this date's period. By default the current one's."

_Pair = Annotated[list[Number], Field(min_length=2, max_length=2)]
_Ends = dict[Literal["from", "to"], Number]
_Thresholds = Annotated[list[Number], Field(max_length=MAX_THRESHOLDS)]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


class Observation(Body):
    """What is known of the new curve."""

    values: Values = Field(
        description="From the grid's start, unless `times` is given. Null is unobserved."
    )
    times: Annotated[list[Time], Field(max_length=MAX_POINTS, fail_fast=True)] | None = Field(
        default=None,
        description="One per value: grid units, on or off the grid, or for a series timestamps "
        "within one period, which fall into slots as its readings do.",
    )


class MethodOptions(Body):
    """How the bands are made. Naming an option of the neighborhood smoother implies it."""

    smoother: Smoother = "auto"
    distance: Distance | None = Field(
        default=None, description="`l2`; `euclidean` for sparse points."
    )
    kernel: Kernel | None = Field(default=None, description="By default `gaussian`.")
    tuning: Tuning = Field(default="holdout", description="`local` and `global` are `empirical`.")
    bandwidth: Number | None = Field(
        default=None, description="A fixed bandwidth, in place of tuning."
    )
    bandwidths: Annotated[list[Number], Field(max_length=MAX_CANDIDATES)] | None = Field(
        default=None, description="Candidates to tune over; by default quantiles of the distances."
    )
    fragment_weights: FragmentWeights | None = Field(
        default=None, description="By default `length`."
    )
    phase_score: PhaseScore = "sup"
    phase_knots: Integer | None = Field(
        default=None, description="Even knots; by default the whole grid."
    )


class SummaryOptions(Body):
    """What is asked of the summaries."""

    windows: (
        Annotated[
            list[Text | _Pair | _Ends],
            Field(max_length=MAX_WINDOWS),
            BeforeValidator(_listed, Text | list[Text | _Pair | _Ends]),
        ]
        | None
    ) = Field(default=None, description=_WINDOWS)
    thresholds: Annotated[_Thresholds, BeforeValidator(_listed, Number | _Thresholds)] | None = (
        Field(default=None, description=_THRESHOLDS)
    )
    below: Annotated[_Thresholds, BeforeValidator(_listed, Number | _Thresholds)] | None = Field(
        default=None, description=_BELOW
    )
    peak_span: Number | Text | None = Field(default=None, description=_PEAK_SPAN)


class PredictionRequest(SummaryOptions):
    """Only `observation` is required."""

    observation: Observation
    levels: list[Number] = Field(
        default=[0.9], min_length=1, max_length=MAX_LEVELS, description="Fractions between 0 and 1."
    )
    bands: Annotated[list[BandName], Field(min_length=1, max_length=3)] | None = Field(
        default=None, description=_BANDS
    )
    coverage: Coverage = Field(default="pointwise", description="Of the forecast and amplitude.")
    phase_coverage: Coverage = Field(default="simultaneous", description=_PHASE_COVERAGE)
    group: Text | None = Field(default=None, description=_GROUP)
    covariates: Covariates | None = Field(
        default=None,
        description="Numbers or labels known in advance, or curves of them on the grid, which may "
        "run on through the following periods. Each takes the place of a stored one of its name.",
    )
    adaptive: Flag | None = Field(default=None, description=_ADAPTIVE)
    method: MethodOptions | None = None
    quantiles: Annotated[list[Number], Field(max_length=MAX_QUANTILES)] | None = Field(
        default=None, description=_QUANTILES
    )
    samples: Annotated[Integer, Field(ge=0, le=MAX_SAMPLES)] | None = Field(
        default=None, description=_SAMPLES
    )
    horizon: Number | Text | None = Field(default=None, description=_HORIZON)


def split_commas(items: list[Any]) -> list[str]:
    """Take apart the lists among a repeated query parameter's values."""
    return [part.strip() for item in items for part in str(item).split(",")]


class ForecastQuery(Body):
    """A list may be given with commas, or by repeating its parameter."""

    as_of: TimestampOrNow | None = Field(
        default=None,
        description="Replay this moment, using no later reading. By default, the last one. `now` "
        "is by the server's clock, and warns if readings are overdue.",
    )
    levels: Annotated[list[float], BeforeValidator(split_commas)] = Field(
        default=[0.9],
        max_length=MAX_LEVELS,
        description="Fractions between 0 and 1, such as `0.8,0.9`.",
    )
    format: Literal["json", "rows", "csv"] = Field(
        default="json",
        description="`rows` and `csv` are a table of one band, a row for each grid point.",
    )
    band: BandName | None = Field(
        default=None, description="One band only; in a table, `forecast`."
    )
    bands: Annotated[list[BandName], BeforeValidator(split_commas)] = Field(
        default=[], max_length=3, description=_BANDS
    )
    coverage: Coverage = "pointwise"
    phase_coverage: Coverage = Field(default="simultaneous", description=_PHASE_COVERAGE)
    group: Text | None = Field(default=None, description=_GROUP)
    adaptive: bool | None = Field(default=None, description=_ADAPTIVE)
    quantiles: Annotated[list[float], BeforeValidator(split_commas)] = Field(
        default=[],
        max_length=MAX_QUANTILES,
        description=f"{_QUANTILES} In a table, `0.1,0.975` adds `quantile_10` and `quantile_97_5`.",
    )
    samples: int | None = Field(
        default=None, ge=0, le=MAX_SAMPLES, description=f"{_SAMPLES} Only with `format=json`."
    )
    windows: Annotated[list[Text], BeforeValidator(split_commas)] = Field(
        default=[], max_length=MAX_WINDOWS, description=f"{_WINDOWS} Only with `format=json`."
    )
    thresholds: Annotated[list[float], BeforeValidator(split_commas)] = Field(
        default=[], max_length=MAX_THRESHOLDS, description=_THRESHOLDS
    )
    below: Annotated[list[float], BeforeValidator(split_commas)] = Field(
        default=[], max_length=MAX_THRESHOLDS, description=_BELOW
    )
    peak_span: Text | None = Field(default=None, description=_PEAK_SPAN)
    horizon: Text | None = Field(default=None, description=f"{_HORIZON} A table runs on with it.")


class TemplateQuery(Body):
    """Whose template to return."""

    group: Text | None = Field(default=None, description=_GROUP)
    date: Date | None = Field(default=None, description=_DATE)


class CompleteCurve(Body):
    """A curve with a value at every grid point."""

    values: Grid


class RegistrationRequest(Body):
    """Curves to align to the template. They are not stored."""

    curves: list[CompleteCurve] = Field(min_length=1, max_length=MAX_REGISTERED, fail_fast=True)
    group: Text | None = Field(default=None, description="Align to this group's template.")
    date: Date | None = Field(default=None, description=_DATE)
