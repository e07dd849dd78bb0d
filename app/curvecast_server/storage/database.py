"""Connections and transactions: all that differs between SQLite and PostgreSQL."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy.dialects import postgresql, sqlite

from curvecast_server.errors import InvalidSettings, StorageFull, StorageUnavailable
from curvecast_server.settings import Settings

_log = logging.getLogger(__name__)

_LOCK_WAIT_SECONDS = 30
_MIGRATION_LOCK = int.from_bytes(b"curvecas")
_POSTGRESQL_DISK_FULL = "53100"


class Database:
    """A pool of connections. Each is in autocommit, and transactions are begun in so many words.

    A lone statement thus costs one round trip, and SQLite takes its write lock at the start of
    a transaction, where it can wait for it, and not in the middle, where it cannot.
    """

    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        self._is_sqlite = url.get_backend_name() == "sqlite"
        self._engine = _sqlite_engine(url) if self._is_sqlite else _postgresql_engine(url)
        # SQLite has one writer. Threads that queue here are served sooner than by its polling.
        self._write_turn: AbstractContextManager[Any] = (
            threading.Lock() if self._is_sqlite else nullcontext()
        )

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        """Lend a connection outside any transaction.

        Raises:
            StorageUnavailable, StorageFull: in place of the driver's errors.
        """
        try:
            with self._engine.connect() as connection:
                yield connection
        except (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError) as error:
            raise _explain(getattr(error, "orig", error)) from error

    def read(self) -> AbstractContextManager[sa.Connection]:
        """Begin a transaction that sees one state throughout."""
        isolation = "" if self._is_sqlite else " ISOLATION LEVEL REPEATABLE READ READ ONLY"
        return self._transaction("BEGIN" + isolation)

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """Begin a transaction that is on disk when the block ends, or undone if it raises."""
        begin = "BEGIN IMMEDIATE" if self._is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
        with self._write_turn, self._transaction(begin) as connection:
            yield connection

    def insert(self, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
        """Start an INSERT that can take an ON CONFLICT clause."""
        return sqlite.insert(table) if self._is_sqlite else postgresql.insert(table)

    def migrate(self) -> None:
        """Bring the tables up to date. Of processes that start together, one does and all wait."""
        config = Config()
        scripts = Path(__file__).with_name("migrations")
        config.set_main_option("script_location", str(scripts).replace("%", "%%"))
        with self.write() as connection:
            if not self._is_sqlite:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            config.attributes["connection"] = connection
            try:
                command.upgrade(config, "head")
            except CommandError as error:
                raise InvalidSettings(
                    f"The database is from a newer curvecast or another program ({error})."
                ) from error

    def close(self) -> None:
        """Close every idle connection."""
        self._engine.dispose()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sa.Connection]:
        # A connection that goes back to the pool is rolled back.
        with self.connect() as connection:
            connection.exec_driver_sql(begin)
            yield connection
            connection.exec_driver_sql("COMMIT")


def _url(settings: Settings) -> sa.URL:
    if settings.database_url is None:
        try:
            settings.data_dir.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InvalidSettings(f"CURVECAST_DATA_DIR cannot be made: {error}.") from error
        return sa.URL.create("sqlite", database=str(settings.data_dir.resolve() / "curvecast.db"))
    try:
        url = sa.make_url(settings.database_url.get_secret_value())
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidSettings("CURVECAST_DATABASE_URL is not a valid URL.") from None
    if url.get_backend_name() != "sqlite":
        return url.set(drivername="postgresql+psycopg")
    if url.database in (None, "", ":memory:"):
        raise InvalidSettings("CURVECAST_DATABASE_URL must name a file: sqlite:///path.")
    return url


def _postgresql_engine(url: sa.URL) -> sa.Engine:
    return sa.create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        pool_size=10,
        max_overflow=10,
        pool_timeout=10,
        pool_pre_ping=True,
        connect_args={"connect_timeout": 5},
    )


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        pool_size=10,
        max_overflow=-1,
        pool_use_lifo=True,
        connect_args={"timeout": _LOCK_WAIT_SECONDS},
    )
    sa.event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    deadline = time.monotonic() + _LOCK_WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            # Switching a new file to WAL does not wait for another process that is doing so.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute(f"PRAGMA journal_size_limit = {64 << 20}")


def _explain(cause: BaseException) -> StorageFull | StorageUnavailable:
    _log.warning("The database failed: %s", cause)
    if (
        getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        or getattr(cause, "sqlstate", None) == _POSTGRESQL_DISK_FULL
    ):
        return StorageFull("The database's disk is full; nothing was written. Free some space.")
    return StorageUnavailable("The database is not available; try again shortly.")
