"""A series that was followed write by write is the same as one that is read afresh."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from curvecast_server.cache.recent import Budget
from curvecast_server.collections import curves, service
from curvecast_server.collections.schemas import CurveQuery, NewCollection, NewReadings, ReadingSpan
from curvecast_server.contents import loading
from curvecast_server.contents.loading import Loader

FIRST = datetime(2024, 9, 5, 20)  # Santiago's clock skips midnight on the 8th.


@pytest.mark.parametrize("timezone", [None, "America/Santiago"])
@pytest.mark.parametrize(
    "settings",
    [
        {"stamps": "end"},
        {"aggregation": "count"},
        {"aggregation": "sum", "stamps": "end", "absent": "zero"},
        {"aggregation": "difference"},
        {"aggregation": "difference", "stamps": "end", "absent": "zero"},
    ],
    ids=str,
)
def test_live_writes_and_a_fresh_load_agree(runtime, monkeypatch, settings, timezone):
    service.create(runtime, NewCollection(name="c", step="4h", timezone=timezone, **settings))
    random, hour, total = np.random.default_rng(len(str(settings))), 0, 0.0
    monkeypatch.setattr(loading, "_READINGS_AT_ONCE", 1)
    monkeypatch.setattr("curvecast_server.storage.chunks.CHUNK_SIZE", 8)
    monkeypatch.setattr("curvecast_server.storage.chunks.LIVE_SIZE", 4)
    for _ in range(60):
        action, late = random.random(), FIRST + timedelta(hours=hour - 2 * int(random.integers(6)))
        if action < 0.08:
            service.retract_readings(runtime, "c", ReadingSpan.model_validate({"from": late}))
        else:
            hour += (action > 0.25) * int(random.choice([2, 2, 4, 4, 4, 4, 4, 52]))
            total += float(random.integers(1, 9))
            time = FIRST + timedelta(hours=hour) if action > 0.25 else late
            time = time.replace(year=2150) if action > 0.97 else time
            service.add_readings(runtime, "c", NewReadings(times=[time], values=[total]))
        live, fresh = runtime.loader.load("c"), Loader(runtime.store, Budget(1 << 20)).load("c")
        assert (live.current, live.last_reading) == (fresh.current, fresh.last_reading)
        assert live.history_key() == fresh.history_key()
        assert_array_equal(live.period(live.current).values, fresh.period(live.current).values)


def test_a_page_of_curves_holds_the_past_in_memory_once(runtime):
    service.create(runtime, NewCollection(name="c", step="15min"))
    times = [FIRST + timedelta(days=day) for day in range(70)]
    service.add_readings(runtime, "c", NewReadings(times=times, values=[1.0] * 70))
    page = curves.page(runtime, "c", CurveQuery(limit=60))["curves"]
    assert len(page) == 60
    assert len({id(curve["values"].base) for curve in page}) == 1
