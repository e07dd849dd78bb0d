"""What a prediction holds: the fields of the service's response, as numpy arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from curvecast.arrays import Floats
from curvecast.options import Coverage, Guarantee, Pattern


@dataclass(frozen=True, eq=False)
class Interval:
    """The edges of a band at one level, each spanning the band's grid."""

    level: float
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Band:
    """A point prediction and nested intervals around it, in the order of the levels asked for.

    Attributes:
        guarantee: `finite_sample` (proved, for exchangeable curves) or `empirical`.
        calibration_size: the number of curves the new one was ranked among.
        method: what was used, also where it was chosen automatically.
    """

    point: Floats
    intervals: tuple[Interval, ...]
    coverage: Coverage
    guarantee: Guarantee
    calibration_size: int
    method: Mapping[str, str | int | float]


@dataclass(frozen=True, eq=False, kw_only=True)
class AmplitudeBand(Band):
    """A band for the new curve once it is aligned to `template`."""

    template: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class PhaseBand(Band):
    """A band for the warp: at `point[k]` the curve does what the template does at `grid[k]`."""

    grid: Floats


@dataclass(frozen=True)
class Estimate:
    """One number with its interval."""

    point: float
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True)
class Landmark:
    """When a peak or trough of the template will come, and how high it will be."""

    kind: Literal["peak", "trough"]
    template_time: float
    level: float
    time: Estimate
    value: Estimate


@dataclass(frozen=True)
class Typicality:
    """A conformal p-value for the observed part: small when it is unlike the history."""

    p_value: float


@dataclass(frozen=True)
class Notice:
    """A warning that comes with a prediction."""

    code: str
    message: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction:
    """The bands for one partly observed curve. A band that was not made is None.

    Attributes:
        observed: the observation on the grid, NaN where there is none.
    """

    grid: Floats
    observed: Floats
    pattern: Pattern
    forecast: Band | None
    amplitude: AmplitudeBand | None
    phase: PhaseBand | None
    landmarks: tuple[Landmark, ...]
    typicality: Typicality
    warnings: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as nested dictionaries and lists. Arrays stay arrays."""
        return {name: _plain(value) for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True, eq=False)
class Registration:
    """Complete curves split into the targets of the amplitude and the phase band.

    Attributes:
        amplitude: (n, T), each curve smoothed and aligned to the template.
        phase: (n, T), each curve's warp in grid units.
    """

    amplitude: Floats
    phase: Floats


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(entry) for entry in value]
    if hasattr(value, "__dataclass_fields__"):
        return {name: _plain(entry) for name, entry in vars(value).items()}
    return value
