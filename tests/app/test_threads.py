import asyncio
import threading
from contextvars import ContextVar

import pytest

from curvecast_server.threads import Threads


def run(scenario, limit):
    threads = Threads("test", limit)
    try:
        return asyncio.run(asyncio.wait_for(scenario(threads), 30))
    finally:
        threads.close()


def test_calls_in_turn_share_one_thread_and_see_their_own_context():
    number = ContextVar("number")

    async def scenario(threads):
        answers = []
        for value in range(3):
            number.set(value)
            answers.append(await threads.call(lambda: (number.get(), threading.current_thread())))
        return answers

    numbers, used = zip(*run(scenario, 4), strict=True)
    assert numbers == (0, 1, 2)
    assert [thread.name for thread in used] == ["test_0"] * 3


def test_as_many_calls_run_at_once_as_there_may_be_threads():
    together = threading.Barrier(3, timeout=30)

    def meet():
        together.wait()
        return threading.get_ident()

    async def scenario(threads):
        return await asyncio.gather(*(threads.call(meet) for _ in range(6)))

    assert len(set(run(scenario, 3))) == 3


@pytest.mark.parametrize(
    ("work", "error"), [(lambda: 1 / 0, ZeroDivisionError), (iter(()).__next__, RuntimeError)]
)
def test_an_error_reaches_the_caller_and_spares_the_thread(work, error):
    async def scenario(threads):
        with pytest.raises(error):
            await threads.call(work)
        return await threads.call(lambda: "alive")

    assert run(scenario, 1) == "alive"


def test_a_call_that_is_cancelled_while_it_waits_never_runs():
    release, done = threading.Event(), []

    async def scenario(threads):
        threads.call(release.wait)
        threads.call(lambda: done.append("cancelled")).cancel()
        release.set()
        await threads.call(lambda: done.append("later"))

    run(scenario, 1)
    assert done == ["later"]


def test_closing_waits_for_a_running_call_and_drops_a_waiting_one():
    begun, release = threading.Event(), threading.Event()

    async def scenario(threads):
        running, waiting = threads.call(lambda: begun.set() or release.wait()), threads.call(int)
        begun.wait()
        threading.Timer(0.3, release.set).start()
        threads.close()
        assert release.is_set()
        assert await running
        await asyncio.wait([waiting])
        assert waiting.cancelled()

    run(scenario, 1)
