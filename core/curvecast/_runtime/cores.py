"""How many cores this process may use, by its affinity and by the quotas of Linux's cgroups."""

import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath


@cache
def core_count() -> int:
    """Return the cores this process may use, within its affinity and a container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota(Path("/"))))


def cpu_quota(root: Path) -> float:
    """Return the least quota, in cores, of our cgroups and their ancestors; infinite if none."""
    return min(map(_quota_of, _cgroups(root)), default=math.inf)


def _cgroups(root: Path) -> Iterator[Path]:
    """A container may be told its path on the host, and yet find its own group at the mount."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        # Version 2 names no controllers. Version 1 is mounted as `cpu`, or links that to its mount.
        if not controllers or "cpu" in controllers.split(","):
            mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
            own = PurePosixPath(path.lstrip("/"))
            yield from (mount / group for group in (own, *own.parents))


def _quota_of(group: Path) -> float:
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        try:
            text = " ".join((group / name).read_text() for name in names)
            quota, period = map(int, text.split())
        except (OSError, ValueError):  # Version 2 writes no quota as "max", and version 1 as -1.
            continue
        if quota > 0 and period > 0:
            return quota / period
    return math.inf
