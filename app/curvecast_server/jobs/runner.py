"""Taking jobs from the table and running them. The service and a worker do it in the same way."""

import logging
import threading
import time
from collections.abc import Mapping
from contextlib import suppress

from curvecast._runtime.cores import core_count
from curvecast.errors import CurvecastError
from curvecast_server.errors import StorageFull, StorageUnavailable
from curvecast_server.jobs.errors import JobCrashed, WorkerLost
from curvecast_server.jobs.heartbeat import Heartbeat
from curvecast_server.jobs.kinds import WORK, Progress
from curvecast_server.runtime import Runtime
from curvecast_server.storage.jobs import JobKind, JobTable, RunnerName, StoredJob

_log = logging.getLogger(__name__)

# A job that exhausts the memory must not go on to kill every replica.
MAX_ATTEMPTS = 2

AT_ONCE: Mapping[JobKind, int] = dict.fromkeys(WORK, 1) | {"refit": min(core_count(), 2)}
"""Half of a fit is algebra that frees the interpreter. More jobs would only contend for it."""

_PAUSE_PER_SECOND_WORKED = 4
_LAST_STEP_SECONDS = 1.0


class _Interrupted(Exception):
    """Ends the work on a job that is over, or that this process must hand back."""


class Runner:
    """Runs as many jobs of each kind at a time as `AT_ONCE` says."""

    def __init__(self, runtime: Runtime, name: RunnerName) -> None:
        self._runtime, self._name = runtime, name
        self._table = JobTable(runtime.store.database)
        self._turns = {kind: threading.Semaphore(count) for kind, count in AT_ONCE.items()}
        self._stopping = threading.Event()
        self._running: dict[str, StoredJob] = {}

    def run_next(self, kind: JobKind) -> bool:
        """Run the oldest job that is due. False if there is none, or this runner is not free."""
        if self._stopping.is_set() or not self._turns[kind].acquire(blocking=False):
            return False
        try:
            job = self._table.claim(kind, self._name, self._runtime.settings.job_lease_seconds)
            if job is not None:
                self._attempt(job)
            return job is not None
        except (StorageUnavailable, StorageFull):
            return False  # The lease ends by itself, and the job is then due again.
        finally:
            self._turns[kind].release()

    def stop(self) -> None:
        """Take no more jobs, and hand back the running ones at their next step, or in a second."""
        self._stopping.set()
        timer = threading.Timer(_LAST_STEP_SECONDS, self._hand_back)
        timer.daemon = True
        timer.start()

    def _hand_back(self) -> None:
        """The process will not wait for a long step, and its job must not count as lost."""
        with suppress(StorageUnavailable, StorageFull):
            for job in list(self._running.values()):
                self._table.release(job)

    def _attempt(self, job: StoredJob) -> None:
        self._running[job.id] = job
        try:
            if job.attempts > MAX_ATTEMPTS:
                raise WorkerLost(
                    f"The process that ran the job was lost {MAX_ATTEMPTS} times, perhaps for "
                    "lack of memory; start it again, or lower the collection's max_history."
                )
            with Heartbeat(self._table, job, self._runtime.settings) as heartbeat:
                result = WORK[job.kind](self._runtime, job, self._reporter(heartbeat))
        except (_Interrupted, StorageUnavailable):
            self._table.release(job)
        except CurvecastError as error:
            _log.warning("The %s %s of %s failed: %s", job.kind, job.id, job.collection, error)
            self._table.fail(job, error)
        except Exception:
            _log.exception("The %s %s of %s crashed.", job.kind, job.id, job.collection)
            self._table.fail(job, JobCrashed("The job crashed; the service's log has the cause."))
        else:
            _log.info("The %s %s of %s is done.", job.kind, job.id, job.collection)
            self._table.succeed(job, result)
        finally:
            del self._running[job.id]

    def _reporter(self, heartbeat: Heartbeat) -> Progress:
        step_began = time.monotonic()

        def report(done: int, total: int) -> None:
            nonlocal step_began
            heartbeat.progress = done / total
            if any(lane.depth for lane in self._runtime.lanes.values()):
                # Requests need the interpreter. The busier the service, the more steps end here.
                self._pause(_PAUSE_PER_SECOND_WORKED * (time.monotonic() - step_began), heartbeat)
            if heartbeat.is_over or (self._stopping.is_set() and done < total):
                raise _Interrupted
            step_began = time.monotonic()

        return report

    def _pause(self, seconds: float, heartbeat: Heartbeat) -> None:
        end = time.monotonic() + seconds
        while not heartbeat.is_over and (left := end - time.monotonic()) > 0:
            if self._stopping.wait(min(left, 0.1)):
                return
