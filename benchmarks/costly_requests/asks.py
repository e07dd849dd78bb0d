"""Requests in JSON and queries, on simulated histories, on both sides of the limits on cost."""

import io
from functools import partial

import numpy as np
import orjson
import pandas as pd

from benchmarks.costly_requests.case import Body, Case
from benchmarks.costly_requests.files import COLLECTION, FLEET, START
from curvecast.evaluation.simulated import traffic

C, F = "/v1/collections/c", "/v1/fleets/f"
_LEVELS = np.linspace(0.5, 0.9, 20).round(3).tolist()
_QUANTILES = np.linspace(0.05, 0.95, 99).round(3).tolist()


def _json(**fields: object) -> Body:
    """A field may be a function, so that a large one is made only if it is sent."""
    return lambda: orjson.dumps(
        {name: value() if callable(value) else value for name, value in fields.items()},
        option=orjson.OPT_SERIALIZE_NUMPY,
    )


def _parquet(table: pd.DataFrame) -> bytes:
    table.rename(columns=str).to_parquet(file := io.BytesIO(), index=False)
    return file.getvalue()


def _plain(curves: int, points: int) -> tuple[Case]:
    def body() -> bytes:
        return _parquet(pd.DataFrame(traffic(curves, points).round()))

    return (Case(200, f"{COLLECTION}?layout=rows&max_history=5000", body),)


def _timed(path: str, days: int, points: int, sensors: int = 1) -> tuple[Case]:
    def body() -> bytes:
        times = pd.date_range("2024-01-01", periods=days * points, freq=f"{1440 // points}min")
        columns = {f"s{k}": traffic(days, points, k).ravel().round() for k in range(sensors)}
        return _parquet(pd.DataFrame({"time": times, **columns}))

    return (Case(200, path, body),)


def _predict(status: int, before: tuple[Case], **options: object) -> Case:
    return Case(
        status, f"{C}/predictions", _json(observation={"values": [900] * 40}, **options), before
    )


def _tuned(bandwidths: int, **more: object) -> dict[str, object]:
    return {"tuning": "local", "bandwidths": np.geomspace(50, 2000, bandwidths), **more}


def _query(**lists: list[object]) -> str:
    return "".join(f"&{name}={','.join(map(str, items))}" for name, items in lists.items())


def _curves(count: int, points: int) -> list[dict[str, object]]:
    return [{"values": [k % 9] * (points - 1) + [1]} for k in range(count)]


def _times(count: int, step: int) -> np.ndarray:
    return START + step * np.arange(count)


MANY, FINE, MOST = _plain(2000, 96), _plain(1000, 10_080), _plain(5000, 96)
MINUTES, CITY = _timed(COLLECTION, 730, 1440), _timed(FLEET, 14, 96, 1000)
_WEEK = f"{C}/forecast?bands=forecast&horizon=7d"
_WINDOWS = _query(windows=[f"{k}-192" for k in range(24)], thresholds=list(range(20)))
_ALL = _query(levels=_LEVELS, quantiles=_QUANTILES)
_ONES = partial(np.ones, 200_000)

CASES = {
    "predict, 10,000 knots and 50 bandwidths": _predict(
        422, MANY, levels=_LEVELS, method=_tuned(50, phase_knots=10_000)
    ),
    "predict, 5,000 knots and 25 bandwidths": _predict(
        200, MANY, levels=_LEVELS, method=_tuned(25, phase_knots=5000)
    ),
    "predict, 1,000 curves of 10,080 points": _predict(200, FINE),
    "predict, the same with 24 windows": _predict(422, FINE, windows=["0-10080"] * 24),
    "predict, 5,000 curves and 4 windows": _predict(200, MOST, windows=["0-30"] * 4),
    "predict, 5,000 curves replayed": _predict(422, MOST, adaptive=True, levels=[0.9997]),
    "template of 10,080 points": Case(200, f"{C}/template", before=FINE),
    "register 2,000 curves of 10,080 points": Case(
        422, f"{C}/registrations", _json(curves=partial(_curves, 2000, 10_080)), FINE
    ),
    "list 1,000 curves of 10,080 points": Case(200, f"{C}/curves?limit=1000", before=FINE),
    "backtest, 50 bandwidths": Case(422, f"{C}/backtests", _json(method=_tuned(50)), MOST),
    "forecast, a week of minutes, 24 windows": Case(200, _WEEK + _WINDOWS, before=MINUTES),
    "forecast, the same in 140 columns": Case(422, f"{_WEEK}&format=rows{_ALL}", before=MINUTES),
    "quality of two years of minutes": Case(200, f"{C}/quality", before=MINUTES),
    "change their step": Case(200, C, _json(step="1min", period="week"), MINUTES, "PATCH"),
    "retract them": Case(200, f"{C}/readings?from=2020-01-01", None, MINUTES, "DELETE"),
    "store 100,000 curves": Case(
        201, "/v1/collections", _json(name="c", curves=partial(_curves, 100_000, 300))
    ),
    "store 200,000 readings over 20 years": Case(
        200, f"{C}/readings", _json(times=partial(_times, 200_000, 3000), values=_ONES), MINUTES
    ),
    "store 200,000 covariates over 20 years": Case(
        200,
        f"{C}/covariates",
        _json(times=partial(_times, 200_000, 3000), values=lambda: {"heat": _ONES()}),
        MINUTES,
    ),
    "fleet, a week of 1,000 as a table": Case(
        200, f"{F}/forecast?horizon=7d&format=csv", None, CITY
    ),
    "fleet, the same in 140 columns": Case(
        422, f"{F}/forecast?horizon=7d&format=csv{_ALL}", before=CITY
    ),
    "fleet, 1,000 samples each": Case(422, f"{F}/forecast?samples=1000", before=CITY),
    "fleet, gauges with 20 thresholds": Case(
        200, f"{F}/metrics?level=0.8{_query(thresholds=list(range(20)))}", before=CITY
    ),
}
