import numpy as np
import pytest

from curvecast._runtime.cache import MemoryCache, digest


def megabytes(count):
    return lambda: {"values": np.zeros(count << 20, dtype=np.uint8)}


def never():
    raise LookupError


def test_the_least_recently_used_entry_goes_when_the_bytes_run_out():
    cache = MemoryCache(max_bytes=(2 << 20) + 4096)
    for key in "abac":
        cache.get_or_compute(key, megabytes(1))
    cache.get_or_compute("too large to keep", megabytes(3))
    assert [len(cache.get_or_compute(key, never)) for key in "ac"] == [1, 1]
    with pytest.raises(LookupError):
        cache.get_or_compute("b", never)


def test_a_failure_is_not_remembered():
    cache = MemoryCache()
    with pytest.raises(LookupError):
        cache.get_or_compute("a", never)
    assert "values" in cache.get_or_compute("a", megabytes(1))


def test_a_digest_tells_shapes_and_boundaries_apart():
    zeros = np.zeros(6)
    assert (
        len({digest(zeros), digest(zeros.reshape(2, 3)), digest("ab", "c"), digest("a", "bc")}) == 4
    )
