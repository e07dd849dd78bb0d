"""The processor time of a live reading with three covariates and without, on a simulated year."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from urllib.parse import urlencode

import numpy as np

from benchmarks.covariate_trial.datasets import Informed
from benchmarks.live_trial.trial import Sensor
from benchmarks.serving import as_json, serving
from benchmarks.tables import show
from benchmarks.timing import race, use_one_core
from curvecast.cache import MemoryCache
from curvecast.evaluation.simulated import traffic

DAYS, POINTS = 365, 96
_READINGS = {
    "a reading and three bands": {},
    "the same with a horizon of 24 hours": {"horizon": "24h"},
    "a reading and the forecast alone": {"bands": ["forecast"]},
}
_SEEN = range(POINTS // 12, POINTS, POINTS // 12)
_MOST = 1.5
_FITTED_DAYS = 7
_SERVED_DAYS, _TURNS_IN_A_DAY = 8, 12
_STEP = np.timedelta64(1440 // POINTS, "m")


def run() -> Iterator[str]:
    """Print the table, and yield each requirement that is missed."""
    series = _simulated()
    choices = {"without": (), "with": series.real}
    served = {f"the service, {row}": _served(series, query) for row, query in _READINGS.items()}
    use_one_core()
    rows = dict(served)
    for row, options in _READINGS.items():
        work = {name: _readings(series, names, options) for name, names in choices.items()}
        timings = race(work, rounds=30, turn_seconds=0, clock=time.process_time).values()
        rows[f"the library, {row}"] = [timing.seconds / len(_SEEN) for timing in timings]
    rows["a new day's fit, of the forecast alone"] = _fits(series)
    table = [["CPU in ms", "Without", "With three covariates", "Ratio"]]
    for row, (plain, informed) in rows.items():
        table.append(
            [row, f"{1e3 * plain:.2f}", f"{1e3 * informed:.2f}", f"{informed / plain:.2f}"]
        )
    show(f"{DAYS} simulated days of {POINTS} slots.", table)
    for row in (*served, f"the library, {next(iter(_READINGS))}"):
        plain, informed = rows[row]
        if informed > _MOST * plain:
            yield f"{row}: covariates take over {_MOST} times the CPU"


def _simulated() -> Informed:
    random, count = np.random.default_rng(0), DAYS + max(_FITTED_DAYS, _SERVED_DAYS) + 2
    heat, wind, damp = random.normal(size=(3, count, POINTS)).cumsum(axis=2) / np.sqrt(POINTS)
    curves = traffic(count, POINTS) * np.exp(0.1 * (heat - wind - (damp > 0.5)))
    known = {"heat": heat, "wind": wind, "sky": np.where(damp > 0.5, "rain", "dry")}
    sensor = Sensor("simulated", np.datetime64("2024-01-01") + np.arange(count), curves, "US")
    return Informed(sensor, known, tuple(known))


def _served(series: Informed, query: dict) -> list[float]:
    """Return a server's seconds to store a reading and answer, without covariates and with them.

    Two series take turns. Each is short, since the machine's speed drifts, but several readings
    long, since the clock counts hundredths of a second.
    """
    times = (series.sensor.dates[0] + np.arange(series.sensor.curves.size) * _STEP).astype(str)
    values, seconds = series.sensor.curves.ravel(), {"without": 0.0, "with": 0.0}
    with serving() as service:

        def answer(name: str, first: int, stop: int) -> None:
            body = {"times": times[first:stop].tolist(), "values": values[first:stop].tolist()}
            service.call(f"/v1/collections/{name}/readings", as_json(body))
            service.call(f"/v1/collections/{name}/forecast?{urlencode(query, doseq=True)}")

        for name in seconds:
            service.store_days(name, series.sensor.curves[:DAYS])
        known = {name: curves.ravel().tolist() for name, curves in series.covariates.items()}
        body = as_json({"times": times.tolist(), "values": known})
        service.call("/v1/collections/with/covariates", body)
        for midnight in range(DAYS * POINTS, (DAYS + _SERVED_DAYS) * POINTS, POINTS):
            for name in seconds:
                answer(name, midnight - 1, midnight + 1)
                service.wait_for_jobs()
                answer(name, midnight + 1, midnight + 2)  # A horizon is fitted when it is asked.
            for turn in np.array_split(midnight + np.arange(2, POINTS - 1), _TURNS_IN_A_DAY):
                for name in seconds:
                    before = service.cpu_seconds()
                    for slot in turn:
                        answer(name, slot, slot + 1)
                    seconds[name] += service.cpu_seconds() - before
    return [total / _SERVED_DAYS / (POINTS - 3) for total in seconds.values()]


def _readings(series: Informed, names: tuple[str, ...], options: dict) -> Callable[[], object]:
    """Return work that answers a reading every two hours of a day that is fitted already."""
    known = {name: series.covariates[name][DAYS : DAYS + 2].ravel() for name in names}
    predict = partial(
        series.fitted_before(DAYS, MemoryCache()).predict, covariates=known, **options
    )
    today = series.sensor.curves[DAYS]
    predict(today[:1])
    return lambda: [predict(today[:seen]) for seen in _SEEN]


def _fits(series: Informed) -> list[float]:
    """Return the median seconds without and with, which leaves out the tuning of one day in 28."""
    choices = [(names, MemoryCache(), []) for names in ((), series.real)]
    for day in range(DAYS, DAYS + _FITTED_DAYS):
        for names, cache, seconds in choices:
            model, start = series.fitted_before(day, cache), time.process_time()
            model.predict([], bands=["forecast"], covariates=series.known_on(day, names))
            seconds.append(time.process_time() - start)
    return [float(np.median(seconds)) for _, _, seconds in choices]
