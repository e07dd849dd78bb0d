"""All that one process keeps open: storage, caches and threads."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from curvecast_server.cache.connection import RedisConnection
from curvecast_server.cache.layered import LayeredCache
from curvecast_server.cache.recent import Budget, Recent
from curvecast_server.contents.loading import Loader
from curvecast_server.lanes import Lane, LaneName, open_lanes
from curvecast_server.settings import Settings
from curvecast_server.storage import Database, Store
from curvecast_server.turns import FitTurns

if TYPE_CHECKING:
    from curvecast.forecaster import Forecaster


@dataclass(frozen=True)
class Runtime:
    """Safe to share between threads.

    Attributes:
        loader: collections in memory.
        forecasters: the library's view of each history.
        arrays: templates, registrations, profiles, distances and fits.
        answers: response bodies, for clients that ask the same again.
        wanted_fits: by collection id, questions whose fits the dispatcher is to make jobs of.
    """

    settings: Settings
    store: Store
    redis: RedisConnection | None
    loader: Loader
    forecasters: Recent["Forecaster"]
    arrays: LayeredCache
    answers: Recent[bytes]
    fit_turns: FitTurns
    wanted_fits: dict[str, str]
    lanes: Mapping[LaneName, Lane]


@contextmanager
def open_runtime(settings: Settings) -> Iterator[Runtime]:
    """Connect to the database and bring its tables up to date."""
    percent = (settings.cache_mb << 20) // 100
    with ExitStack() as stack:
        database = stack.enter_context(closing(Database(settings)))
        database.migrate()
        store = Store(database)
        redis = None
        if settings.redis_url is not None:
            redis = RedisConnection(settings.redis_url.get_secret_value())
            stack.callback(redis.close)
            redis.check_server()
        lanes = open_lanes(settings.queue_size)
        for lane in lanes.values():
            stack.callback(lane.close)
        working = Budget(92 * percent)
        yield Runtime(
            settings=settings,
            store=store,
            redis=redis,
            loader=Loader(store, working),
            forecasters=Recent(working),
            arrays=LayeredCache(working, 3 * percent, redis),
            answers=Recent(Budget(5 * percent)),
            fit_turns=FitTurns(),
            wanted_fits={},
            lanes=lanes,
        )
