import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from curvecast._runtime import parallel
from curvecast._runtime.parallel import run_in_chunks, run_together


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 2)
    monkeypatch.setattr(parallel, "_helpers", parallel._Helpers())


def test_tasks_run_at_the_same_time():
    meeting = threading.Barrier(2, timeout=60)
    assert sorted(run_together(meeting.wait, meeting.wait)) == [0, 1]


def test_nested_calls_from_many_threads_all_finish_in_order():
    def count(start, stop):
        if stop - start == 1:
            return [start]
        middle = (start + stop) // 2
        low, high = run_together(lambda: count(start, middle), lambda: count(middle, stop))
        return low + high

    with ThreadPoolExecutor(8) as callers:
        results = list(callers.map(count, [0] * 16, [100] * 16, timeout=60))
    assert results == [list(range(100))] * 16


def test_the_first_error_is_raised_after_all_tasks_end():
    ended = []
    with pytest.raises(ZeroDivisionError):
        run_together(lambda: 1 / 0, lambda: {}["missing"], lambda: ended.append(True))
    assert ended


def test_an_interrupt_starts_no_more_tasks(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(parallel._helpers, "offer", lambda _: None)
    started = []
    with pytest.raises(KeyboardInterrupt):
        run_together(interrupt, lambda: started.append(True))
    assert not started


def test_chunks_cover_the_range_once():
    assert run_in_chunks(lambda at: "abcde"[at], 5, 2) == ["ab", "cd", "e"]
    assert run_in_chunks(lambda at: at, 0, 2) == []


def test_every_blas_is_held_to_one_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    script = (
        "from curvecast._runtime.parallel import limit_blas; limit_blas();"
        "import scipy.linalg, threadpoolctl;"
        "assert all(pool['num_threads'] == 1 for pool in threadpoolctl.threadpool_info())"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
