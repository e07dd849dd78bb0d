"""What a backtest asks, checked before any work."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from curvecast.arrays import Floats
from curvecast.conformal.ranks import check_levels
from curvecast.data.curves import as_floats
from curvecast.errors import InvalidOption
from curvecast.evaluation.folds import Fold, eligible_before, rolling_folds, shuffled_folds
from curvecast.evaluation.records import Record
from curvecast.evaluation.scores import CovariateUse, Scheme
from curvecast.options import (
    MAX_PERIODS_AHEAD,
    BandName,
    Coverage,
    Method,
    Thresholds,
    Windows,
    check_choice,
)
from curvecast.results.prediction import Notice
from curvecast.targets.engines import is_adaptive
from curvecast.targets.requirements import curves_needed, possible_bands
from curvecast.targets.summaries.request import SummaryRequest

MAX_CUTOFFS = 24


@dataclass(frozen=True, eq=False)
class Trial:
    """The folds, and what is asked of each test curve; `options` go to `Predictor.predict`.

    Attributes:
        leads: how many following periods the `horizon` reaches into, from the last cut-off.
    """

    scheme: Scheme
    folds: Sequence[Fold]
    cutoffs: Sequence[float]
    bands: Sequence[BandName]
    group: str | None
    options: dict[str, Any]
    notices: list[Notice]
    summaries: SummaryRequest | None
    horizon: float | str | None
    leads: int
    covariates: CovariateUse

    @property
    def periods(self) -> int:
        """How many the horizon or a window reaches into, with the tested one."""
        return 1 + max(self.leads, _leads_of_windows(self.summaries))


def plan_trial(
    record: Record,
    *,
    scheme: Scheme,
    cutoffs: ArrayLike | None,
    levels: float | Iterable[float],
    bands: Iterable[BandName] | None,
    coverage: Coverage,
    group: str | None,
    adaptive: bool | None,
    method: Method | None,
    max_tests: int,
    phase_coverage: Coverage = "simultaneous",
    windows: Windows | None = None,
    thresholds: Thresholds | None = None,
    below: Thresholds | None = None,
    peak_span: float | str | None = None,
    horizon: float | str | None = None,
    covariates: CovariateUse = "with",
) -> Trial:
    """Check the options of `Forecaster.backtest`, and cut the folds.

    A rolling fold knows at least a third as many curves as the largest does.
    """
    history, rolling = record.history, scheme == "rolling"
    count = len(history.group(group))
    check_choice("scheme", scheme, Scheme)
    check_choice("coverage", coverage, Coverage)
    check_choice("phase_coverage", phase_coverage, Coverage)
    check_choice("covariates", covariates, CovariateUse)
    if not (isinstance(max_tests, Integral) and max_tests > 0):
        raise InvalidOption(f"max_tests is {max_tests!r}; use a whole number above 0.")
    if adaptive and not rolling:
        raise InvalidOption("adaptive needs time order; use the rolling scheme, or drop it.")
    levels = check_levels(levels)
    eligible = np.array([group is None or name == str(group) for name in history.groups], bool)
    holder = "the history" if group is None else f"group {group!r}"
    if rolling:
        known = eligible_before(history.arrival, eligible, record.window)
        eligible &= record.testable()
        count = int(known[eligible].max(initial=-1)) + 1
        if record.window < len(history):
            holder += f", in a tested curve and the {record.window} before it,"
    notices: list[Notice] = []
    wanted = possible_bands(bands, max(levels), count, holder, notices, held_out=1)
    needed = max(curves_needed(name, max(levels)) for name in wanted)
    if rolling:
        testable = eligible & (known >= max(needed, count // 3))
        folds = rolling_folds(history.arrival, testable, record.window, max_tests)
    else:
        folds = shuffled_folds(eligible, needed, max_tests)
    options: dict[str, Any] = {"levels": levels, "coverage": coverage, "method": method}
    is_series = history.calendar is not None
    options["adaptive"] = rolling and is_adaptive(adaptive, method, is_series=is_series)
    options["phase_coverage"] = phase_coverage
    times = _check_cutoffs(cutoffs, history.grid)
    leads = 0 if horizon is None else _leads(record, horizon, times[-1])
    if leads and "forecast" not in wanted:
        raise InvalidOption("horizon continues the forecast; add it to the bands.")
    reach = MAX_PERIODS_AHEAD if history.calendar else 0
    summaries = SummaryRequest.checked(history, windows, thresholds, below, peak_span, reach)
    if (leads or _leads_of_windows(summaries)) and not options["adaptive"]:
        raise InvalidOption(
            "A horizon, or a window past the end of the period, needs the live engine; "
            "use the rolling scheme, with adaptive on."
        )
    options |= summaries.options if summaries else {}
    return Trial(
        scheme, folds, times, wanted, group, options, notices, summaries, horizon, leads, covariates
    )


def _leads(record: Record, horizon: float | str, cutoff: float) -> int:
    """Check a horizon, and count the following periods that it reaches from a cut-off."""
    grid = record.history.grid
    span = record.horizon(horizon, np.zeros(grid.searchsorted(cutoff)))
    if span is None or span.stop <= len(grid):
        raise InvalidOption(
            f"horizon is {horizon!r}, which reaches no following period from the cut-off "
            f"{cutoff:g}. Lengthen it, or drop it: the rest of the period is always scored."
        )
    return (span.stop - 1) // len(grid)


def _leads_of_windows(request: SummaryRequest | None) -> int:
    """Count the following periods that the windows reach into."""
    if request is None:
        return 0
    stops = [window.slots.stop for window in request.windows if window != "auto"]
    return (max(stops, default=1) - 1) // len(request.grid)


def _check_cutoffs(cutoffs: ArrayLike | None, grid: Floats) -> list[float]:
    """Return the cut-offs in order; by default a quarter, half and three quarters of the grid."""
    if cutoffs is None:
        cutoffs = grid[len(grid) * np.arange(1, 4) // 4]
    times = np.unique(as_floats(cutoffs, "cutoffs", InvalidOption))
    if not 1 <= len(times) <= MAX_CUTOFFS:
        raise InvalidOption(f"cutoffs must hold 1 to {MAX_CUTOFFS} times, in grid units.")
    for time in times:
        if not grid[0] <= time <= grid[-1]:
            raise InvalidOption(
                f"The cut-off {time:g} is outside the grid, "
                f"which runs from {grid[0]:g} to {grid[-1]:g}."
            )
    return list(map(float, times))
