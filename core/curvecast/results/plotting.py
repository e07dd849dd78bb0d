"""A prediction as a picture: one panel for each band."""

import sys
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from curvecast.arrays import Floats
from curvecast.results.bands import Band, GriddedBands

_INK, _FAINT = "#1f2933", "#7b8794"
_COLOURS = {"forecast": "#2563eb", "amplitude": "#0d9488", "phase": "#c2410c"}
_MONTH_STARTS = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334)


@dataclass(frozen=True)
class _Clock:
    """How grid units are shown: ticks with their date format, and the unit of being late."""

    ticks: tuple[int, ...]
    pattern: str
    lateness: str
    per_grid_unit: float


_CLOCKS = {
    "day": _Clock(tuple(range(0, 24, 3)), "%H:%M", "minutes", 60),
    "week": _Clock(tuple(range(0, 168, 24)), "%a %d", "hours", 1),
    "year": _Clock(_MONTH_STARTS, "%b", "days", 1),
}


def draw(prediction: GriddedBands) -> Figure:
    """Draw the bands that `prediction` has, above one another."""
    names = [name for name in _COLOURS if getattr(prediction, name) is not None]
    # A program that uses pyplot expects `plt.show()` to know the figure; others need no back end.
    make = sys.modules["matplotlib.pyplot"].figure if "matplotlib.pyplot" in sys.modules else Figure
    figure: Figure = make(figsize=(9, 0.6 + 2.7 * len(names)), layout="constrained")
    panels = dict(
        zip(names, figure.subplots(len(names), squeeze=False, sharex=True)[:, 0], strict=True)
    )
    grid, clock = prediction.grid, _clock(prediction)
    shown = 1 if prediction.closed is None else np.where(prediction.closed, np.nan, 1)
    if prediction.forecast:
        axes = panels["forecast"]
        _band(axes, "forecast", grid, prediction.forecast, scale=shown)
        marker = "." if prediction.pattern in ("sparse", "fragments") else ""
        axes.plot(grid, prediction.observed, color=_INK, marker=marker, label="observed")
        day = f", from {prediction.timestamps[0][:10]}" if prediction.timestamps else ""
        _label(axes, f"Forecast: the values{day}", prediction.unit)
    if prediction.amplitude:
        axes = panels["amplitude"]
        _band(axes, "amplitude", grid, prediction.amplitude, scale=shown)
        axes.plot(grid, prediction.amplitude.template * shown, "--", color=_FAINT, label="template")
        _label(axes, "Amplitude: how high, on the template's clock", prediction.unit)
    if prediction.phase:
        axes, knots = panels["phase"], prediction.phase.grid
        _band(axes, "phase", knots, prediction.phase, knots, clock.per_grid_unit if clock else 1)
        axes.axhline(0, linestyle="--", color=_FAINT, label="on time")
        unit = clock.lateness if clock else "grid units"
        _label(axes, "Phase: later (+) or earlier (−) than the template", unit)
    if clock:
        _clock_ticks(panels[names[-1]], prediction, clock)
    return figure


def _band(
    axes: Axes,
    name: str,
    times: Floats,
    band: Band,
    origin: Floats | float = 0,
    scale: Floats | float = 1,
) -> None:
    for rank, interval in enumerate(sorted(band.intervals, key=lambda entry: -entry.level)):
        axes.fill_between(
            times,
            (interval.lower - origin) * scale,
            (interval.upper - origin) * scale,
            color=_COLOURS[name],
            alpha=min(0.16 + 0.06 * rank, 0.4),
            linewidth=0,
            label=f"{100 * interval.level:g}% {band.coverage}",
        )
    axes.plot(times, (band.point - origin) * scale, color=_COLOURS[name], label="predicted")


def _label(axes: Axes, title: str, unit: str | None) -> None:
    axes.set_title(title, loc="left", fontsize=11)
    axes.set_ylabel(unit or "", parse_math=False)
    axes.margins(x=0)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def _clock(prediction: GriddedBands) -> _Clock | None:
    if not prediction.timestamps:
        return None
    first, last = (datetime.fromisoformat(prediction.timestamps[k][:10]) for k in (0, -1))
    days = (last - first).days
    return _CLOCKS["day" if days < 2 else "week" if days < 8 else "year"]


def _clock_ticks(axes: Axes, prediction: GriddedBands, clock: _Clock) -> None:
    grid, stamps = prediction.grid, prediction.timestamps or ()

    def text(tick: float, _: int | None) -> str:
        slot = min(int(np.searchsorted(grid, tick - 1e-9)), len(grid) - 1)
        return datetime.fromisoformat(stamps[slot]).strftime(clock.pattern)

    slots = np.unique(np.searchsorted(grid, np.array(clock.ticks) - 1e-9))
    axes.set_xticks(grid[slots[slots < len(grid)]])
    axes.xaxis.set_major_formatter(FuncFormatter(text))
