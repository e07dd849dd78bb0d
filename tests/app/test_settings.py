"""A wrong setting stops `curvecast serve` at its start, with the cause and without any secret."""

import pytest

from curvecast_server.errors import InvalidSettings
from curvecast_server.settings import load_settings
from tests.servers.process import free_port
from tests.servers.service import ForkedService


def refusal(folder, *arguments, **settings):
    server = ForkedService(folder, *arguments, **settings)
    with server.client:
        server.launch()
        try:
            assert server.process.wait(120) == 1, server.log
        finally:
            server.kill()
    (line,) = server.log.splitlines()
    assert "hunter2" not in line
    return line


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@127.0.0.1/x", "postgresql://"),
        ("DATABASE_URL", "postgresql://user:p@hunter2@127.0.0.1/x", "%40"),
        ("REDIS_URL", "redis://:hunter2/x@127.0.0.1", "%2F"),
        ("API_KEYS", "hunter2 hunter3", "commas"),
        ("API_KEYS", " , ", "at least one"),
        ("API_KEY", "hunter2", "use CURVECAST_API_KEYS"),
        ("CORS_ORIGINS", "board.example", "https://"),
        ("CORS_ORIGINS", "https://board.example/page", "no path"),
        ("KEYLESS_HOSTS", "api:8000", "port"),
        ("ROOT_PATH", "curvecast", "like /curvecast"),
        ("ROOT_PATH", '/a"><b', "like /curvecast"),
        ("RATE_LIMIT", "-1", "greater than"),
        ("CACHE_MB", "2GB", "integer"),
        ("LOG_LEVEL", "loud", "warning"),
    ],
)
def test_a_wrong_value_is_named(monkeypatch, name, value, words):
    monkeypatch.setenv(f"CURVECAST_{name}", value)
    with pytest.raises(InvalidSettings, match=f"^CURVECAST_{name}.*{words}") as refused:
        load_settings()
    assert "hunter2" not in str(refused.value)


def test_a_key_cannot_have_two_roles(monkeypatch):
    monkeypatch.setenv("CURVECAST_API_KEYS", "a,b")
    monkeypatch.setenv("CURVECAST_READ_API_KEYS", "b")
    with pytest.raises(InvalidSettings, match="in both"):
        load_settings()


def test_empty_variables_and_those_of_kubernetes_are_ignored(monkeypatch):
    expected = load_settings()
    monkeypatch.setenv("CURVECAST_API_KEYS", "")
    for name in ("PORT", "SERVICE_HOST", "API_PORT", "REDIS_PORT", "DATABASE_PORT"):
        monkeypatch.setenv(f"CURVECAST_{name}", "1")
    assert load_settings() == expected


def test_no_keys_on_a_network_stops_the_start(tmp_path):
    # The folder cannot be made, so nothing would listen even if this check were missing.
    (taken := tmp_path / "file").touch()
    assert "loopback" in refusal(tmp_path, "--host", "0.0.0.0", data_dir=taken)


def test_a_database_that_does_not_answer_stops_the_start(tmp_path):
    url = f"postgresql://user:hunter2@127.0.0.1:{free_port()}/x"
    assert "CURVECAST_DATABASE_URL cannot be used" in refusal(tmp_path, database_url=url)


def test_a_file_that_is_no_database_stops_the_start(tmp_path):
    (tmp_path / "curvecast.db").write_text("some text " * 100)
    assert "not a database" in refusal(tmp_path, data_dir=tmp_path)


def test_an_unknown_option_of_redis_stops_the_start(tmp_path):
    url = f"redis://:hunter2@127.0.0.1:{free_port()}/0?colour=red"
    assert "CURVECAST_REDIS_URL" in refusal(tmp_path, redis_url=url)
