"""A small file system that a test can really fill."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest


@contextmanager
def small_disk(megabytes):
    """Yield a folder that is a file system of its own, in memory."""
    with tempfile.TemporaryDirectory(prefix="curvecast-disk-") as folder:
        mount = f"mount -t tmpfs -o size={megabytes}m tmpfs {folder}"
        if subprocess.run(mount, shell=True, capture_output=True).returncode:
            pytest.skip("mounting a small file system needs root on Linux")
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", folder], check=True)


@contextmanager
def filled(disk):
    """Take up all the space that is left."""
    ballast = disk / "ballast"
    with ballast.open("wb") as file:
        os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(disk).free)
    try:
        yield
    finally:
        ballast.unlink()
