"""The example configuration, on a real Prometheus that scrapes a real service."""

import shutil
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import pytest
import yaml

from curvecast_server.contents import clock
from curvecast_server.settings import Settings
from tests.app.calls import ok
from tests.app.fleets.calls import create_fleet, send_round
from tests.servers.process import wait_until
from tests.servers.prometheus_server import PrometheusServer
from tests.servers.service import service_thread

EXAMPLE = Path(__file__).parents[2] / "deploy" / "prometheus"
DAYS = 107  # The next is a Wednesday.
NOW = 24 * DAYS + 2
JAMMED = 'jam "A\\40"'


@pytest.mark.slow
def test_each_alert_fires_for_its_sensor_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda _: datetime(2024, 4, 17, 5, 30, tzinfo=UTC))
    folder = shutil.copytree(EXAMPLE, tmp_path / "prometheus")
    prometheus = PrometheusServer(folder)
    (folder / "key").write_text("reader")
    subprocess.run(["promtool", "check", "config", "prometheus.yml"], cwd=folder, check=True)
    settings = Settings(data_dir=tmp_path / "data", api_keys="writer", read_api_keys="reader")
    with service_thread(settings) as client:
        client.headers["authorization"] = "Bearer writer"
        values = create_fleet(client, ["busy", "dead", JAMMED], days=DAYS, seen=2)
        ok(send_round(client, 0, {"calm": values["busy"][:NOW] / 2}))
        ok(send_round(client, 0, {JAMMED: values[JAMMED][:NOW] / 2}))
        today = {
            "busy": values["busy"][NOW : NOW + 3],
            "calm": values["busy"][NOW : NOW + 3] / 2,
            JAMMED: values[JAMMED][NOW : NOW + 3] / [6, 12, 24],
        }
        ok(send_round(client, NOW, today))
        config = yaml.safe_load((folder / "prometheus.yml").read_text())
        config["global"] = dict.fromkeys(config["global"], "1s")
        (job,) = config["scrape_configs"]
        job["static_configs"][0]["targets"] = [f"127.0.0.1:{client.base_url.port}"]
        job["params"]["thresholds"] = ["4000"]
        (folder / "prometheus.yml").write_text(yaml.safe_dump(config))

        def firing():
            alerts = prometheus.get("/api/v1/alerts").json()["data"]["alerts"]
            found = {(one["labels"]["alertname"], one["labels"]["sensor"]) for one in alerts}
            return len(found) >= 3 and found

        with prometheus:
            assert wait_until(firing, "three alerts", pause=0.2) == {
                ("SensorOutsideItsBand", JAMMED),
                ("SensorSilent", "dead"),
                ("SensorLikelyToPassCapacity", "busy"),
            }
