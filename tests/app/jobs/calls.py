"""Starting and following jobs."""

from tests.app.calls import C, ok
from tests.servers.process import wait_until

QUICK = {"bands": ["forecast"], "max_tests": 3}


def start(client, **options):
    """Start a backtest and return the path of its job."""
    return f"/v1/jobs/{ok(client.post(f'{C}/backtests', json=options))['id']}"


def reached(client, path, condition):
    """Return the job once it meets the condition."""
    return wait_until(lambda: condition(job := ok(client.get(path))) and job, "the job")


def ended(client, path):
    return reached(client, path, lambda job: job["finished_at"])


def under_way(client, path):
    job = reached(client, path, lambda job: job["progress"] > 0 or job["finished_at"])
    assert job["status"] == "running", job
    return job
