from concurrent.futures import ThreadPoolExecutor

import pytest

from curvecast_server.runtime import open_runtime
from curvecast_server.settings import Settings
from curvecast_server.storage import jobs
from tests.servers.process import wait_until

LONG, OVER = 600, -1


@pytest.fixture
def store(database_url):
    with open_runtime(Settings(database_url=database_url)) as runtime:
        with runtime.store.write("c", create=True):
            pass
        yield runtime.store


@pytest.fixture
def table(store):
    return jobs.JobTable(store.database)


def add(table, limit=100):
    return table.add("backtest", "c", "{}", limit=limit)


def claim(table, seconds=LONG, kind="backtest"):
    return table.claim(kind, "celery", seconds)


def test_of_runners_that_claim_together_each_gets_another_job(table):
    added = [add(table).id for _ in range(6)]
    with ThreadPoolExecutor(8) as pool:
        claimed = [job.id for job in pool.map(lambda _: claim(table), range(8)) if job]
    assert sorted(claimed) == sorted(added)
    assert table.depths() == {("backtest", "running"): 6}


def test_a_job_is_taken_over_once_its_lease_ends_and_the_old_runner_cannot_write(table):
    add(table)
    first = claim(table)
    assert (claim(table), table.backlogs()) == (None, [])
    assert table.renew(first, 0.5, OVER)
    assert [(one.kind, one.attended) for one in table.backlogs()] == [("backtest", False)]
    second = claim(table)
    assert (second.id, second.attempts, second.progress) == (first.id, 2, 0)
    assert not table.renew(first, 0.6, LONG)
    table.succeed(second, "second")
    table.succeed(first, "first")
    assert table.get(first.id).outcome == "second"


def test_only_open_jobs_fill_the_queue_and_only_ended_ones_are_pruned(table):
    older, newer, running = (add(table, limit=3) for _ in range(3))
    assert add(table, limit=3) is None
    table.cancel(older.id)
    ended_at = table.get(older.id).finished_at
    wait_until(
        lambda: table.cancel((job := add(table)).id) or table.get(job.id).created_at > ended_at
    )
    table.cancel(newer.id)
    queued = add(table, limit=3)
    claim(table)
    assert [one.attended for one in table.backlogs()] == [True]

    def kept():
        return [bool(table.get(job.id)) for job in (older, newer, running, queued)]

    table.prune(LONG, 100)
    assert kept() == [True, True, True, True]
    table.prune(LONG, 1)
    assert kept() == [False, True, True, True]
    table.prune(OVER, 100)
    assert kept() == [False, False, True, True]


def test_writes_put_one_refit_off_but_not_for_ever(store, table, monkeypatch):
    def write(seed):
        with store.write("c") as writer:
            writer.configure({"seed": seed})

    for seed, delay in enumerate((OVER, LONG)):
        monkeypatch.setattr(jobs, "REFIT_DELAY_SECONDS", delay)
        write(seed)
    assert (table.depths(), table.backlogs()) == ({("refit", "queued"): 1}, [])
    monkeypatch.setattr(jobs, "_LONGEST_REFIT_DELAY_SECONDS", OVER)
    write(2)
    outdated = claim(table, kind="refit")
    write(3)
    table.succeed(outdated, None)
    table.succeed(claim(table, kind="refit"), None)
    assert table.depths() == {}
