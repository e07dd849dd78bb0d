"""Connecting to PostgreSQL so that no fault of it, or of the network, hangs a request for good."""

from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.pq import TransactionStatus

_ANSWER_SECONDS = 8.0

# libpq's options, for those that the URL does not set. A silent peer is given up within a minute.
_DEFAULTS = {
    "application_name": "curvecast",
    "connect_timeout": "5",
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
}


class _Connection(psycopg.Connection[Any]):
    """Gives up on a server that is up but mute. Only a transaction may have long statements."""

    def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
        if timeout is None and self.pgconn.transaction_status == TransactionStatus.IDLE:
            timeout = _ANSWER_SECONDS
        try:
            return super().wait(gen, interval, timeout)
        except psycopg.OperationalError:
            if self.pgconn.transaction_status == TransactionStatus.ACTIVE:
                self.close()  # Its answer may yet come, and be taken for the next statement's.
            raise


def open_postgresql(url: sa.URL) -> sa.Engine:
    """Return a pool of at most 20 connections, each tested before it is lent."""
    engine = sa.create_engine(
        url.set(drivername="postgresql+psycopg", query={**_DEFAULTS, **url.query}),
        isolation_level="AUTOCOMMIT",
        hide_parameters=True,
        pool_size=10,
        max_overflow=10,
        pool_timeout=10,
        pool_pre_ping=True,
        pool_use_lifo=True,
    )
    sa.event.listen(engine, "do_connect", _connect)
    return engine


def _connect(_dialect: Any, _record: Any, arguments: Any, options: Any) -> _Connection:
    return _Connection.connect(*arguments, **options)
