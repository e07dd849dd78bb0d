"""Compiled functions on disk.

Numba's own cache watches only a function's file, not the constants and functions that it imports.
It also ignores a folder it cannot write to, and fails on a damaged entry or a full disk.
"""

import ast
import hashlib
import os
import pickle
import stat
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_SEAL_BYTES = hashlib.sha256().digest_size


class MachineCodeCache(NullCache):  # type: ignore[misc]
    """Numba's cache interface for one function. An entry is sealed with all it was made from."""

    def __init__(self, function: Callable[..., Any], settings: object) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._source = Path(function.__code__.co_filename)
        made_with = (settings, numba.__version__, numba.config.BOUNDSCHECK, numba.config.OPT)
        self._stamp = repr(made_with).encode() + _sources(self._source, function.__module__)

    def load_overload(self, _signature: Any, context: Any) -> Any:
        """Return the first entry whose seal holds, or None."""
        context.refresh()
        for folder in _folders(self._source):
            with suppress(OSError):
                entry = (folder / self._file_name(context.codegen())).read_bytes()
                seal, payload = entry[:_SEAL_BYTES], entry[_SEAL_BYTES:]
                if seal == self._seal(payload):
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, _signature: Any, result: Any) -> None:
        """Write the entry to the first folder that takes it, if any does."""
        if result.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        payload = dumps(result._reduce())
        for folder in _folders(self._source):
            with suppress(OSError):
                _write(folder / self._file_name(result.codegen), self._seal(payload) + payload)
                return

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._stamp + payload).digest()

    def _file_name(self, codegen: Any) -> str:
        machine = repr((sys.implementation.cache_tag, codegen.magic_tuple())).encode()
        return f"{self._name}.{hashlib.sha256(machine).hexdigest()[:16]}.compiled"


@cache
def _sources(source: Path, module: str) -> bytes:
    """Digest a module's file and those it imports from its own package, however indirectly."""
    package = module.partition(".")[0]
    root = source.parents[module.count(".")]
    state, files = hashlib.sha256(), [source]
    for file in files:
        text = file.read_bytes()
        state.update(text)
        for name in _imports(text):
            imported = root / f"{name.replace('.', '/')}.py"
            if name.startswith(f"{package}.") and imported not in files and imported.is_file():
                files.append(imported)
    return state.digest()


def _imports(text: bytes) -> Iterator[str]:
    for node in ast.parse(text).body:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield str(node.module)
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _folders(source: Path) -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield source.parent / "__pycache__"
    with suppress(RuntimeError):  # The user has no home.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "curvecast"
    if sys.platform != "win32":
        with suppress(OSError):
            folder = Path(tempfile.gettempdir()) / f"curvecast-{os.getuid()}"
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            # Entries are code, and anyone could have made a folder of this name.
            private = found.st_uid == os.getuid() and not found.st_mode & 0o022
            if private and stat.S_ISDIR(found.st_mode):
                yield folder


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
