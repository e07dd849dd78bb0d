"""Starting and following jobs."""

from curvecast.evaluation.simulated import two_peaks
from curvecast_server.storage.jobs import JobTable
from tests.app.calls import C, create, ok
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


def start_long(client):
    """Make a collection, and return the path of a job on it that would take many seconds."""
    create(client, two_peaks(400, 20))
    path = start(client, cutoffs=[tenth / 10 for tenth in range(1, 10)], max_tests=1000)
    under_way(client, path)
    return path


def shorten(client):
    """Let any later attempt at the long job end at once, having tested one curve."""
    stale = ok(client.get(f"{C}/curves", params={"limit": 388}))["curves"]
    too_gappy = [{"id": curve["id"], "values": [1.0] + [None] * 19} for curve in stale]
    ok(client.post(f"{C}/curves", json={"curves": too_gappy}))


def stored(client, path):
    return JobTable(client.runtime.store.database).get(path.rpartition("/")[2])


def refits_done(client):
    """Wait until no refit is queued or running."""
    table = JobTable(client.runtime.store.database)
    wait_until(lambda: all(kind != "refit" for kind, _ in table.depths()), "the refit")
