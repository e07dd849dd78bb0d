"""`curvecast predict` gives the service's answers, with no service."""

import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from curvecast import Prediction
from curvecast.errors import CurvecastError
from curvecast_server.cli import app
from curvecast_server.commands.file_options import OPTION_NAMES
from curvecast_server.imports.schemas import ImportQuery
from tests.app.weather import weather_file

C = "/v1/collections/file"
HOURS = np.arange(24)
DAYS = 100 + 80 * np.exp(-((HOURS - 16) ** 2) / 8) + np.random.default_rng(0).normal(0, 3, (31, 24))


@pytest.fixture
def series(tmp_path):
    """Thirty days, and ten hours of the next."""
    values = DAYS.ravel()[:-14].round(1)
    times = pd.date_range("2024-03-01", periods=len(values), freq="h")
    pd.DataFrame({"time": times, "flow": values, "speed": 50}).to_csv(
        tmp_path / "a.csv", index=False
    )
    return tmp_path / "a.csv"


def predict(*arguments, **keywords):
    result = CliRunner().invoke(
        app, ["predict", *map(str, arguments)], catch_exceptions=False, **keywords
    )
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("output", ["json", "csv"])
@pytest.mark.parametrize("as_of", [None, "2024-03-29T12:00"])
def test_the_answer_is_that_of_the_service(client, series, output, as_of):
    client.post(f"{C}/imports?value=flow", content=series.read_bytes()).raise_for_status()
    query = {"format": output, "levels": "0.8,0.9", "quantiles": "0.1,0.9"}
    query |= ({"as_of": as_of} if as_of else {}) | ({"samples": 2} if output == "json" else {})
    flags = [f"--{name.replace('_', '-')}={text}" for name, text in query.items()]
    served = client.get(f"{C}/forecast", params=query).text
    assert predict(series, "--value", "flow", *flags).strip() == served.strip()


def test_the_table_shows_the_open_day_and_the_plot_is_drawn(series, tmp_path):
    plot = tmp_path / "bands.png"
    lines = predict("-", "--value", "flow", "--plot", plot, input=series.read_bytes()).splitlines()
    assert lines[0] == "The period from 2024-03-31: 10 of 24 points observed."
    assert lines[1] == "  last reading: 2024-03-31 09:00"
    _, point, lower, _, upper, *_ = next(line for line in lines if line.startswith("16:00")).split()
    assert 160 < float(lower) < float(point) < float(upper) < 200
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_closed_hours_are_blank_and_each_warning_comes_once(tmp_path):
    days = DAYS.copy()
    days[:, :7] = days[:, 20:] = np.nan
    days[25, 12] = 350_000
    times = pd.date_range("2024-03-01", periods=days.size, freq="h", name="time")
    pd.Series(days.ravel(), times, name="flow").dropna().to_csv(tmp_path / "a.csv")
    flags = ["predict", str(tmp_path / "a.csv"), "--as-of=2024-03-31T09:00", "--samples=1"]
    result = CliRunner().invoke(app, flags, catch_exceptions=False)
    assert "3 of 13 open points observed" in result.stdout
    bare = [line for line in result.stdout.splitlines() if len(line) == len("00:00")]
    assert bare == [f"{hour:02}:00" for hour in [*range(7), *range(20, 24)]]
    assert [result.stderr.count(words) for words in ("350,000", "regularly")] == [1, 1]


def test_now_is_today_however_old_the_file_is(series):
    before = str(np.datetime64("now", "D"))
    answer = json.loads(predict(series, "--value=flow", "--as-of=now", "--format=json"))
    assert before <= answer["start"] <= str(np.datetime64("now", "D"))
    assert "stale_feed" in [warning["code"] for warning in answer["warnings"]]


def test_each_quantile_and_sample_is_a_column(series):
    flags = (series, "--value=flow", "--band=forecast", "--quantiles=0.1", "--samples=2")
    answer = json.loads(predict(*flags, "--format=json"))
    paths = [answer["observed"][:10] + path for path in answer["samples"]]
    expected = np.transpose([answer["forecast"]["quantiles"][0]["values"], *paths])
    frame = pd.read_csv(io.StringIO(predict(*flags, "--format=csv")))
    np.testing.assert_allclose(frame[["quantile_10", "sample_1", "sample_2"]], expected)
    header, *rows = predict(*flags).splitlines()[4:]
    assert header.endswith("quantile 10%  sample 1  sample 2")
    np.testing.assert_allclose(np.array([r.split()[-3:] for r in rows], float), expected, atol=0.05)


def test_a_last_curve_that_stops_short_is_predicted_from_the_others(client, tmp_path):
    frame = pd.DataFrame(DAYS).rename_axis("id")
    client.post(f"{C}/imports", content=frame[:-1].to_csv()).raise_for_status()
    body = {"observation": {"values": list(DAYS[-1, :-1])}, "quantiles": [0.8], "samples": 2}
    served = client.post(f"{C}/predictions", json=body).json()
    frame.iloc[-1, -1] = np.nan
    frame.to_csv(tmp_path / "a.csv")
    answer = json.loads(
        predict(tmp_path / "a.csv", "--format=json", "--quantiles=0.8", "--samples=2")
    )
    assert (answer["forecast"], answer["samples"]) == (served["forecast"], served["samples"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "'flow', 'speed'"),
        (["--value=flow", "--as-of=soon"], "as_of"),
        (["--value=flow", "--levels=90"], "level"),
        (["--value=flow", "--quantiles=90"], "quantile"),
        (["--value=flow", "--samples=-1"], "samples"),
        (["--value=flow", "--samples=2", "--band=phase"], "of the forecast"),
        (["--value=flow", "--as-of=2024-03-04"], "more"),
    ],
)
def test_a_mistake_is_named(series, flags, message):
    with pytest.raises(CurvecastError, match=message):
        predict(series, *flags)


def test_every_import_option_is_a_flag():
    assert {*OPTION_NAMES, "dry_run"} == set(ImportQuery.model_fields)


def test_help_loads_no_slow_library():
    code = (
        "import sys, curvecast_server.cli; print({'numba', 'pyarrow', 'pydantic'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_table_ends_with_the_peak_the_total_and_the_chances(series):
    *_, kind, peak, likely, _, total, _, seen, _ = predict(
        series, "--value=flow", "--thresholds=150", "--below=110"
    ).splitlines()
    assert kind.startswith("A Sunday, compared with")
    assert peak.startswith("Afternoon peak most likely 16:00")
    assert likely.startswith("  Chance of going above 150: ")
    assert "if so, first around 15:00" in likely
    about = float(total.split()[2].replace(",", ""))
    assert about == pytest.approx(DAYS[-1].sum(), rel=0.03)
    assert seen == "From start to end: it went below 110 at 00:00."


def test_a_finished_window_is_said_as_facts(series):
    morning = DAYS[-1, :6].round(1)
    assert predict(series, "--value=flow", "--windows=0-6").splitlines()[-3:] == [
        "From 0 up to 6:",
        f"  The peak was {morning.max():.1f} at {morning.argmax():02}:00.",
        f"  The total was {morning.sum():.1f}.",
    ]


def test_a_horizon_runs_on_in_the_table_its_sentences_and_the_samples(series):
    asked = series, "--value=flow", "--horizon=36h", "--samples=2"
    answer = json.loads(predict(*asked, "--format=json", "--windows=24-48"))
    frame = pd.read_csv(io.StringIO(predict(*asked, "--format=csv")))
    assert frame["time"][10:].tolist() == answer["ahead"]["timestamps"]
    np.testing.assert_allclose(frame[["sample_1", "sample_2"]][10:].T, answer["samples"], 1e-14)
    lines = predict(*asked, "--windows=24-48").splitlines()
    row = next(line for line in lines if line.startswith("2024-04-01 16:00")).split()
    assert float(row[2]) == pytest.approx(answer["ahead"]["point"][30], abs=0.05)
    title, peak, total, highest, _ = lines[-5:]
    assert title == "Monday 2024-04-01 (24-48):"
    assert peak.startswith("  Peak most likely 16:00")
    assert total.startswith(f"  Total about {answer['summaries'][0]['total']['point']:,.0f} (")
    assert f"16:00: {max(answer['ahead']['point']):.1f} (" in highest


def test_samples_end_with_a_short_horizon(series):
    text = predict(series, "--value=flow", "--horizon=2h", "--samples=1", "--format=csv")
    assert [line.endswith(",") for line in text.splitlines()[1:]] == [False] * 12 + [True] * 12


def test_the_sentences_and_the_plot_say_what_covariates_did():
    asked = "-", "--value=load", "--covariate=warmth", "--horizon=12h", "--band=forecast"
    answer = json.loads(predict(*asked, "--format=json", input=weather_file()))
    effect = np.array(answer["covariate_effect"]["ahead"])
    used, moved = predict(*asked, input=weather_file()).splitlines()[-2:]
    assert used == "Covariates used: 'warmth'."
    assert f"is {abs(effect.mean()):#.4g} {'lower' if effect.mean() < 0 else 'higher'} on" in moved
    assert answer["ahead"]["timestamps"][abs(effect).argmax()][11:16] in moved
    (axes,) = Prediction.from_dict(answer).plot().axes
    assert axes.get_title("right") == "covariates: warmth\nsome covariate values are missing"
    assert axes.lines[1].get_ydata()[20:] == pytest.approx(answer["ahead"]["point"] - effect)


def test_the_services_limits_on_cost_do_not_hold_for_a_command(series, monkeypatch):
    monkeypatch.setenv("CURVECAST_MAX_REQUEST_MB", "1")
    predict(series, "--value", "flow", "--band", "forecast")
