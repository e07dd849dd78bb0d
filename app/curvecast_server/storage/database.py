"""Connections and transactions: all that differs between SQLite and PostgreSQL."""

import logging
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from alembic.util import CommandError
from sqlalchemy.dialects import postgresql, sqlite

from curvecast_server.errors import InvalidRequest, InvalidSettings, StorageFull, StorageUnavailable
from curvecast_server.settings import Settings
from curvecast_server.storage.postgresql import narrow_encoding, open_postgresql
from curvecast_server.storage.prepared import run_text
from curvecast_server.storage.sqlite import LOCK_WAIT_SECONDS, open_sqlite

_log = logging.getLogger(__name__)

_MIGRATIONS = Path(__file__).with_name("migrations")
_MIGRATION_LOCK = int.from_bytes(b"curvecas")
_POSTGRESQL_DISK_FULL, _POSTGRESQL_UNTRANSLATABLE = "53100", "22P05"
_MOVE_TO_UTF8 = "back the database up, and restore it into one that is in UTF8"
_STATEMENT_FAULTS = (
    sa.exc.IntegrityError,
    sa.exc.DataError,
    sqlite3.IntegrityError,
    sqlite3.DataError,
)
_KEPT_OUT_OF_THE_POOL = 4
_BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED"
# A replica that freezes or is cut off in mid-write must not keep its collection locked for good.
_BEGIN_WRITE = (
    f"{_BEGIN}; SET LOCAL lock_timeout = '{LOCK_WAIT_SECONDS}s';"
    " SET LOCAL idle_in_transaction_session_timeout = '120s'"
)


class Database:
    """A pool of connections. Each is in autocommit, and transactions are begun in so many words.

    A lone statement thus costs one round trip, and SQLite takes its write lock at the start of
    a transaction, where it can wait for it, and not in the middle, where it cannot.
    """

    def __init__(self, where: Settings | Path) -> None:
        self._engine = open_sqlite(_file_url(where)) if isinstance(where, Path) else _open(where)
        self._is_sqlite = self._engine.name == "sqlite"
        self._name = self._engine.url.database if self._is_sqlite else "at CURVECAST_DATABASE_URL"
        # A file's connections need no test, and the pool costs more than a live reading's queries.
        self._idle: list[sa.Connection] = []
        # SQLite has one writer. Threads that queue here are served sooner than by its polling.
        self._write_turn: AbstractContextManager[Any] = (
            threading.Lock() if self._is_sqlite else nullcontext()
        )

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        """Lend a connection outside any transaction.

        Raises:
            StorageUnavailable, StorageFull: in place of the driver's errors.
            InvalidRequest: for text that the database's encoding cannot hold.
        """
        try:
            connection = self._take()
            try:
                yield connection
            except BaseException:
                connection.close()  # The pool rolls it back.
                raise
            self._give_back(connection)
        except _STATEMENT_FAULTS as error:
            if getattr(getattr(error, "orig", None), "sqlstate", "") == _POSTGRESQL_UNTRANSLATABLE:
                raise InvalidRequest(
                    "The database's encoding lacks a character of this text; "
                    f"leave that out, or {_MOVE_TO_UTF8}."
                ) from error
            raise  # a fault of the statement, which trying again would not mend
        except (sa.exc.DBAPIError, sa.exc.TimeoutError, sqlite3.Error) as error:
            raise _explain(getattr(error, "orig", error)) from error

    def read(self) -> AbstractContextManager[sa.Connection]:
        """Begin a transaction that sees one state throughout."""
        isolation = "" if self._is_sqlite else " ISOLATION LEVEL REPEATABLE READ READ ONLY"
        return self._transaction("BEGIN" + isolation)

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """Begin a transaction that is on disk when the block ends, or undone if it raises."""
        begin = "BEGIN IMMEDIATE" if self._is_sqlite else _BEGIN_WRITE
        with self._write_turn, self._transaction(begin) as connection:
            yield connection

    def insert(self, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
        """Start an INSERT that can take an ON CONFLICT clause."""
        return sqlite.insert(table) if self._is_sqlite else postgresql.insert(table)

    def is_current(self) -> bool:
        """Say whether the database has this version's tables."""
        with self._starting() as connection:
            heads = MigrationContext.configure(connection).get_current_heads()
        return list(heads) == ScriptDirectory(_MIGRATIONS).get_heads()

    def migrate(self) -> None:
        """Bring the tables up to date. Of processes that start together, one does and all wait."""
        # Most starts have nothing to do, and need not wait for another process's long import.
        if self.is_current():
            return
        with self._starting() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self._is_sqlite else _BEGIN)
            if not self._is_sqlite:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, "head")
            connection.exec_driver_sql("COMMIT")

    def warn_of_encoding(self) -> None:
        """Log it if some text cannot be stored. What such a database holds must still open."""
        if self._is_sqlite:
            return
        with self._starting() as connection:
            if encoding := narrow_encoding(connection):
                _log.warning("Text that %s lacks will be refused; %s.", encoding, _MOVE_TO_UTF8)

    def close(self) -> None:
        """Close every idle connection."""
        while self._idle:
            self._idle.pop().close()
        self._engine.dispose()

    def _take(self) -> sa.Connection:
        try:
            return self._idle.pop()
        except IndexError:
            return self._engine.connect()

    def _give_back(self, connection: sa.Connection) -> None:
        if self._is_sqlite and len(self._idle) < _KEPT_OUT_OF_THE_POOL:
            if connection.in_transaction():
                connection.rollback()
            self._idle.append(connection)
        else:
            connection.close()

    @contextmanager
    def _starting(self) -> Iterator[sa.Connection]:
        # Unlike a client, the operator who starts the service is told the cause.
        try:
            with self._engine.connect() as connection:
                yield connection
        except CommandError as error:
            raise InvalidSettings(
                f"The database is from a newer curvecast or another program ({error})."
            ) from error
        except sa.exc.DBAPIError as error:
            cause = str(error.orig).partition("\n")[0].removesuffix(".")
            raise InvalidSettings(f"The database {self._name} cannot be used: {cause}.") from error

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sa.Connection]:
        with self.connect() as connection:
            run_text(connection, begin)
            yield connection
            run_text(connection, "COMMIT")


def _file_url(file: Path) -> sa.URL:
    return sa.URL.create("sqlite", database=str(file.resolve()))


def _open(settings: Settings) -> sa.Engine:
    if settings.database_url is None:
        try:
            settings.data_dir.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InvalidSettings(f"CURVECAST_DATA_DIR cannot be made: {error}.") from error
        return open_sqlite(_file_url(settings.data_dir / "curvecast.db"))
    text = settings.database_url.get_secret_value()
    if not text.startswith("sqlite"):
        return open_postgresql(text)
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidSettings("CURVECAST_DATABASE_URL is not a valid URL.") from None
    if url.database in (None, "", ":memory:"):
        raise InvalidSettings("CURVECAST_DATABASE_URL must name a file: sqlite:///path.")
    return open_sqlite(url)


def _explain(cause: BaseException) -> StorageFull | StorageUnavailable:
    _log.warning("The database failed: %s", cause)
    if (
        getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        or getattr(cause, "sqlstate", None) == _POSTGRESQL_DISK_FULL
    ):
        return StorageFull("The database's disk is full; nothing was written. Free some space.")
    return StorageUnavailable()
