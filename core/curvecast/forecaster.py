"""Fit a history once, predict many times."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass
from datetime import date
from numbers import Integral
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from curvecast._runtime.cache import ArrayCache, MemoryCache
from curvecast.arrays import Dates, Floats
from curvecast.conformal.question import Question
from curvecast.conformal.ranks import check_levels
from curvecast.conformal.workspace import Workspace
from curvecast.data.calendar import Calendar, as_dates, following, period_numbers
from curvecast.data.covariates import Covariates, encode
from curvecast.data.curves import check_curves, check_grid
from curvecast.data.history import History
from curvecast.data.observation import observe
from curvecast.elastic.options import AlignmentOptions
from curvecast.errors import InvalidOption, NotFitted, TooFewCurves
from curvecast.evaluation.backtesting import run_backtest
from curvecast.evaluation.records import Record
from curvecast.evaluation.scores import Backtest, CovariateUse, Scheme
from curvecast.evaluation.trial import plan_trial
from curvecast.live.covariates.usable import usable
from curvecast.live.engine import LiveEngine
from curvecast.live.fit import PeriodFit
from curvecast.options import (
    MAX_PERIODS_AHEAD,
    BandName,
    Bounds,
    Coverage,
    Method,
    Thresholds,
    Windows,
    check_choice,
)
from curvecast.results.prediction import Notice, Prediction, Registration
from curvecast.targets.adaptive import Adaptive
from curvecast.targets.ahead import Horizon
from curvecast.targets.alignment import Alignment, clip
from curvecast.targets.answer import Wanted, answer
from curvecast.targets.bands import Bands
from curvecast.targets.draws import Draws
from curvecast.targets.engines import Engine, is_adaptive
from curvecast.targets.exact import Exact
from curvecast.targets.notices import group_notices, input_notices, missing_notices
from curvecast.targets.requirements import possible_bands
from curvecast.targets.summaries.request import SummaryRequest, WindowsOnClock

_Date: TypeAlias = date | np.datetime64 | str

_DEFAULT_METHOD = Method()
_NARROWED_HISTORIES = 4


class Forecaster:
    """Conformal bands for the values, amplitude and phase of a partly observed curve.

    Args:
        smoothing: before alignment: `auto`, `none`, or a basis such as `fourier:15`, `spline:20`.
        penalty: on warping; 0 aligns freely. `auto` is chosen for a series, and else 0.
        aligner: `native`, or `fdasrsf`, the slower reference.
        seed: picks the split into training and calibration parts.
        bounds: for the value bands; `auto` is a minimum of 0 while no value is negative.
        cache: where fitted state is kept; by default, up to 256 MiB in this object.

    >>> from curvecast.evaluation.simulated import two_peaks
    >>> *history, today = two_peaks(101)
    >>> prediction = Forecaster().fit(history).predict(today[:40], levels=[0.9])
    >>> prediction.pattern, prediction.forecast.guarantee
    ('interval', 'finite_sample')
    >>> [landmark.kind for landmark in prediction.landmarks]
    ['peak', 'trough', 'peak']
    """

    def __init__(
        self,
        *,
        smoothing: str = "auto",
        penalty: float | Literal["auto"] = "auto",
        aligner: Literal["native", "fdasrsf"] = "native",
        seed: int = 0,
        bounds: Bounds | Literal["auto"] = "auto",
        cache: ArrayCache | None = None,
    ) -> None:
        if not isinstance(seed, Integral):
            raise InvalidOption(f"seed is {seed!r}; use a whole number.")
        if not isinstance(bounds, Bounds) and bounds != "auto":
            raise InvalidOption(f"bounds is {bounds!r}; use 'auto' or Bounds(min, max).")
        self._options: AlignmentOptions = AlignmentOptions(
            smoothing=smoothing, penalty=penalty, aligner=aligner
        )
        self._seed: int = int(seed)
        self._bounds: Bounds | Literal["auto"] = bounds
        self._cache: ArrayCache = MemoryCache() if cache is None else cache
        self._alignments: dict[str | None, Alignment] = {}
        self._narrowed: dict[bytes, Forecaster] = {}

    def fit(
        self,
        curves: ArrayLike,
        grid: ArrayLike | None = None,
        *,
        ids: Iterable[str] | None = None,
        groups: Iterable[str | None] | None = None,
        covariates: Iterable[Covariates | None] | None = None,
        calendar: Calendar | None = None,
    ) -> Self:
        """Take a history. The work is done by the first prediction that needs it, and kept.

        Args:
            curves: (n, T), with no gaps.
            grid: (T,), increasing; by default even steps over [0, 1].
            ids: a name for each curve, which the split follows. The order never matters to it.
            groups: a label for each curve. Days without any are `weekday` or `weekend`.
            covariates: for each curve, what is known in advance, by name: a number, a label, or
                T of either, with None or NaN where one is unknown.
            calendar: the curves' dates, if they are a series.
        """
        points = None if grid is None else check_grid(grid)
        matrix = check_curves(curves, None if points is None else len(points))
        history = History.of(
            np.linspace(0, 1, matrix.shape[1]) if points is None else points,
            matrix,
            ids=ids,
            groups=groups,
            covariates=covariates,
            calendar=calendar,
            seed=self._seed,
        )
        return self._take(history)

    def predict(
        self,
        values: ArrayLike,
        times: ArrayLike | None = None,
        *,
        levels: float | Iterable[float] = (0.9,),
        bands: Iterable[BandName] | None = None,
        coverage: Coverage = "pointwise",
        group: str | None = None,
        covariates: Covariates | None = None,
        start: _Date | None = None,
        adaptive: bool | None = None,
        method: Method | None = None,
        quantiles: float | Iterable[float] | None = None,
        samples: int | None = None,
        phase_coverage: Coverage = "simultaneous",
        windows: Windows | WindowsOnClock | None = None,
        thresholds: Thresholds | None = None,
        below: Thresholds | None = None,
        peak_span: float | str | None = None,
        horizon: float | str | Horizon | None = None,
    ) -> Prediction:
        """Predict the rest of a partly observed curve.

        Args:
            values: from the grid's start, or at `times`. NaN, None and the tail are unobserved.
            times: in grid units, on the grid or off it. Times off it cost `finite_sample`.
            levels: the probabilities with which the bands are to cover.
            bands: by default all that the history is large enough for.
            coverage: of the forecast and amplitude.
            group: learn from this group alone, with its own template and guarantee.
            covariates: the new curve's. Only the names given here are used; one that the history
                cannot teach anything about is left out, with a warning. Those that are curves may
                run on through the following periods, with T values for each.
            start: in a series, the new period's first date; by default it follows the history.
                No band learns from that period itself, and if `adaptive`, none from later ones.
            adaptive: follow drift, with the live engine. On for a series, unless `method` asks for
                the paper's samples. Without a calendar, the curves' order is taken as time.
            method: the smoother and its options.
            quantiles: probabilities, for which the forecast gets one-sided bounds.
            samples: how many whole paths over the unobserved points to give.
            phase_coverage: of the phase band, which `fisher_rao` always makes simultaneous.
            windows: ranges in grid units to give `summaries` of, as `[(6, 10)]` or `"6-10,12-24"`.
                `auto` is the whole period, and then a window round each peak of the template.
            thresholds, below: values for which each summary gives the chance of going above them,
                and below them. With no `windows`, there is one summary of the whole period.
            peak_span: peaks and exceedance are of the moving mean over this span, in grid units,
                or in a series a duration such as `1h`. By default one slot.
            horizon: gives `ahead`, a band of this length from the slot after the last one seen:
                a duration such as `24h`, or grid units, up to seven periods. It needs a series and
                the live engine, and so do `windows` that lie in the following periods.

        Raises:
            TooFewCurves: if a band that was named, or every band, has no finite valid form.
        """
        offered, method = self._alignment(group).history, method or _DEFAULT_METHOD
        if not isinstance(method, Method):
            raise InvalidOption("method must be a curvecast.Method, such as Method(bandwidth=0.1).")
        check_choice("coverage", coverage, Coverage)
        check_choice("phase_coverage", phase_coverage, Coverage)
        levels = check_levels(levels)
        observation, first_date = observe(offered.grid, values, times), self._start(start)
        adaptive = is_adaptive(adaptive, method, is_series=offered.calendar is not None)
        span = None if horizon is None else Horizon.checked(horizon, offered, observation)
        if span and not adaptive:
            raise InvalidOption("horizon needs the live engine; set adaptive to true.")
        draws = Draws.checked(quantiles, samples, len(span or observation.window.unobserved))
        reach = MAX_PERIODS_AHEAD if adaptive and offered.calendar else 0
        asked = SummaryRequest.checked(offered, windows, thresholds, below, peak_span, reach)
        model = self._known_for(first_date, earlier_only=adaptive)
        holder = _holder(group, None if model is self else first_date, adaptive)
        notices: list[Notice] = []
        wanted = possible_bands(bands, max(levels), model._count(group), holder, notices)
        alignment = model._alignment(group).on(first_date, adaptive=adaptive)
        history = alignment.history
        draws.check_possible(wanted, len(history), holder)
        if span and "forecast" not in wanted:
            raise InvalidOption("horizon continues the forecast; add it to the bands.")
        known = encode(covariates, history.covariates)
        if adaptive:
            known = usable(known, history, observation.window)
        notices += input_notices(observation.window, known, method, adaptive=adaptive)
        stop = max(span.stop if span else 0, asked.stop if asked else 0)
        notices += group_notices(observation.window, group, stop)
        if method.smoother != "neighborhood":
            notices += missing_notices(observation.window, known, stop)
        question = Question(history, observation, known.values, first_date, method)
        work = Workspace.of(question, self._cache)
        engine: Engine = Exact(work, levels)
        if adaptive:
            fit = PeriodFit(question, alignment.bounds.min, max(*levels, draws.level), self._cache)
            engine = Adaptive(LiveEngine(work, fit), levels)
        unbounded = self._bounds == "auto" and (observation.values < 0).any()
        bounds = Bounds() if unbounded else alignment.bounds
        maker = Bands(engine, alignment, bounds, coverage, notices)
        return answer(maker, Wanted(wanted, phase_coverage, draws, span, asked))

    def template(
        self, group: str | None = None, *, date: _Date | None = None, adaptive: bool = True
    ) -> Floats:
        """Return the (T,) Karcher mean of the training part, which curves are aligned to.

        In a series it is that of the bands which `predict` gives with `date` as its `start`, and
        the same `adaptive`. Among days, each kind has its own.
        """
        alignment = self._alignment_on(date, group, adaptive)
        return clip(alignment.template().values, alignment.bounds).copy()

    def register(
        self,
        curves: ArrayLike,
        group: str | None = None,
        *,
        date: _Date | None = None,
        adaptive: bool = True,
    ) -> Registration:
        """Split complete (n, T) curves into what the amplitude and phase bands predict.

        All are aligned to one template, which the other arguments name as for `template`.
        """
        alignment = self._alignment_on(date, group, adaptive)
        return alignment.register(check_curves(curves, len(alignment.history.grid)))

    def backtest(
        self,
        *,
        scheme: Scheme = "rolling",
        cutoffs: ArrayLike | None = None,
        levels: float | Iterable[float] = (0.9,),
        bands: Iterable[BandName] | None = None,
        coverage: Coverage = "pointwise",
        group: str | None = None,
        adaptive: bool | None = None,
        method: Method | None = None,
        max_tests: int = 100,
        phase_coverage: Coverage = "simultaneous",
        progress: Callable[[int, int], None] | None = None,
        windows: Windows | None = None,
        thresholds: Thresholds | None = None,
        below: Thresholds | None = None,
        peak_span: float | str | None = None,
        horizon: float | str | None = None,
        covariates: CovariateUse = "with",
    ) -> Backtest:
        """Predict curves of the history from the others, and score the bands.

        Args:
            scheme: `rolling` predicts each of the latest curves from those before it, by date or
                in the order given; `shuffled` predicts random curves from the rest.
            cutoffs: in grid units; a test curve is seen before each. By default a quarter, half
                and three quarters of the grid.
            adaptive: as in `predict`, but never for `shuffled`.
            max_tests: the most curves to predict.
            progress: called with the curves done and their total, first with none done once every
                option has been checked. An exception that it raises ends the backtest.
            horizon: also score the forecast in each following period that this reaches.
            covariates: predict `with` the history's or `without` them; `compare` adds the scores
                without them to those with them.

        The other arguments are those of `predict`.
        """
        record = Record(Backtested(self))
        trial = plan_trial(
            record,
            scheme=scheme,
            cutoffs=cutoffs,
            levels=levels,
            bands=bands,
            coverage=coverage,
            group=group,
            adaptive=adaptive,
            method=method,
            max_tests=max_tests,
            phase_coverage=phase_coverage,
            windows=windows,
            thresholds=thresholds,
            below=below,
            peak_span=peak_span,
            horizon=horizon,
            covariates=covariates,
        )
        return run_backtest(record, trial, progress or (lambda done, total: None))

    def _take(self, history: History) -> Self:
        bounds = self._bounds
        if not isinstance(bounds, Bounds):
            bounds = Bounds() if (history.curves < 0).any() else Bounds(min=0.0)
        self._alignments = {None: Alignment(history, self._options, bounds, self._cache)}
        self._narrowed = {}
        return self

    def _known_for(self, start: Dates | None, *, earlier_only: bool) -> "Forecaster":
        """Return a forecaster of the periods that a prediction of the one at `start` may know."""
        history = self._alignment(None).history
        if start is None or history.calendar is None:
            return self
        period = period_numbers(start, history.calendar.period)
        known = history.arrival < period if earlier_only else history.arrival != period
        if known.all():
            return self
        # The dictionary is replaced and never changed, since threads may share a forecaster.
        key, kept = known.tobytes(), self._narrowed
        if key not in kept:
            others = list(kept.items())[1 - _NARROWED_HISTORIES :]
            narrowed = copy(self)._take(history.take(np.flatnonzero(known)))
            self._narrowed = kept = dict([*others, (key, narrowed)])
        return kept[key]

    def _count(self, group: str | None) -> int:
        history = self._alignment(None).history
        return len(history) if group is None else history.groups.count(str(group))

    def _alignment(self, group: str | None) -> Alignment:
        alignments = self._alignments
        if not alignments:
            raise NotFitted("Call fit(curves) first.")
        if group not in alignments:
            whole = alignments[None]
            history = whole.history.group(group)
            alignments[group] = Alignment(history, whole.options, whole.bounds, whole.cache)
        return alignments[group]

    def _alignment_on(self, date: _Date | None, group: str | None, adaptive: bool) -> Alignment:
        self._alignment(group)  # refuses a group that the whole history lacks
        start = self._start(date, "date")
        model = self._known_for(start, earlier_only=adaptive)
        if not model._count(group):
            holder = _holder(group, None if model is self else start, adaptive)
            raise TooFewCurves(f"A template needs at least 1 curve, but {holder} has none.", 1, 0)
        return model._alignment(group).on(start, adaptive=adaptive)

    def _start(self, start: _Date | None, name: str = "start") -> Dates | None:
        calendar = self._alignment(None).history.calendar
        if calendar is None:
            if start is not None:
                raise InvalidOption(f"{name} needs a series; pass a calendar to fit.")
            return None
        if start is None:
            if not len(calendar.starts):
                return None
            start = following(calendar.starts.max(), calendar.period)
        return as_dates([start], name)


@dataclass(frozen=True, eq=False)
class Backtested:
    """A forecaster as the `Predictor` of a backtest. It is not one of the library's names."""

    forecaster: Forecaster

    def predict(self, values: Floats, **options: Any) -> Prediction:
        return self.forecaster.predict(values, **options)

    def alignment(self, group: str | None) -> Alignment:
        return self.forecaster._alignment(group)

    def refit(self, history: History, cache: ArrayCache, *, signed: bool = False) -> "Backtested":
        other = copy(self.forecaster)
        other._cache = cache
        if signed and other._bounds == "auto":
            other._bounds = Bounds()
        return Backtested(other._take(history))


def _holder(group: str | None, left_out: Dates | None, adaptive: bool) -> str:
    """Return what messages call the curves that are learned from."""
    holder = "the history" if group is None else f"group {group!r}"
    if left_out is None:
        return holder
    return f"{holder} {'before' if adaptive else 'without'} {left_out[0]}"
