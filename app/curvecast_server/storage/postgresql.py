"""Connecting to PostgreSQL so that no fault of it, or of the network, hangs a request for good.

A pooler may give each transaction another session. So nothing here or in any query outlasts a
transaction: settings are `SET LOCAL`, locks end with it, and no cursor is held beyond it.
"""

import re
from functools import partial
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict
from psycopg.pq import TransactionStatus

from curvecast_server.errors import InvalidSettings

_ANSWER_SECONDS = 8.0

# libpq's options, for those that the URL does not set. A silent peer is given up within a minute.
_DEFAULTS: dict[str, Any] = {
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


def open_postgresql(url: str) -> sa.Engine:
    """Return a pool of at most 20 connections, each tested before it is lent.

    Raises:
        InvalidSettings: if the URL cannot be read.
    """
    try:
        hostless, hosts = _split_hosts(url)
        engine = sa.create_engine(
            sa.make_url(hostless).set(drivername="postgresql+psycopg"),
            isolation_level="AUTOCOMMIT",
            hide_parameters=True,
            pool_size=10,
            max_overflow=10,
            pool_timeout=10,
            pool_pre_ping=True,
            pool_use_lifo=True,
        )
    except (sa.exc.ArgumentError, psycopg.Error, ValueError):
        raise InvalidSettings("CURVECAST_DATABASE_URL is not a valid URL.") from None
    sa.event.listen(engine, "do_connect", partial(_connect, hosts))
    sa.event.listen(engine, "handle_error", _leave_a_standby)
    return engine


def narrow_encoding(connection: sa.Connection) -> str | None:
    """Return the database's encoding if it cannot hold all text. SQL_ASCII keeps any bytes."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    return None if encoding in ("UTF8", "SQL_ASCII") else str(encoding)


def _split_hosts(url: str) -> tuple[str, dict[str, Any]]:
    """Return the URL without its hosts, and those as libpq's options. SQLAlchemy reads only one.

    >>> hostless, hosts = _split_hosts("postgresql://me@a:5433,[::1]/db")
    >>> hostless, hosts["host"], hosts["port"]
    ('postgresql://me@/db', 'a,::1', '5433,')
    """
    scheme, _, rest = url.partition("://")
    authority = re.split("[/?]", rest)[0]
    login, at, addresses = authority.rpartition("@")
    hosts = conninfo_to_dict(f"postgresql://{addresses}")
    # libpq would quote a wrong port in its error, and with the host left out that is the password.
    if not re.fullmatch("[0-9,]*", str(hosts.get("port", ""))):
        raise ValueError("A port is not a number.")
    return f"{scheme}://{login}{at}{rest.removeprefix(authority)}", hosts


def _connect(
    hosts: dict[str, Any], _dialect: Any, _record: Any, _arguments: Any, given: dict[str, Any]
) -> _Connection:
    # In any other client encoding, psycopg refuses some text, or returns bytes for it.
    options = {**_DEFAULTS, **hosts, **given, "client_encoding": "UTF8", "autocommit": True}
    if "," in options.get("host", ""):
        options.setdefault("target_session_attrs", "read-write")
    connection = _Connection.connect(**options)
    try:
        if _is_pooled(connection):
            # psycopg numbers the statements it prepares, and another session has others by number.
            connection.prepare_threshold = None
    except BaseException:
        connection.close()
        raise
    return connection


def _is_pooled(connection: _Connection) -> bool:
    """A pooler greets with a process id of its own making, since it must route cancel requests.

    Preparing halves the server's work for a write, so a direct connection keeps it.
    """
    (process_id,) = connection.execute("SELECT pg_backend_pid()").fetchall()[0]
    return bool(process_id != connection.info.backend_pid)


def _leave_a_standby(context: sa.engine.ExceptionContext) -> None:
    """After a failover, only new connections find the server that now takes writes."""
    if isinstance(context.original_exception, psycopg.errors.ReadOnlySqlTransaction):
        context.is_disconnect = True
