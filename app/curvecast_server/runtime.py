"""All that one process keeps open: storage, caches and threads."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from curvecast_server.cache.layered import LayeredCache
from curvecast_server.cache.recent import Recent
from curvecast_server.collections.loading import Loader
from curvecast_server.lanes import Lane, LaneName, open_lanes
from curvecast_server.settings import Settings
from curvecast_server.storage import Database, Store

if TYPE_CHECKING:
    from curvecast.forecaster import Forecaster


@dataclass(frozen=True)
class Runtime:
    """Safe to share between threads.

    Attributes:
        loader: collections in memory.
        forecasters: the library's view of each history.
        arrays: templates, registrations, distances and fits.
        answers: response bodies, for clients that ask the same again.
    """

    settings: Settings
    store: Store
    loader: Loader
    forecasters: Recent["Forecaster"]
    arrays: LayeredCache
    answers: Recent[bytes]
    lanes: Mapping[LaneName, Lane]


@contextmanager
def open_runtime(settings: Settings) -> Iterator[Runtime]:
    """Connect to the database and bring its tables up to date."""
    tenth = (settings.cache_mb << 20) // 10
    redis_url = settings.redis_url.get_secret_value() if settings.redis_url else None
    with ExitStack() as stack:
        database = stack.enter_context(closing(Database(settings)))
        database.migrate()
        store = Store(database)
        arrays = stack.enter_context(closing(LayeredCache(5 * tenth, redis_url)))
        lanes = open_lanes(settings.queue_size)
        for lane in lanes.values():
            stack.callback(lane.close)
        yield Runtime(
            settings=settings,
            store=store,
            loader=Loader(store, 2 * tenth),
            forecasters=Recent(2 * tenth),
            arrays=arrays,
            answers=Recent(tenth),
            lanes=lanes,
        )
