"""What the user says about a file; whatever is left out is inferred."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from curvecast.series.spec import Aggregation

Layout: TypeAlias = Literal["series", "long", "rows", "columns"]
FleetLayout: TypeAlias = Literal["long", "wide", "files"]
DecimalMark: TypeAlias = Literal[".", ","]


@dataclass(frozen=True)
class ReadOptions:
    """A column is given by its name, or by its position from 1.

    `aggregation` and `unit` are the series' settings, if it has chosen them. `sensor` is None
    unless the file is for a fleet.
    """

    value: str | None = None
    time: Sequence[str] = ()
    id: str | None = None
    group: str | None = None
    covariate: Sequence[str] = ()
    layout: Layout | None = None
    filter: Sequence[str] = ()
    missing: Sequence[str] = ()
    dayfirst: bool | None = None
    decimal: DecimalMark | None = None
    header: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    aggregation: Aggregation | None = None
    unit: str | None = None
    sensor: Sequence[str] | None = None

    @property
    def named_columns(self) -> list[str]:
        """Every column that an option mentions."""
        filtered = [condition.partition("=")[0] for condition in self.filter]
        named = (self.value, self.id, self.group, *self.time, *self.covariate, *filtered)
        return [name for name in (*named, *(self.sensor or ())) if name]
