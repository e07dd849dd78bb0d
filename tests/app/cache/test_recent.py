from curvecast_server.cache.recent import Recent


def test_the_least_recently_used_goes_first():
    recent = Recent(250_000)
    for key in "aaab":
        recent.put(key, key, 100_000)
    recent.get("a")
    recent.put("c", "c", 100_000)
    assert [recent.get(key) for key in "abc"] == ["a", None, "c"]
    assert 200_000 <= recent.size <= 250_000


def test_one_entry_past_the_bound_is_kept_alone():
    recent = Recent(10_000)
    recent.put("small", 1, 10)
    recent.put("large", 2, 20_000)
    assert (recent.get("small"), recent.get("large")) == (None, 2)
