"""What a request will cost, and its refusal, with what to lower, if that is past the limits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import orjson

from curvecast import Method
from curvecast.conformal.paper import QUANTILES
from curvecast.options import MAX_PERIODS_AHEAD, SUMMARY_OPTIONS
from curvecast.series import SeriesSpec
from curvecast.targets.cost import Cost, Workload, estimate, registration
from curvecast.targets.engines import is_adaptive
from curvecast.targets.lengths import checked_length, period_length
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.errors import TooCostly
from curvecast_server.predictions.closed_slots import empty_history, summaries_asked
from curvecast_server.settings import Settings

_DEFAULT_METHOD = Method()
_NUMBER, _CELL = Cost(2e-7, 60), Cost(1.2e-6, 90)
"""Of writing one number of a JSON answer, and one cell of a table."""
_OTHER_COLUMNS = 5
"""What the time, the observed value and the point come to, in numbers."""
_AUTO_WINDOWS = {"week": 15}
_WORTH_NAMING = 0.85
"""An option is named if lowering it alone leaves less than this share of the excess."""


@dataclass(frozen=True)
class Demand:
    """A prediction's work, and the size of its answer, for each of so many `sensors`."""

    work: Workload
    levels: int
    quantiles: int
    samples: int
    is_table: bool
    sensors: int = 1

    @classmethod
    def of(
        cls,
        settings: CollectionSettings,
        curves: int,
        seen: int,
        options: Mapping[str, Any],
        *,
        is_table: bool = False,
    ) -> "Demand":
        """Take the options of `Forecaster.predict`, for a collection of so many curves."""
        method = options.get("method") or _DEFAULT_METHOD
        quantiles = options.get("quantiles") or ()
        shares = [*options["levels"], *quantiles, *(1 - share for share in quantiles)]
        work = Workload(
            curves=min(curves, settings.max_history),
            points=0 if settings.points is None else len(settings.points),
            seen=seen,
            is_live=is_adaptive(options["adaptive"], method, is_series=settings.is_series),
            bands=options["bands"] or Workload.bands,
            method=method,
            level=max((share for share in shares if 0 < share < 1), default=0.5),
            covariates=len(options.get("covariates") or ()),
            windows=_windows(settings, options),
            following=_following(settings.spec, options),
        )
        samples = options.get("samples") or 0
        return cls(work, len(options["levels"]), len(quantiles), samples, is_table)

    def cost(self) -> Cost:
        """A fleet's sensors are fitted in turn and within its own time, but written together."""
        work, edges = self.work, 2 * self.levels + _OTHER_COLUMNS
        others = sum(work.knots if b == "phase" else work.points for b in work.bands)
        forecast = work.points * (1 + work.following)
        numbers = edges * (others + forecast - work.points)
        numbers += (self.quantiles + self.samples) * forecast
        written = (_CELL if self.is_table else _NUMBER) * (numbers * self.sensors)
        return estimate(work) + written

    def affordable(self, settings: Settings) -> Cost:
        """Return the cost.

        Raises:
            TooCostly: if it is past a limit.
        """
        cost = self.cost()
        if (excess := _excess(cost, settings)) > 1:
            left = {way: _excess(less.cost(), settings) for way, less in self._lowered()}
            ways = sorted(left, key=left.__getitem__)
            worthwhile = [way for way in ways if left[way] < max(1, _WORTH_NAMING * excess)]
            _check(cost, settings, ", or ".join(worthwhile[:4] or ways[:1]))
        return cost

    def _lowered(self) -> Iterator[tuple[str, "Demand"]]:
        """Yield each remedy, with the demand that is left once it is taken."""
        work, method = self.work, self.work.method
        few = method.bandwidths and method.bandwidths[: len(QUANTILES)]
        changes: dict[str, dict[str, Any]] = {
            "lower method.phase_knots": {"method": replace(method, phase_knots=None)},
            "give fewer method.bandwidths": {"method": replace(method, bandwidths=few)},
            "leave out method.tuning": {"method": replace(method, tuning="holdout")},
            "choose another method.distance": {"method": replace(method, distance=None)},
            "ask for fewer bands": {"bands": list(work.bands)[:1]},
            "ask for fewer windows": {"windows": 0},
            "shorten the horizon or end the windows sooner": {"following": 0},
            "ask for no level or quantile so near to 1": {"level": min(work.level, 0.99)},
            "use fewer covariates": {"covariates": 0},
            "lower the collection's max_history": {"curves": work.curves // 2},
        }
        for way, change in changes.items():
            yield way, replace(self, work=replace(work, **change))
        yield "ask for fewer levels", replace(self, levels=1)
        yield "ask for fewer quantiles", replace(self, quantiles=0)
        yield "lower samples", replace(self, samples=0)
        yield "lower limit", replace(self, sensors=1)


def check_registration(curves: int, points: int, settings: Settings) -> None:
    """Raise `TooCostly` if so many curves take too much to align, and to write as two bands."""
    cost = registration(curves, points) + _NUMBER * (2 * curves * points)
    _check(cost, settings, "send fewer curves at once")


def _check(cost: Cost, settings: Settings, remedy: str) -> None:
    """Raise `TooCostly`, with the remedy, if a cost is past a limit."""
    if cost.seconds > settings.max_request_seconds:
        needs = f"{cost.seconds:,.1f} s, and CURVECAST_MAX_REQUEST_SECONDS"
        limit = settings.max_request_seconds
    elif cost.bytes > settings.max_request_mb << 20:
        needs = f"{cost.bytes / 2**20:,.0f} MiB, and CURVECAST_MAX_REQUEST_MB"
        limit = settings.max_request_mb
    else:
        return
    raise TooCostly(f"This would take about {needs} is {limit:g}; {remedy}.")


def _excess(cost: Cost, settings: Settings) -> float:
    """Return the larger of the cost's two shares of their limits."""
    most_bytes = settings.max_request_mb << 20
    return max(cost.seconds / settings.max_request_seconds, cost.bytes / most_bytes)


def _windows(settings: CollectionSettings, options: Mapping[str, Any]) -> int:
    """`auto` is the period and its peaks, of which a week may have two a day."""
    if not (windows := options["windows"]):
        return any(options[name] for name in SUMMARY_OPTIONS)
    texts = ",".join(window if isinstance(window, str) else "" for window in windows)
    return 1 + texts.count(",") + ("auto" in texts) * _AUTO_WINDOWS.get(settings.period or "", 3)


def _following(spec: SeriesSpec | None, options: Mapping[str, Any]) -> int:
    if spec is None or not (options["horizon"] or options["windows"]):
        return 0
    return _periods_reached(spec, options["horizon"], orjson.dumps(options["windows"]))


@lru_cache(maxsize=256)
def _periods_reached(spec: SeriesSpec, horizon: float | str | None, windows: bytes) -> int:
    history, reached = empty_history(spec), 0.0
    if horizon:
        reached = -(-checked_length("horizon", horizon, history, "24h") // period_length(history))
    options = dict.fromkeys(SUMMARY_OPTIONS) | {"windows": orjson.loads(windows)}
    asked = summaries_asked(spec, options)
    reached = max(reached, (asked.stop - 1) // len(spec.grid) if asked else 0)
    return int(min(reached, MAX_PERIODS_AHEAD))
