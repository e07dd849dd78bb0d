import pytest

from curvecast_client import Client
from curvecast_server.settings import Settings
from tests.servers.service import service_thread

KEY = "a-key-for-the-tests-of-the-client"


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """The `url` and `api_key` of a running service."""
    with pytest.MonkeyPatch.context() as patch:
        for name in Settings.model_fields:
            patch.delenv(f"CURVECAST_{name.upper()}", raising=False)
        settings = Settings(data_dir=tmp_path_factory.mktemp("service"), api_keys=KEY)
    with service_thread(settings) as http:
        yield {"url": str(http.base_url), "api_key": KEY}


@pytest.fixture
def client(service):
    with Client(**service) as opened:
        yield opened


@pytest.fixture
def name(request):
    """A name that no other test gives a collection."""
    return f"c{abs(hash(request.node.nodeid))}"
