"""The source of truth: collections, curves and readings in SQLite or PostgreSQL."""

from curvecast_server.storage.database import Database
from curvecast_server.storage.records import (
    Changes,
    Revision,
    StoredCollection,
    StoredCurve,
)
from curvecast_server.storage.snapshot import Snapshot
from curvecast_server.storage.store import Store
from curvecast_server.storage.writer import Writer

__all__ = [
    "Changes",
    "Database",
    "Revision",
    "Snapshot",
    "Store",
    "StoredCollection",
    "StoredCurve",
    "Writer",
]
