"""Bodies and queries of the routes for fleets."""

from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from curvecast.options import MAX_THRESHOLDS
from curvecast_server.backtests.schemas import BacktestRequest
from curvecast_server.collections.schemas import MAX_READINGS, NewReadings, Page
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.fields import Body
from curvecast_server.fleets.labels import Label
from curvecast_server.predictions.responses import Prediction
from curvecast_server.predictions.schemas import ForecastQuery, split_commas

MAX_PAGE = 1000

Status: TypeAlias = Literal["silent", "faulty", "high", "low", "ordinary", "learning", "pending"]

_LEVEL = "Of the band that each last reading is compared with."


class Fleet(CollectionSettings):
    """A fleet's settings, which its sensors share."""

    model_config = ConfigDict(extra="ignore")

    name: str
    sensor_count: int


class FleetPage(Page):
    """Fleets in order of name."""

    fleets: list[Fleet]


class FleetReadings(NewReadings):
    """Readings of any sensors, in any order. A new label makes a new sensor."""

    sensors: list[Label] = Field(
        max_length=MAX_READINGS, fail_fast=True, description="One label for each time."
    )


class FleetReport(BaseModel):
    """What became of the readings."""

    added: int
    replaced: int
    unchanged: int
    skipped: int = Field(description="Nulls, and exact repeats within this request.")
    new_sensors: int


class Selection(Body):
    """Which sensors."""

    sensors: list[str] = Field(
        default=[],
        max_length=MAX_PAGE,
        description="Labels, with commas or repeated. By default all, in order of their labels.",
    )


class SensorPageQuery(Selection):
    """Which page of them."""

    offset: int = Field(default=0, ge=0, le=10**9)
    limit: int = Field(default=MAX_PAGE, ge=1, le=MAX_PAGE)


class SensorQuery(SensorPageQuery):
    """Which sensors to list, and how to judge them."""

    level: float = Field(default=0.9, gt=0, lt=1, description=_LEVEL)


class GaugeQuery(Selection):
    """Which sensors to give gauges of, and which gauges."""

    level: float = Field(default=0.9, gt=0, lt=1, description=_LEVEL)
    thresholds: Annotated[
        list[Annotated[float, Field(allow_inf_nan=False)]], BeforeValidator(split_commas)
    ] = Field(
        default=[],
        max_length=MAX_THRESHOLDS,
        description="Also give the chance that the current period goes above these.",
    )


class FleetForecastQuery(SensorPageQuery, ForecastQuery):
    """The parameters of one series' forecast, where `bands` is `forecast` by default."""

    format: Literal["json", "rows", "csv", "parquet"] = Field(  # type: ignore[assignment]
        default="json",
        description="All but `json` are one table of one band, with a `sensor` column.",
    )


class FleetBacktestRequest(BacktestRequest):
    """The options of each sensor's backtest."""

    sensors: list[Label] = Field(default=[], max_length=MAX_PAGE, description="By default all.")


class Sensor(BaseModel):
    """A sensor, and how its last reading looks."""

    sensor: str
    collection: str
    last_reading: str | None
    status: Status = Field(
        description="The first that holds: `silent` if readings are overdue, `faulty` if the last "
        "is screened out, `high` or `low` if it is outside the band forecast before it came, or "
        "else `ordinary`. `learning` has no such band yet, and `pending` was not reached in time."
    )
    age_seconds: float | None = Field(default=None, description="Of the last reading.")
    value: float | None = Field(default=None, description="Of the last slot that was seen.")
    lower: float | None = Field(default=None, description="Of the band forecast for that slot.")
    upper: float | None = None
    outside: int = Field(
        default=0,
        description="How many slots in a row of this period lay above their bands, up to 3; "
        "negative for below.",
    )


class SensorPage(Page):
    """Sensors in order of their labels, or as they were named."""

    sensors: list[Sensor]


class SensorError(BaseModel):
    """Why a sensor has no forecast."""

    code: str = Field(description="That of a refusal, or `not_ready` if its fit is still to come.")
    detail: str


class Unforecast(BaseModel):
    """A sensor with no bands."""

    sensor: str
    collection: str
    error: SensorError


class SensorForecast(Prediction):
    """A sensor's forecast, as its collection gives it."""

    sensor: str


class ForecastPage(Page):
    """Sensors in order of their labels, or as they were named."""

    sensors: list[SensorForecast | Unforecast]
