"""The jobs table, which is also their queue: what is written here outlives any worker or Redis."""

import json
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import orjson
import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from curvecast.errors import CurvecastError
from curvecast_server.errors import CollectionNotFound
from curvecast_server.storage.database import Database
from curvecast_server.storage.tables import collections, jobs

JobKind: TypeAlias = Literal["backtest", "sensor_backtest", "refit"]
JobStatus: TypeAlias = Literal["queued", "running", "succeeded", "failed", "cancelled"]
RunnerName: TypeAlias = Literal["embedded", "celery"]

_Id: TypeAlias = str | sa.BindParameter[str]

USUAL_REFIT = "{}"
"""The request of a refit that a write asks for."""
REFIT_DELAY_SECONDS = 2.0
_LONGEST_REFIT_DELAY_SECONDS = 30.0


class _Now(FunctionElement[float]):
    """Seconds since 1970 by the database, so that the replicas' clocks need not agree."""

    type = sa.Double()
    inherit_cache = True


@compiles(_Now)
def _write_now(_element: _Now, compiler: Any, **_: Any) -> str:
    if compiler.dialect.name == "sqlite":
        return "((julianday('now') - 2440587.5) * 86400)"
    return "date_part('epoch', statement_timestamp())"


_job, NOW = jobs.c, _Now()
IS_OPEN = sa.or_(_job.status == "queued", _job.status == "running")
# A running job is due again once its lease has ended.
_is_due = IS_OPEN & (_job.available_at <= NOW)
_FRESH = {"status": "queued", "progress": 0.0, "attempts": 0, "lease": None}
_JOBS = sa.select(jobs, collections.c.name).join(collections)
_BACKLOGS = (
    sa.select(
        _job.kind,
        sa.func.count().filter(_is_due),
        NOW - sa.func.min(_job.available_at),
        sa.func.count().filter(~_is_due, _job.status == "running", _job.runner == "celery"),
    )
    .where(IS_OPEN)
    .group_by(_job.kind)
)


@dataclass(frozen=True)
class StoredJob:
    """A job's row. Times are seconds since 1970.

    Attributes:
        request: JSON.
        outcome: the result if it succeeded, the error if it failed.
        lease: lets the attempt that claimed the job write to it.
    """

    id: str
    kind: JobKind
    collection: str
    request: str
    status: JobStatus
    progress: float
    outcome: Any
    attempts: int
    runner: RunnerName | None
    lease: str | None
    created_at: float
    finished_at: float | None


@dataclass(frozen=True)
class Backlog:
    """Jobs of one kind that are due.

    Attributes:
        waited: seconds since the first of them was due.
        attended: whether a Celery worker is running another of their kind.
    """

    kind: JobKind
    waited: float
    attended: bool


class JobTable:
    """Every change of state is one transaction, so any number of processes may share the table."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, kind: JobKind, name: str, request: str, *, limit: int) -> StoredJob | None:
        """Queue a job on a collection, unless `limit` of its kind are queued or running."""
        owner = sa.select(collections.c.id).where(collections.c.name == name)
        depth = sa.select(sa.func.count()).where(IS_OPEN, _job.kind == kind)
        job_id = uuid.uuid4().hex
        with self._database.write() as connection:
            owner_id = connection.scalar(owner.with_for_update(read=True, key_share=True))
            if owner_id is None:
                raise CollectionNotFound(name)
            if connection.execute(depth).scalar_one() >= limit:
                return None
            connection.execute(insert_job(job_id, kind, owner_id, request, delay=0))
            return _find(connection, job_id)

    def add_refits(self, requests: Mapping[str, str]) -> None:
        """Queue a refit, due at once, for each collection id that has none and is not locked."""
        has_refit = sa.exists().where(_job.id == collections.c.id)
        owners = sa.select(collections.c.id).where(collections.c.id.in_(requests), ~has_refit)
        insert = self._database.insert(jobs).on_conflict_do_nothing()
        insert = insert.values(kind="refit", **_FRESH, created_at=NOW, available_at=NOW)
        with self._database.write() as connection:
            found = connection.scalars(owners.with_for_update(read=True, skip_locked=True))
            rows = [{"id": one, "collection_id": one, "request": requests[one]} for one in found]
            if rows:
                connection.execute(insert, rows)

    def get(self, job_id: str) -> StoredJob | None:
        """Return the job, if it is still kept."""
        with self._database.connect() as connection:
            return _find(connection, job_id)

    def cancel(self, job_id: str) -> None:
        """End a job that is queued or running."""
        self._update(IS_OPEN & (_job.id == job_id), **ended("cancelled"))

    def backlogs(self) -> list[Backlog]:
        """Say which kinds of job are waiting for a runner. This takes no lock."""
        with self._database.connect() as connection:
            rows = connection.execute(_BACKLOGS).all()
        return [Backlog(kind, waited, held > 0) for kind, due, waited, held in rows if due]

    def depths(self) -> dict[tuple[JobKind, JobStatus], int]:
        """Count the jobs that are queued or running, by kind and status."""
        keys = (_job.kind, _job.status)
        query = sa.select(*keys, sa.func.count()).where(IS_OPEN).group_by(*keys)
        with self._database.connect() as connection:
            return {(kind, status): count for kind, status, count in connection.execute(query)}

    def claim(self, kind: JobKind, runner: RunnerName, seconds: float) -> StoredJob | None:
        """Lease the oldest job that is due, if there is one."""
        oldest = sa.select(_job.id).where(_is_due, _job.kind == kind).order_by(_job.created_at)
        with self._database.write() as connection:
            job_id = connection.scalar(oldest.limit(1).with_for_update(skip_locked=True))
            if job_id is None:
                return None
            taken = jobs.update().values(
                status="running",
                progress=0.0,
                attempts=_job.attempts + 1,
                runner=runner,
                lease=uuid.uuid4().hex,
                available_at=NOW + seconds,
            )
            connection.execute(taken.where(_job.id == job_id))
            return _find(connection, job_id)

    def renew(self, job: StoredJob, progress: float, seconds: float) -> bool:
        """Extend a lease. False if the job was cancelled, deleted or taken over meanwhile."""
        return self._update(_held(job), progress=progress, available_at=NOW + seconds)

    def release(self, job: StoredJob) -> None:
        """Put a job back in the queue, and do not count this attempt."""
        self._update(_held(job), **_FRESH | {"attempts": job.attempts - 1}, available_at=NOW)

    def succeed(self, job: StoredJob, result: Any) -> None:
        """Record the result, if the lease still holds."""
        self._finish(job, "succeeded", result, progress=1.0)

    def fail(self, job: StoredJob, error: CurvecastError) -> None:
        """Record the error, if the lease still holds."""
        self._finish(job, "failed", {"code": error.code, "detail": str(error)})

    def prune(self, seconds: float, count: int) -> None:
        """Keep the `count` jobs that ended last, and none that ended more than `seconds` ago."""
        alone = _job.kind != "sensor_backtest"  # Those go with their fleet's job.
        recent = sa.select(_job.id).where(alone, _job.finished_at > NOW - seconds).correlate(None)
        kept = recent.order_by(_job.finished_at.desc()).limit(count)
        with self._database.write() as connection:
            connection.execute(jobs.delete().where(alone, ~IS_OPEN, _job.id.not_in(kept)))

    def _finish(self, job: StoredJob, status: JobStatus, outcome: Any, **more: Any) -> None:
        if job.kind == "refit":  # Nobody asks how one went.
            with self._database.write() as connection:
                connection.execute(jobs.delete().where(_held(job)))
        else:
            # Escaped to ASCII, so that a job can end in a database of any encoding.
            text = json.dumps(orjson.loads(orjson.dumps(outcome)), separators=(",", ":"))
            self._update(_held(job), **ended(status), outcome=text, **more)

    def _update(self, which: sa.ColumnElement[bool], **columns: Any) -> bool:
        with self._database.write() as connection:
            return connection.execute(jobs.update().where(which).values(columns)).rowcount > 0


def insert_job(
    job_id: _Id, kind: JobKind, owner_id: _Id, request: str, delay: float | sa.BindParameter[Any]
) -> sa.Insert:
    """Return the statement that queues a job on a collection, due in `delay` seconds."""
    keys = {"id": job_id, "kind": kind, "collection_id": owner_id, "request": request}
    return jobs.insert().values(**keys, **_FRESH, created_at=NOW, available_at=NOW + delay)


# Built once, since a fleet's round at midnight runs them for every sensor.
_owner: sa.BindParameter[str] = sa.bindparam("owner")
_delay = sa.bindparam("delay", type_=sa.Double)
_since = sa.case((_job.status == "queued", _job.created_at), else_=NOW)
_due, _latest = NOW + _delay, _since + sa.bindparam("longest", type_=sa.Double)
_PUT_OFF_REFIT = (
    jobs.update()
    .where(_job.id == _owner)
    .values(
        **_FRESH,
        request=USUAL_REFIT,
        created_at=_since,
        available_at=sa.case((_due < _latest, _due), else_=_latest),
    )
)
_QUEUE_REFIT = insert_job(_owner, "refit", _owner, USUAL_REFIT, _delay)


def schedule_refit(connection: sa.Connection, collection_id: str) -> None:
    """Ask for a refit once the writes pause, inside the transaction that locks the collection.

    A collection has one refit at most, under its own id. One that is running starts again.
    """
    parameters = {"owner": collection_id, "delay": REFIT_DELAY_SECONDS}
    longest = {"longest": _LONGEST_REFIT_DELAY_SECONDS}
    if not connection.execute(_PUT_OFF_REFIT, parameters | longest).rowcount:
        connection.execute(_QUEUE_REFIT, parameters)


def _held(job: StoredJob) -> sa.ColumnElement[bool]:
    return (_job.id == job.id) & (_job.lease == job.lease)


def ended(status: JobStatus) -> dict[str, Any]:
    """Return the columns of a job that ends now."""
    return {"status": status, "lease": None, "finished_at": NOW}


def _find(connection: sa.Connection, job_id: str) -> StoredJob | None:
    row = connection.execute(_JOBS.where(_job.id == job_id)).first()
    if row is None:
        return None
    outcome = None if row.outcome is None else orjson.loads(row.outcome)
    columns = {**row._mapping, "collection": row.name, "outcome": outcome}
    return StoredJob(**{name: columns[name] for name in StoredJob.__dataclass_fields__})
