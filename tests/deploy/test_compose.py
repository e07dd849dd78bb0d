"""docker-compose.yml, as far as it can be tried with no Docker."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from curvecast_server.settings import Settings, load_settings
from tests.servers.redis_server import RedisServer

CHECKOUT = Path(__file__).parents[2]
FILES = [CHECKOUT / "docker-compose.yml", CHECKOUT / "deploy" / "grafana" / "compose.yml"]
SERVICES = yaml.safe_load(FILES[0].read_text())["services"]


def interpolated(text):
    """Fill in variables as Compose does, for an operator who has set only the required ones."""
    text = re.sub(r"\$\{\w+:\?[^}]*\}", "chosen-by-the-operator", text)
    return re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", text)


def test_the_files_fit_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, *FILES], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_only_the_api_is_published_and_only_on_loopback():
    default = {name: one for name, one in SERVICES.items() if "profiles" not in one}
    assert set(default) == {"api", "worker", "postgres", "redis"}
    ports = [(name, interpolated(p)) for name, one in default.items() for p in one.get("ports", [])]
    assert ports == [("api", "127.0.0.1:8000:8000")]


def test_no_secret_is_built_in():
    for service in SERVICES.values():
        for name, text in service.get("environment", {}).items():
            if re.search("PASSWORD|KEY", name):
                assert re.fullmatch(r"\$\{\w+:(\?.*|-)\}", text), name
            assert not re.search(r"://[^/]*:[^/]*@", text), name


@pytest.mark.parametrize("service", ["api", "worker"])
def test_the_settings_are_ones_that_the_service_takes(service, monkeypatch):
    for name, text in SERVICES[service]["environment"].items():
        monkeypatch.setenv(name, interpolated(text))
        if name.startswith("CURVECAST_"):
            assert name.removeprefix("CURVECAST_").lower() in Settings.model_fields
    settings = load_settings()
    assert settings.has_keys == (service == "api")
    assert "@postgres:" in settings.database_url.get_secret_value()
    assert "//redis:" in settings.redis_url.get_secret_value()


def test_a_full_redis_evicts_cache_entries_and_never_a_queue(tmp_path):
    options = SERVICES["redis"]["command"][1:]
    with RedisServer(tmp_path, *options) as server, server.connect() as redis:
        assert redis.info("memory")["maxmemory"] > 0
        redis.config_set("maxmemory", "4mb")
        redis.lpush("queue", "job")
        for number in range(200):
            redis.set(f"entry:{number}", bytes(50_000), ex=3600)
        assert redis.info("stats")["evicted_keys"] > 0
        assert redis.lrange("queue", 0, -1) == [b"job"]
