from concurrent.futures import ThreadPoolExecutor

from tests.app.calls import C, create, create_series, ok, predict, refused, send


def test_a_write_through_one_replica_shows_in_the_next_answer_of_another(
    start_replica, database_url
):
    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(lambda _: start_replica(database_url=database_url), range(2))
    create_series(one)
    for hour, value in ((30 * 24 + 10, 4321), (5, 4321)):
        before = other.get(f"{C}/forecast")
        send(one, hour, [value])
        here, there = one.get(f"{C}/forecast"), other.get(f"{C}/forecast")
        assert ok(there)["forecast"] != ok(before)["forecast"]
        assert (there.content, there.headers["etag"]) == (here.content, here.headers["etag"])
    one.delete(C)
    refused(other.get(f"{C}/forecast"), 404, "collection_not_found")


def test_redis_spares_a_second_replica_the_fit_and_changes_no_answer(
    start_replica, redis_server, computed
):
    first, second, third = (start_replica(redis_url=redis_server.url) for _ in range(3))
    create(first)
    expected = ok(predict(first, method={"distance": "amplitude"}))
    heavy = {"template", "registration", "distances"}
    assert {key.partition(":")[0] for key in computed} >= heavy
    computed.clear()
    assert ok(predict(second, method={"distance": "amplitude"})) == expected
    assert not {key.partition(":")[0] for key in computed} & heavy
    redis_server.kill()
    assert ok(predict(third, method={"distance": "amplitude"})) == expected
    assert ok(third.get("/health/ready"))["status"] == "degraded"
