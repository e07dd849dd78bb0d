"""The service's routes as methods."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self

import httpx
from pydantic import TypeAdapter

from curvecast import Method, Prediction
from curvecast.data.covariates import Covariates
from curvecast.evaluation.scores import Backtest, CovariateUse, Scheme
from curvecast.options import BandName, Coverage, Thresholds, Windows
from curvecast_client import covariates as timed
from curvecast_client.encoding import (
    File,
    Time,
    to_bytes,
    to_json,
    to_parquet,
    to_query,
    to_segment,
    to_span,
)
from curvecast_client.fleet import Fleet
from curvecast_client.jobs import Job, wait_for
from curvecast_client.options import (
    band_options,
    draw_options,
    horizon_options,
    phase_options,
    summary_options,
)
from curvecast_client.transport import send

if TYPE_CHECKING:
    import pandas as pd

_JOB = TypeAdapter(Job)
_BACKTEST = TypeAdapter(Backtest)


class Client:
    """Talks to one service. Threads may share it.

    Args:
        url: where the service is.
        api_key: if the service asks for one.
        timeout: the seconds to wait for an answer.
        retries: how often to try again, where that is safe.

    Every method raises `ServiceError` if it is refused, and `ConnectionFailed` if no answer comes.
    """

    def __init__(
        self,
        url: str = "http://localhost:8000",
        *,
        api_key: str | None = None,
        timeout: float = 120.0,
        retries: int = 3,
    ) -> None:
        self._http = httpx.Client(
            base_url=url if "://" in url else f"http://{url}",
            headers={"Authorization": f"Bearer {api_key.strip()}"} if api_key else None,
            timeout=httpx.Timeout(timeout, connect=min(timeout, 10)),
        )
        self._retries = retries

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections."""
        self._http.close()

    def create(self, name: str, **settings: Any) -> dict[str, Any]:
        """Make a collection, with settings such as `step="15min"`, or `curves`, and describe it."""
        return self._call("POST", "/v1/collections", {"name": name, **settings}, repeatable=False)

    def describe(self, name: str) -> dict[str, Any]:
        """Return a collection's settings, grid, version and counts."""
        return self._call("GET", _collection(name))

    def configure(self, name: str, **settings: Any) -> dict[str, Any]:
        """Change the settings that are named, and describe the collection."""
        return self._call("PATCH", _collection(name), settings)

    def delete(self, name: str) -> None:
        """Delete a collection and all it holds."""
        self._call("DELETE", _collection(name), repeatable=False)

    def import_file(self, name: str, file: File, **options: Any) -> dict[str, Any]:
        """Merge a file into a collection, which is made if it is new, and return the report.

        Args:
            file: a path, the file's bytes, or a file opened in binary mode.
            options: those of an import, such as `value="flow"` or `timezone="Europe/Berlin"`.
        """
        return self._call("POST", f"{_collection(name)}/imports", to_bytes(file), query=options)

    def import_frame(
        self, name: str, frame: "pd.DataFrame | pd.Series[Any]", **options: Any
    ) -> dict[str, Any]:
        """Import a data frame as `import_file` does. An index of times or ids is read too."""
        return self.import_file(name, to_parquet(frame), **options)

    def send_readings(
        self, name: str, times: Iterable[Time], values: Iterable[float | None]
    ) -> dict[str, Any]:
        """Store a series' readings, and return what became of them. None and NaN are skipped."""
        return self._call(
            "POST", f"{_collection(name)}/readings", {"times": times, "values": values}
        )

    def retract_readings(
        self, name: str, start: Time | None = None, stop: Time | None = None
    ) -> dict[str, Any]:
        """Delete a series' readings from `start` up to, but not at, `stop`, and count them.

        One end may be left open. To keep the readings and not learn from them, set `exclusions`.
        """
        query = to_span(start, stop)
        return self._call("DELETE", f"{_collection(name)}/readings", query=query, repeatable=False)

    def send_covariates(
        self, name: str, times: Iterable[Time], values: timed.Columns
    ) -> dict[str, Any]:
        """Store numbers or labels, past or future, and return what became of them.

        Args:
            values: by name, one for each time; or a data frame. None and NaN are skipped.
        """
        return timed.send(self._call, _collection(name), times, values)

    def covariates(
        self,
        name: str,
        covariate: timed.Names = None,
        start: Time | None = None,
        stop: Time | None = None,
    ) -> dict[str, Any]:
        """Return a series' `covariates`, its fleet's too, with their `times` and `values`."""
        return timed.read(self._call, _collection(name), covariate, start, stop)

    def delete_covariates(
        self,
        name: str,
        covariate: timed.Names = None,
        start: Time | None = None,
        stop: Time | None = None,
    ) -> dict[str, Any]:
        """Delete the covariates that are named, or their values from `start` up to `stop`."""
        return timed.delete(self._call, _collection(name), covariate, start, stop)

    def quality(self, name: str) -> dict[str, Any]:
        """Return a series' `findings`, its `last_reading`, and whether its feed is `overdue`."""
        return self._call("GET", f"{_collection(name)}/quality")

    def predict(
        self,
        name: str,
        values: Iterable[float | None],
        times: Iterable[Time] | None = None,
        *,
        levels: float | Iterable[float] = (0.9,),
        bands: Iterable[BandName] | None = None,
        coverage: Coverage = "pointwise",
        group: str | None = None,
        covariates: Covariates | None = None,
        adaptive: bool | None = None,
        method: Method | None = None,
        quantiles: float | Iterable[float] | None = None,
        samples: int | None = None,
        phase_coverage: Coverage = "simultaneous",
        windows: Windows | None = None,
        thresholds: Thresholds | None = None,
        below: Thresholds | None = None,
        peak_span: float | str | None = None,
        horizon: float | str | None = None,
    ) -> Prediction:
        """Predict the rest of a curve, as `Forecaster.predict`. A series also takes timestamps."""
        body = band_options(levels, bands, coverage, group, adaptive)
        body |= {"covariates": covariates, "method": method} | draw_options(quantiles, samples)
        body |= summary_options(windows, thresholds, below, peak_span)
        body |= phase_options(phase_coverage)
        body |= horizon_options(horizon)
        body["observation"] = {"values": values, "times": times}
        return Prediction.from_dict(self._call("POST", f"{_collection(name)}/predictions", body))

    def forecast(
        self,
        name: str,
        *,
        as_of: Time | None = None,
        levels: float | Iterable[float] = (0.9,),
        bands: Iterable[BandName] | None = None,
        coverage: Coverage = "pointwise",
        group: str | None = None,
        adaptive: bool | None = None,
        quantiles: float | Iterable[float] | None = None,
        samples: int | None = None,
        phase_coverage: Coverage = "simultaneous",
        windows: Windows | None = None,
        thresholds: Thresholds | None = None,
        below: Thresholds | None = None,
        peak_span: float | str | None = None,
        horizon: float | str | None = None,
    ) -> Prediction:
        """Predict the rest of a series' current period from its readings, or replay a moment.

        With `as_of="now"` it is the period that holds the present, however old the last reading is.
        """
        query = band_options(levels, bands, coverage, group, adaptive) | {"as_of": as_of}
        query |= draw_options(quantiles, samples) | horizon_options(horizon)
        query |= summary_options(windows, thresholds, below, peak_span)
        query |= phase_options(phase_coverage)
        return Prediction.from_dict(self._call("GET", f"{_collection(name)}/forecast", query=query))

    def start_backtest(
        self,
        name: str,
        *,
        scheme: Scheme = "rolling",
        cutoffs: Iterable[float] | None = None,
        levels: float | Iterable[float] = (0.9,),
        bands: Iterable[BandName] | None = None,
        coverage: Coverage = "pointwise",
        group: str | None = None,
        adaptive: bool | None = None,
        method: Method | None = None,
        max_tests: int = 100,
        phase_coverage: Coverage = "simultaneous",
        windows: Windows | None = None,
        thresholds: Thresholds | None = None,
        below: Thresholds | None = None,
        peak_span: float | str | None = None,
        horizon: float | str | None = None,
        covariates: CovariateUse = "with",
    ) -> Job:
        """Queue a backtest, with the arguments of `Forecaster.backtest`. `wait` gets its result."""
        body = band_options(levels, bands, coverage, group, adaptive)
        body |= {"scheme": scheme, "cutoffs": cutoffs, "method": method, "max_tests": max_tests}
        body |= summary_options(windows, thresholds, below, peak_span)
        body |= phase_options(phase_coverage)
        # An older service refuses these fields, even with their defaults.
        body |= {} if horizon is None else {"horizon": horizon}
        body |= {} if covariates == "with" else {"covariates": covariates}
        answer = self._call("POST", f"{_collection(name)}/backtests", body, repeatable=False)
        return _JOB.validate_python(answer)

    def job(self, job: Job | str) -> Job:
        """Return a job as it is now. It is given by its id, or by an earlier state."""
        return _JOB.validate_python(self._call("GET", _job(job)))

    def cancel(self, job: Job | str) -> Job:
        """Cancel a job, unless it has ended."""
        return _JOB.validate_python(self._call("DELETE", _job(job)))

    def wait(
        self,
        job: Job | str,
        *,
        timeout: float | None = None,
        progress: Callable[[float], object] | None = None,
    ) -> Backtest:
        """Return a job's result once it has one. `progress` is called with a fraction meanwhile.

        Raises:
            JobFailed: if it fails or is cancelled.
            TimeoutError: after `timeout` seconds. The job goes on, and can be waited for again.
        """
        return _BACKTEST.validate_python(wait_for(self._call, _job(job), timeout, progress))

    def fleet(self, name: str) -> Fleet:
        """Return the way to a fleet of sensors, which its first readings or import make."""
        return Fleet(self._call, name)

    def _call(
        self,
        verb: str,
        path: str,
        body: Mapping[str, Any] | bytes = b"",
        *,
        query: Mapping[str, Any] | None = None,
        repeatable: bool = True,
    ) -> dict[str, Any]:
        is_file = isinstance(body, bytes)
        request = self._http.build_request(
            verb,
            path,
            params=to_query(query or {}),
            content=body if isinstance(body, bytes) else to_json(body),
            headers={"Content-Type": f"application/{'octet-stream' if is_file else 'json'}"},
        )
        return send(self._http, request, repeatable=repeatable, retries=self._retries) or {}


def _collection(name: str) -> str:
    return f"/v1/collections/{to_segment(name)}"


def _job(job: Job | str) -> str:
    return f"/v1/jobs/{to_segment(job if isinstance(job, str) else job.id)}"
