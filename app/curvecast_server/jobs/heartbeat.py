"""Keeping a job's lease while it runs, however long one step of it takes."""

import threading
import time
from contextlib import suppress
from typing import Self

from curvecast_server.errors import StorageFull, StorageUnavailable
from curvecast_server.jobs.errors import JobTimedOut
from curvecast_server.settings import Settings
from curvecast_server.storage.jobs import JobTable, StoredJob

_BEAT_SECONDS = 0.5


class Heartbeat:
    """A thread that renews the lease, records `progress`, and fails a job that runs too long.

    Attributes:
        is_over: the job has been cancelled, deleted, timed out or taken over, so the work may end.
    """

    def __init__(self, table: JobTable, job: StoredJob, settings: Settings) -> None:
        self.progress = 0.0
        self.is_over = False
        self._table, self._job, self._settings = table, job, settings
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _beat(self) -> None:
        lease, allowed = self._settings.job_lease_seconds, self._settings.job_timeout_seconds
        deadline = time.monotonic() + allowed
        while not self.is_over and not self._done.wait(min(_BEAT_SECONDS, lease / 4)):
            # If the database is back before another process takes over, nothing is lost.
            with suppress(StorageUnavailable, StorageFull):
                if time.monotonic() > deadline:
                    error = JobTimedOut(
                        f"The job ran for more than {allowed:g} s; test fewer curves or cut-offs, "
                        "or raise CURVECAST_JOB_TIMEOUT_SECONDS."
                    )
                    self._table.fail(self._job, error)
                self.is_over = not self._table.renew(self._job, self.progress, lease)
