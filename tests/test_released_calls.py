"""Calls written for release 0.1.0, as its users wrote them. They must never need an edit."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from curvecast import Bounds, Calendar, Forecaster, Method, Prediction, TooFewCurves
from curvecast.cache import MemoryCache
from curvecast.evaluation.simulated import traffic
from curvecast.prediction import AmplitudeBand, PhaseBand
from curvecast_client import Client, ServiceError
from curvecast_server.cli import app
from curvecast_server.settings import Settings
from tests.servers.service import service_thread

DAYS = traffic(31, 24)
READINGS = pd.DataFrame(
    {"time": pd.date_range("2024-01-01", periods=730, freq="h"), "flow": DAYS.ravel()[:730]}
)


@pytest.fixture(autouse=True)
def _default_settings(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    for name in Settings.model_fields:
        monkeypatch.delenv(f"CURVECAST_{name.upper()}", raising=False)


def assert_is_the_last_day(prediction):
    assert isinstance(prediction.amplitude, AmplitudeBand)
    assert isinstance(prediction.phase, PhaseBand)
    frame = prediction.to_frame("forecast")
    assert frame["observed"][:10].tolist() == DAYS[30, :10].tolist()
    assert (frame["lower_90"] < frame["upper_90"])[10:].all()
    assert frame["point"].sum() == pytest.approx(DAYS[30].sum(), rel=0.2)


def test_the_library():
    calendar = Calendar(period="day", starts=READINGS["time"][:720:24], holidays="US")
    model = Forecaster(
        smoothing="auto",
        penalty=0.0,
        aligner="native",
        seed=0,
        bounds=Bounds(min=0),
        cache=MemoryCache(),
    ).fit(
        DAYS[:30], np.arange(24), covariates=[{"rain": k % 3} for k in range(30)], calendar=calendar
    )
    prediction = model.predict(
        DAYS[30, :10],
        np.arange(10),
        levels=[0.8, 0.9],
        bands=["forecast", "amplitude", "phase"],
        coverage="pointwise",
        group="weekday",
        covariates={"rain": 1},
        start="2024-01-31",
        adaptive=False,
        method=Method(smoother="ridge", phase_knots=5),
    )
    assert_is_the_last_day(Prediction.from_dict(prediction.to_dict()))
    assert model.register(DAYS[:2]).phase.shape == (2, len(model.template()))
    assert model.backtest(cutoffs=[10], bands=["forecast"], max_tests=2).curves == 2
    with pytest.raises(TooFewCurves):
        model.predict([], levels=[0.99])


def test_the_routes_and_the_client(tmp_path):
    with service_thread(Settings(data_dir=tmp_path)) as http, Client(str(http.base_url)) as client:
        client.create("road", step="1h", timezone="UTC")
        client.import_frame("road", READINGS[:720], value="flow")
        client.send_readings("road", READINGS["time"][720:], READINGS["flow"][720:])
        assert client.configure("road", unit="veh/h")["unit"] == "veh/h"
        assert_is_the_last_day(client.forecast("road", levels=[0.9]))
        assert_is_the_last_day(client.predict("road", DAYS[30, :10], adaptive=False))
        query = {"format": "csv", "band": "forecast", "as_of": "2024-01-30T12:00"}
        table = http.get("/v1/collections/road/forecast", params=query).text
        assert table.startswith("time,observed,point,lower_90,upper_90")
        assert len(http.get("/v1/collections/road/template").json()["values"]) == 24
        job = client.start_backtest("road", cutoffs=[10], bands=["forecast"], max_tests=2)
        assert client.wait(job, timeout=120).curves == 2
        client.delete("road")
        with pytest.raises(ServiceError) as refusal:
            client.describe("road")
        assert refusal.value.status == 404


def test_the_command_line(tmp_path):
    READINGS.to_csv(tmp_path / "road.csv", index=False)
    flags = ["--value", "flow", "--timezone", "UTC", "--levels", "0.8,0.9", "--format", "json"]
    result = CliRunner().invoke(app, ["predict", str(tmp_path / "road.csv"), *flags])
    assert result.exit_code == 0, result.output
    assert_is_the_last_day(Prediction.from_dict(json.loads(result.stdout)))
