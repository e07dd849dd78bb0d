"""The provisioned Grafana files, against a real service. Grafana itself is not run."""

import json
import re
import subprocess
from datetime import datetime
from functools import reduce
from pathlib import Path
from string import Template

import pytest
import yaml

from curvecast_server.settings import Settings
from tests.app.calls import create, create_series, ok
from tests.app.dashboard.series import create_office
from tests.app.fleets.calls import create_fleet
from tests.servers.service import service_thread

FOLDER = Path(__file__).parents[2] / "deploy" / "grafana"
DASHBOARD = json.loads((FOLDER / "dashboards" / "curvecast.json").read_text(encoding="utf-8"))
PANELS = {panel["title"]: panel for panel in DASHBOARD["panels"]}
VARIABLES = {variable["name"]: variable for variable in DASHBOARD["templating"]["list"]}
CHARTS = [title for title, panel in PANELS.items() if panel["type"] == "timeseries"]
OPEN_ROWS = "$[$not(closed = true)]"  # in JSONata, a comparison with a missing field is false
# Each JSONata expression, and what it comes to.
SELECTORS = {
    OPEN_ROWS: lambda rows: [row for row in rows if row.get("closed") is not True],
    "$append([{'name': '(none)', 'list': 'collections'}], "
    "[fleets.{'name': name, 'list': 'fleets/' & name & '/sensors'}])": lambda body: [
        {"name": "(none)", "list": "collections"},
        *({**one, "list": f"fleets/{one['name']}/sensors"} for one in body["fleets"]),
    ],
    "$append([collections[kind = 'series'].{'sensor': name, 'collection': name}],"
    " [sensors])": lambda body: [
        *(
            {"sensor": one["name"], "collection": one["name"]}
            for one in body.get("collections", [])
            if one["kind"] == "series"
        ),
        *body.get("sensors", []),
    ],
}
READER, WRITER = "a-key-that-only-reads", "a-key-that-may-write"


def load(path):
    return yaml.safe_load((FOLDER / path).read_text(encoding="utf-8"))


SERVICE = load("compose.yml")["services"]["grafana"]
(SOURCE,) = load("provisioning/datasources/curvecast.yml")["datasources"]


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    """A client with a read key, of a service with the series `c`, plain curves and a fleet."""
    folder = tmp_path_factory.mktemp("grafana")
    with service_thread(Settings(data_dir=folder, api_keys=WRITER, read_api_keys=READER)) as client:
        client.headers["authorization"] = f"Bearer {WRITER}"
        create_series(client, timezone="Europe/Berlin")
        create(client, name="plain")
        create_fleet(client, ["Süd / Tor"])
        client.headers["authorization"] = f"Bearer {READER}"
        yield client


def run(client, query, coverage="pointwise", **variables):
    """Make the request that Infinity would, and return its columns, read as their types."""
    assert query["datasource"] == {"type": SOURCE["type"], "uid": SOURCE["uid"]}

    def filled(text):
        usual = {"collection": "c", "horizon": VARIABLES["horizon"]["current"]["value"]}
        return Template(text).substitute(usual | {"coverage": coverage} | variables)

    options = query["url_options"]
    params = {param["key"]: filled(param["value"]) for param in options["params"]}
    body = ok(client.request(options["method"], filled(query["url"]), params=params))
    root = query["root_selector"]
    rows = SELECTORS[root](body) if root in SELECTORS else body[root]
    assert isinstance(rows, list)
    assert rows
    columns = {column["text"]: [cell(row, column) for row in rows] for column in query["columns"]}
    for column in query.get("computed_columns", []):
        first, second = (columns[name] for name in column["selector"].split(" - "))
        columns[column["text"]] = [a - b for a, b in zip(first, second, strict=True)]
    return columns


def cell(row, column):
    value = reduce(dict.__getitem__, column["selector"].split("."), row)
    if column["type"] == "timestamp":
        assert column["timestampFormat"] == "2006-01-02T15:04:05Z07:00"  # Go's name for RFC 3339
        return datetime.strptime(value, "%Y-%m-%dT%H:%M:%S%z")
    assert isinstance(value, {"number": float | None, "string": str}[column["type"]])
    return value


@pytest.mark.parametrize("coverage", VARIABLES["coverage"]["query"].split(","))
@pytest.mark.parametrize("title", CHARTS)
def test_each_chart_has_a_time_column_and_fills_its_bands_downwards(reader, title, coverage):
    panel = PANELS[title]
    columns = run(reader, panel["targets"][0], coverage)
    for step in panel.get("transformations", []):
        columns = {name: columns[name] for name in step["options"]["include"]["names"]}
    tomorrow = range(10) if title == "Forecast" else []
    assert [time.hour for time in columns["time"]] == [*range(24), *tomorrow]

    fills = 0
    for override in panel["fieldConfig"]["overrides"]:
        upper = columns[override["matcher"]["options"]]
        for setting in override["properties"]:
            if setting["id"] == "custom.fillBelowTo":
                widths = [a - b for a, b in zip(upper, columns[setting["value"]], strict=True)]
                assert min(widths) >= 0 < max(widths)
                fills += 1
    assert fills == 2


def test_the_forecast_runs_on_for_each_horizon_that_is_offered(reader):
    choices, query = VARIABLES["horizon"]["query"].split(","), PANELS["Forecast"]["targets"][0]
    rows = [len(run(reader, query, horizon=horizon)["time"]) for horizon in choices]
    assert rows == [24, 10 + 24, 10 + 48, 10 + 168]


def test_no_chart_draws_closed_hours(tmp_path):
    with service_thread(Settings(data_dir=tmp_path)) as client:
        create_office(client)
        for title in CHARTS:
            columns = run(client, PANELS[title]["targets"][0])
            assert [time.hour for time in columns["time"]] == list(range(7, 18))


def test_the_table_lists_each_landmark_between_its_limits(reader):
    (panel,) = (panel for title, panel in PANELS.items() if title not in CHARTS)
    columns = run(reader, panel["targets"][0])
    assert set(panel["transformations"][0]["options"]["indexByName"]) == set(columns)
    for names in (("Earliest", "When", "Latest"), ("Lowest", "Value", "Highest")):
        assert all(a <= b <= c for a, b, c in zip(*map(columns.get, names), strict=True))


def test_the_pickers_lead_to_a_series_or_to_a_fleets_sensor_by_its_label(reader):
    def choices(name, **variables):
        columns = run(reader, VARIABLES[name]["query"]["infinityQuery"], **variables)
        return dict(zip(columns["__text"], columns["__value"], strict=True))

    fleets = choices("fleet")
    assert list(fleets) == ["(none)", "city"]
    sensor = choices("collection", fleet=fleets["city"])["Süd / Tor"]
    assert choices("collection", fleet=fleets["(none)"]) == {"c": "c", sensor: sensor}
    assert len(run(reader, PANELS[CHARTS[0]]["targets"][0], collection=sensor)["time"]) == 34


def test_the_container_gets_the_files_and_variables_that_provisioning_names():
    mounts = {inside: here for here, inside, _ in (v.split(":") for v in SERVICE["volumes"])}
    (provider,) = load("provisioning/dashboards/curvecast.yml")["providers"]
    home = Path(SERVICE["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])
    assert home.parent.as_posix() == provider["options"]["path"]
    assert (FOLDER / mounts[home.parent.as_posix()] / home.name).is_file()
    assert set(Template(json.dumps(SOURCE)).get_identifiers()) <= set(SERVICE["environment"])
    plugin, _, version = SERVICE["environment"]["GF_PLUGINS_PREINSTALL_SYNC"].partition("@")
    assert plugin == SOURCE["type"]
    assert re.fullmatch(r"\$\{INFINITY_VERSION:-\d+\.\d+\.\d+\}", version)


@pytest.mark.parametrize("unset", [None, "GF_SECURITY_ADMIN_PASSWORD", "GRAFANA_CURVECAST_KEY"])
def test_grafana_starts_only_with_secrets_from_the_operator(unset):
    secrets = ("GF_SECURITY_ADMIN_PASSWORD", "GRAFANA_CURVECAST_KEY")
    assert all(SERVICE["environment"][name].endswith(":-}") for name in secrets)
    *shell, script = SERVICE["entrypoint"]
    script = script.replace("$$", "$").replace("/run.sh", "echo started")
    given = {name: "" if name == unset else "chosen" for name in secrets}
    done = subprocess.run([*shell, script], env=given, capture_output=True, text=True)
    assert (done.stdout == "started\n") == (unset is None)
    assert (unset or "") in done.stderr
