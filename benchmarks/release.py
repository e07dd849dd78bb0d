"""The release that the checkout is measured against, installed from git under `build/`.

It runs in child processes, on the same dependencies as the checkout. This module must not import
`curvecast`, because a child imports it before it knows which one to take.
"""

import importlib
import multiprocessing
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

COMMIT = "0808775"
CHECKOUT = Path(__file__).resolve().parents[1]
BUILD = CHECKOUT / "build"


def install() -> Path:
    """Return the folder that holds the release's packages, installing them the first time."""
    folder = BUILD / f"release-{COMMIT}"
    if not folder.exists():
        BUILD.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
            source, target = Path(scratch, "source.tar"), Path(scratch, "target")
            archive = ["git", "-C", CHECKOUT, "archive", "--prefix=source/", "-o", source, COMMIT]
            subprocess.run(archive, check=True)
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
            subprocess.run([*pip, "--target", target, source], check=True)
            target.rename(folder)
    return folder


def search_path(*, release: bool) -> list[Path]:
    """Return the folders to import the library, the service and the client from."""
    return [install()] if release else [CHECKOUT / root for root in ("core", "app", "client")]


def import_from(folders: list[Path]) -> None:
    """Make this process take curvecast from `folders`, and fail if it takes another."""
    sys.path[:0] = map(str, folders)
    for name in ("curvecast", "curvecast_server"):
        found = Path(str(importlib.import_module(name).__file__)).parents[1]
        if found not in folders:
            raise ImportError(f"{name} was imported from {found}, not from {folders[0]}.")


def children(count: int = 1, *, release: bool) -> ProcessPoolExecutor:
    """Return new processes that run the release or the checkout, with BLAS on one thread.

    A function for the release, and its module, may use only what the release has.
    """
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(count, context, _prepare, (search_path(release=release),))


def _prepare(folders: list[Path]) -> None:
    import_from(folders)
    # A limit reaches only the libraries that are loaded, and scipy has a BLAS of its own.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, user_api="blas")
