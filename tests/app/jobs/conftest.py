import pytest


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr("curvecast_server.storage.jobs.REFIT_DELAY_SECONDS", 0.1)
    monkeypatch.setattr("curvecast_server.jobs.dispatcher._POLL_SECONDS", 0.05)
    monkeypatch.setattr("curvecast_server.jobs.heartbeat._BEAT_SECONDS", 0.05)
