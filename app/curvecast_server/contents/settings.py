"""A collection's settings: their form in requests, in responses and in storage."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
import orjson
from pydantic import BeforeValidator, Field

from curvecast.arrays import Floats
from curvecast.data.calendar import check_holidays
from curvecast.data.curves import check_grid
from curvecast.elastic.options import Aligner, AlignmentOptions
from curvecast.errors import InvalidGrid
from curvecast.options import Bounds
from curvecast.series import (
    Period,
    SeriesSpec,
    check_timezone,
    format_step,
    infer_period,
    parse_step,
)
from curvecast.series.spec import Absence, Aggregation, StampPosition
from curvecast_server.contents.exclusions import MAX_EXCLUSIONS, Exclusion
from curvecast_server.fields import Body, Flag, Grid, Integer, Number, Text

MAX_HISTORY = 5000

ScreeningMode: TypeAlias = Literal["auto", "off"]


class ValueBounds(Body):
    """Limits that the values cannot pass. Leave both out for none."""

    min: Number | None = None
    max: Number | None = None


class Basis(Body):
    """A basis to smooth with, the same as the text `fourier:15`."""

    basis: Literal["fourier", "spline"]
    size: Integer


def _smoothing_text(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if set(value) != {"basis", "size"} or type(value["size"]) is not int:
        raise ValueError(f"takes a basis and a whole size, not {sorted(value)}")
    return f"{value['basis']}:{value['size']}"


def _step_text(value: Any) -> Any:
    return str(value) if type(value) in (int, float) else value


class CollectionSettings(Body):
    """How a collection is read and learned from."""

    grid: Grid | None = Field(
        default=None,
        description="Increasing times. By default even steps over [0, 1]; a series sets it.",
    )
    unit: Text | None = Field(default=None, description="The unit of the values, for labels.")
    bounds: ValueBounds | None = Field(
        default=None,
        description="Value bands are clipped to these. Null: min 0 while no value is negative.",
    )
    smoothing: Annotated[Text, BeforeValidator(_smoothing_text, str | Basis)] = Field(
        default="auto",
        description="Before alignment: `auto`, `none`, `fourier:SIZE` or `spline:SIZE`.",
    )
    penalty: Number = Field(
        default=0.0, description="The warping penalty, 0 or more. Setting it ends `auto_penalty`."
    )
    auto_penalty: Flag = Field(
        default=True,
        description="Whether a series chooses its own penalty, which a band's `method` then gives.",
    )
    aligner: Aligner = "native"
    seed: Integer = Field(
        default=0, ge=0, lt=2**32, description="Decides the split of the history."
    )
    max_history: Integer = Field(
        default=2000,
        ge=1,
        le=MAX_HISTORY,
        description="Learn from at most this many curves, the newest.",
    )
    period: Period | None = Field(default=None, description="What one curve of a series spans.")
    step: Annotated[Text, BeforeValidator(_step_text, str | int)] | None = Field(
        default=None, description="The time between grid points: `15min`, `1h`, `PT5M`, or seconds."
    )
    timezone: Text | None = Field(
        default=None, description="An IANA name. Null: timestamps are read as they are written."
    )
    timezone_inferred: Flag = Field(
        default=False,
        description="Whether `timezone` was only inferred from a file's offsets, so that a later "
        "file may revise it. Setting `timezone` ends that.",
    )
    holidays: Text | None = Field(
        default=None,
        description="A country or region (`US`, `DE-BY`), or `none`. "
        "Null: recognised from the timezone and the days.",
    )
    aggregation: Aggregation = Field(
        default="mean",
        description="Of the readings in a slot. `count` counts the rows of an event log, and "
        "`difference` is what a cumulative meter rose by.",
    )
    stamps: StampPosition = Field(
        default="start", description="Which end of its interval a reading's timestamp marks."
    )
    absent: Absence = Field(
        default="missing",
        description="What a slot with no reading is. Choosing `count` makes it `zero`, unless it "
        "is named too.",
    )
    screening: ScreeningMode = Field(
        default="auto",
        description="`auto` keeps faulty readings out of what is learned and observed; `off` only "
        "reports them.",
    )
    exclusions: list[Exclusion] = Field(
        default=[],
        max_length=MAX_EXCLUSIONS,
        description="Times not to learn from, such as roadworks. A change replaces the whole list.",
    )

    @property
    def is_series(self) -> bool:
        """Whether the collection holds timestamped readings, or is meant to."""
        is_as_given = (self.aggregation, self.stamps, self.absent) == ("mean", "start", "missing")
        timing = self.period, self.step, self.timezone, self.holidays, self.exclusions
        return any(timing) or not is_as_given

    @property
    def holiday_code(self) -> str | None:
        """The holidays as the library's calendar takes them."""
        if self.holidays is None:
            return "auto"
        return None if self.holidays.lower() == "none" else self.holidays

    @cached_property
    def spec(self) -> SeriesSpec | None:
        """How the series is cut; None for plain curves, and until the step is known."""
        if self.period is None or self.step is None:
            return None
        step = parse_step(self.step)
        return SeriesSpec(
            self.period, step, self.timezone, self.aggregation, self.stamps, self.absent
        )

    @cached_property
    def points(self) -> Floats | None:
        """The grid in force; None until it is given or follows from the first data."""
        if self.spec is not None:
            return self.spec.grid
        return None if self.grid is None else np.array(self.grid)

    @classmethod
    def stored(cls, settings: Mapping[str, Any]) -> "CollectionSettings":
        """Read settings that were checked when they were stored."""
        if "auto_penalty" not in settings:  # Release 0.1.0 stored its default, 0, as if it was set.
            settings = {**settings, "auto_penalty": not settings.get("penalty")}
        if settings.get("grid") is None:  # With no grid they are small, and worth keeping.
            return _parsed(orjson.dumps(settings))
        return cls.model_validate(settings)

    def changed(self, changes: Mapping[str, Any]) -> "CollectionSettings":
        """Apply changes, fill in what follows from them, and check the whole.

        Raises:
            InvalidInput: naming the setting at fault.
        """
        merged = CollectionSettings.model_validate(self.model_dump() | dict(changes))
        derived: dict[str, Any] = {}
        if "penalty" in changes:
            derived["auto_penalty"] = changes.get("auto_penalty", False) and not merged.penalty
        elif merged.auto_penalty:
            derived["penalty"] = 0.0
        if merged.step is not None:
            step = parse_step(merged.step)
            derived |= {"step": format_step(step), "period": merged.period or infer_period(step)}
        if merged.timezone is not None:
            derived["timezone"] = check_timezone(merged.timezone)
        if "timezone" in changes or merged.timezone is None:
            derived["timezone_inferred"] = bool(
                merged.timezone and changes.get("timezone_inferred")
            )
        if "absent" not in changes and self.aggregation != "count" == merged.aggregation:
            derived["absent"] = "zero"
        if merged.is_series:
            derived["grid"] = None
        settings = CollectionSettings.model_validate(merged.model_dump() | derived)
        settings._check(changes.get("grid"))
        return settings

    def _check(self, given_grid: list[float] | None) -> None:
        AlignmentOptions(self.smoothing, self.penalty, self.aligner)
        if self.bounds is not None:
            Bounds(self.bounds.min, self.bounds.max)
        if self.holiday_code is not None:
            check_holidays(self.holiday_code)
        for exclusion in self.exclusions:
            exclusion.check(self.timezone)
        points = self.points
        if given_grid is None:
            return
        check_grid(given_grid)
        if points is None or not np.array_equal(points, given_grid):
            raise InvalidGrid(
                "The grid of a series follows from its period and step; leave it out."
            )


@lru_cache(maxsize=256)
def _parsed(text: bytes) -> CollectionSettings:
    return CollectionSettings.model_validate(orjson.loads(text))
