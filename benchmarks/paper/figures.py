"""The paper's figures, redrawn. Every example is the first or last curve, never a chosen one."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.paper.datasets import Years
from benchmarks.paper.examples import DAYS_SEEN, ON_YEARS, SMOOTHINGS, Answers
from benchmarks.paper.simulations import PATTERNS, PHASE, POINTWISE, VARIATION, Results
from benchmarks.paper.trials import LEVEL, Answer
from curvecast import Forecaster

_BLUE = "#1f6fb5"
_COMPARED = ("SoF", "FoF", "FFCP", "default forecast", "SFCP", "default amplitude")


def coverage_over_time(results: Results) -> Figure:
    """Simulation 1: coverage and length at each time, without and with phase variation."""
    figure, axes = _panels(2, 2, width=4.2)
    for (coverage, length), (phase, setting) in zip(axes, VARIATION.items(), strict=True):
        for case in POINTWISE:
            if case.phase != phase or case.name not in _COMPARED:
                continue
            answers = [answer for shared in results[case] for answer in shared]
            lengths = np.mean([answer.lengths for answer in answers], axis=0)
            covered = np.mean([answer.covered for answer in answers], axis=0)
            certain = lengths == 0
            coverage.plot(answers[0].grid, np.where(certain, np.nan, covered), label=case.name)
            length.plot(answers[0].grid, np.where(certain, np.nan, lengths))
        coverage.axhline(LEVEL, color="black", linewidth=0.7, linestyle=":")
        coverage.set(title=f"Coverage (phase variation: {setting})", ylim=(0, 1))
        length.set(title=f"Mean length (phase variation: {setting})")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return figure


def simulated_bands(results: Results) -> Figure:
    """Simulations 1 to 3: the bands for the first new curve with phase variation."""
    rows = (
        [case for case in POINTWISE if case.phase and case.name in _COMPARED],
        PATTERNS,
        [case for case in PHASE if case.name in ("SFCPP", "default, 100 knots")],
    )
    figure, axes = _panels(len(rows), len(_COMPARED))
    for row, cases, setting in zip(axes, rows, ("U = 0.5", "{}", "U = {}"), strict=True):
        for panel, case in zip(row, cases, strict=True):
            _draw(panel, f"{case.name}\n{setting.format(case.setting)}", results[case][0][0])
    return figure


def real_bands(examples: Mapping[str, Answers]) -> Figure:
    """Example 1: the bands for each data set's last curve."""
    figure, axes = _panels(len(examples), len(_COMPARED))
    for row, (example, answers) in zip(axes, examples.items(), strict=True):
        row[0].set_ylabel(example)
        for panel, name in zip(row, _COMPARED, strict=True):
            _draw(panel, name, answers[name][-1])
    return figure


def temperature_bands(years: Years) -> Figure:
    """Example 2: the amplitude and phase of the open year, seen until 13 March."""
    figure, axes = _panels(2, len(SMOOTHINGS), width=3.4)
    days, seen = np.arange(1.0, 1 + len(years.current)), years.current[:DAYS_SEEN]
    for (above, below), (name, smoothing) in zip(axes.T, SMOOTHINGS.items(), strict=True):
        model = Forecaster(smoothing=smoothing).fit(years.complete, days)
        methods = {contender.band: contender.method for contender in ON_YEARS[name].values()}
        amplitude = model.predict(seen, bands=["amplitude"], method=methods["amplitude"]).amplitude
        phase = model.predict(seen, bands=["phase"], method=methods["phase"]).phase
        above.plot(days[:DAYS_SEEN], seen, ".", color="black", markersize=2)
        for panel, grid, band, base in (
            (above, days, amplitude, 0),
            (below, phase.grid, phase, phase.grid),
        ):
            (interval,) = band.intervals
            _band(panel, grid, np.array([band.point, interval.lower, interval.upper]) - base)
        above.set(title=f"Amplitude of {years.current_year}, {name} (°F)", ylim=(0, 110))
        below.set(title=f"Phase, {name} (days late)", xlabel="Day of the year")
        below.axhline(0, color="black", linewidth=0.7, linestyle=":")
    return figure


def _panels(rows: int, columns: int, width: float = 1.85) -> tuple[Figure, np.ndarray]:
    figure = Figure((width * columns, 2.2 * rows), layout="constrained")
    return figure, figure.subplots(
        rows, columns, sharex=True, sharey="row" if columns > 2 else False
    )


def _draw(panel: Axes, title: str, answer: Answer) -> None:
    _band(panel, answer.grid, (answer.point, answer.lower, answer.upper))
    panel.plot(answer.grid, answer.target, color="black", linewidth=1)
    panel.set_title(title)


def _band(panel: Axes, grid: np.ndarray, edges: Sequence[np.ndarray]) -> None:
    point, lower, upper = edges
    panel.fill_between(grid, lower, upper, color=_BLUE, alpha=0.28, linewidth=0)
    panel.plot(grid, point, color=_BLUE, linewidth=1)
