"""`curvecast import` and `curvecast export` work on the service's own storage."""

import json

import pytest
from typer.testing import CliRunner

from curvecast_server.cli import app
from curvecast_server.errors import CollectionNotFound
from tests.app.fleets.importing.files import csv, long, wide
from tests.app.imports.samples import CSV, READINGS, readings


@pytest.fixture
def run(client, monkeypatch):
    monkeypatch.setenv("CURVECAST_DATA_DIR", str(client.runtime.settings.data_dir))
    return lambda *arguments, **keywords: CliRunner().invoke(
        app, [*map(str, arguments)], catch_exceptions=False, **keywords
    )


def test_a_running_service_sees_the_import(run, client):
    output = run("import", "a", "-", "--unit", "veh/h", input=CSV).stdout
    assert "Rows: 96 read, 0 merged, 0 skipped." in output
    collection = client.get("/v1/collections/a").json()
    assert (collection["curve_count"], collection["unit"]) == (4, "veh/h")


def test_a_dry_run_prints_the_report_alone(run, client):
    report = json.loads(run("import", "a", "-", "--dry-run", "--format=json", input=CSV).stdout)
    assert (report["added"], client.get("/v1/collections/a").status_code) == (96, 404)


def test_a_name_that_no_url_could_reach_is_refused(run):
    assert run("import", "a/b", "-", input=CSV).exit_code == 2


def test_the_export_is_that_of_the_service(run, client, tmp_path):
    run("import", "a", "-", input=CSV)
    assert run("export", "a").stdout_bytes == client.get("/v1/collections/a/export").content
    run("export", "a", "-o", tmp_path / "a.csv")
    assert readings((tmp_path / "a.csv").read_bytes()) == READINGS


def test_a_failed_export_leaves_the_output_as_it_was(run, tmp_path):
    (tmp_path / "a.json").write_text("kept")
    with pytest.raises(CollectionNotFound):
        run("export", "none", "-o", tmp_path / "a.json")
    assert (tmp_path / "a.json").read_text() == "kept"


@pytest.mark.parametrize("flags", [["--fleet"], ["--sensor", "sensor"]])
def test_a_file_of_many_sensors_goes_into_a_fleet(run, client, flags):
    output = run("import", "city", "-", *flags, input=csv(long(wide()))).stdout
    assert "Fleet city: created." in output
    assert "Sensors: 2 read, 2 new, 0 with warnings." in output
    assert client.get("/v1/fleets/city").json()["sensor_count"] == 2
