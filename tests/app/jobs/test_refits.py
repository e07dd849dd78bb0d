import pytest

from curvecast_server.storage.jobs import JobTable
from tests.app.calls import C, assert_sound, create, create_series, ok, predict, refused, send
from tests.app.jobs.calls import refits_done

HEAVY = {"template", "registration"}
TODAY = 30 * 24


def kinds(keys):
    return {key.partition(":")[0] for key in keys}


def test_the_first_request_after_a_change_finds_the_template_and_registration(
    start_replica, computed
):
    client = start_replica()
    create(client)
    refits_done(client)
    assert kinds(computed) >= HEAVY
    computed.clear()
    ok(predict(client))
    assert not kinds(computed) & HEAVY


@pytest.mark.parametrize("has_covariates", [False, True])
def test_after_a_refit_no_replica_fits_anything_for_a_series(
    start_replica, redis_server, computed, monkeypatch, has_covariates
):
    monkeypatch.setattr("curvecast_server.jobs.celery_queue.PATIENCE_SECONDS", 0)
    monkeypatch.setattr("curvecast_server.storage.jobs.REFIT_DELAY_SECONDS", 0)
    first = start_replica(redis_url=redis_server.url)
    today = create_series(first)[-1]
    if has_covariates:
        days = [
            {"id": f"2024-01-{day:02}", "covariates": {"rain": day % 4}} for day in range(1, 32)
        ]
        ok(first.post(f"{C}/curves", json={"curves": days}))
    refits_done(first)
    assert kinds(computed) >= HEAVY | {"profile", "tuning"}
    second = start_replica(redis_url=redis_server.url)
    computed.clear()
    for hour in (10, 11):
        send(first, TODAY + hour, today[hour : hour + 1])
        for query in ("", "levels=0.5,0.8&coverage=simultaneous&quantiles=0.9&samples=3"):
            here, there = (replica.get(f"{C}/forecast?{query}") for replica in (first, second))
            assert_sound(ok(here))
            assert there.content == here.content
    assert computed == []
    assert start_replica().get(f"{C}/forecast?{query}").content == there.content
    assert "profile" in kinds(computed)


@pytest.mark.parametrize(
    ("hour", "values", "is_refitted"),
    [
        pytest.param(TODAY + 10, [1], False, id="a new reading for today"),
        pytest.param(TODAY + 3, [1], False, id="a correction for today"),
        pytest.param(TODAY + 10, [1] * 14, True, id="the rest of today"),
        pytest.param(TODAY + 24, [1], True, id="the first reading of tomorrow"),
        pytest.param(TODAY - 1, [1], True, id="a correction for yesterday"),
    ],
)
def test_only_a_change_of_the_history_asks_for_a_refit(
    client, monkeypatch, hour, values, is_refitted
):
    create_series(client)
    refits_done(client)
    monkeypatch.setattr("curvecast_server.storage.jobs.REFIT_DELAY_SECONDS", 600)
    send(client, hour, values)
    depths = JobTable(client.runtime.store.database).depths()
    assert depths == ({("refit", "queued"): 1} if is_refitted else {})


def test_a_refit_of_too_few_curves_ends_quietly(client, caplog):
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h"}))
    refits_done(client)
    assert not [record for record in caplog.records if record.levelname != "INFO"]
    refused(client.get(f"{C}/forecast"), 422, "too_few_curves")
