"""What a file holds: a series' readings, or curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from curvecast.arrays import Floats
from curvecast.series import Stamps

Covariates: TypeAlias = Mapping[str, float | str | bool]


@dataclass(frozen=True, eq=False)
class SeriesContents:
    """Stamps and finite values, in the file's order.

    `timezone` is the one that a Parquet file gives its stamps. Only an export has `settings`, and
    `period_labels`: curves with no values, for the periods that have a group or covariates.
    """

    stamps: Stamps
    values: Floats
    timezone: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    period_labels: "CurveContents | None" = None


@dataclass(frozen=True, eq=False)
class CurveContents:
    """Curves (n, T) with NaN for no value, and their grid if the file gives one."""

    values: Floats
    grid: Floats | None
    ids: Sequence[str | None]
    groups: Sequence[str | None]
    covariates: Sequence[Covariates]
    settings: Mapping[str, Any] = field(default_factory=dict)


Contents: TypeAlias = SeriesContents | CurveContents
