"""Backups. Whichever database one is made from, it is a SQLite file that either can take in."""

import os
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa

from curvecast.errors import InvalidInput
from curvecast_server.storage.database import Database
from curvecast_server.storage.tables import collections, fleets, metadata

_ROWS_AT_ONCE = 500


def back_up(database: Database, file: Path) -> int:
    """Write the database as it is at one moment to a new file; return how many collections.

    The database may be in use, and is not migrated. The file appears only once it is whole.
    """
    if file.exists():
        raise InvalidInput(f"{file} exists; name a new file.")
    if not database.is_current():
        raise InvalidInput(
            "The database is empty, or another version's. Check CURVECAST_DATA_DIR and "
            "CURVECAST_DATABASE_URL, and back up with the version that serves it."
        )
    with TemporaryDirectory(prefix=".curvecast-", dir=file.parent) as folder:
        draft = Path(folder, "backup.db")
        with _opened(draft) as copy, database.read() as source, copy.write() as target:
            count = _copy(source, target)
        # Closing folds the log into the file, but is silent if the disk fills up meanwhile.
        _check(draft)
        draft.rename(file)
    _sync_folder(file.parent)
    return count


def restore(database: Database, file: Path, *, replace: bool) -> int:
    """Fill the database from a backup of any earlier version, all or nothing; return as above."""
    with TemporaryDirectory(prefix="curvecast-") as folder:
        # Migrating must not alter the backup itself.
        draft = Path(shutil.copyfile(file, Path(folder, file.name)))
        _check(draft)
        database.migrate()
        with _opened(draft) as copy, copy.read() as source, database.write() as target:
            if not replace and ((held := _count(target)) or target.scalar(sa.select(fleets.c.id))):
                raise InvalidInput(
                    f"The database is not empty; --replace deletes its collections ({held:,})."
                )
            for table in reversed(metadata.sorted_tables):
                target.execute(table.delete())
            return _copy(source, target)


@contextmanager
def _opened(file: Path) -> Iterator[Database]:
    with closing(Database(file)) as database:
        database.migrate()
        yield database


def _check(file: Path) -> None:
    try:
        uri = f"{file.resolve().as_uri()}?immutable=1"
        with closing(sqlite3.connect(uri, uri=True)) as connection:
            connection.execute("SELECT 1 FROM alembic_version, collections LIMIT 1")
            (verdict,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        raise InvalidInput(f"The file is not a whole curvecast backup ({verdict}).")


def _sync_folder(folder: Path) -> None:
    """Put a new name in it on disk, as SQLite has done with the file's contents."""
    with suppress(OSError):  # Windows and some network file systems cannot sync a folder.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
            if sys.platform == "darwin":
                import fcntl

                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        finally:
            os.close(descriptor)


def _copy(source: sa.Connection, target: sa.Connection) -> int:
    for table in metadata.sorted_tables:
        with source.execute(table.select().execution_options(yield_per=_ROWS_AT_ONCE)) as result:
            for rows in result.mappings().partitions():
                target.execute(table.insert(), [dict(row) for row in rows])
    return _count(target)


def _count(connection: sa.Connection) -> int:
    return connection.execute(sa.select(sa.func.count()).select_from(collections)).scalar_one()
