import importlib
import os
import sys
import tempfile

import pytest

from curvecast._runtime import machine_code

MODULE = """
from curvecast._runtime.compiled import compiled
from sample.constants import ANSWER

@compiled("i8()")
def answer():
    return ANSWER
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A package with one compiled function, and a home and temporary folder of its own."""
    for folder in ("sample", "home", "temporary"):
        (tmp_path / folder).mkdir()
    (tmp_path / "sample/module.py").write_text(MODULE)
    (tmp_path / "sample/constants.py").write_text("ANSWER = 1")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path


def start():
    """Import the function as a new process would; return its answer and where it came from."""
    machine_code._sources.cache_clear()
    answer = importlib.import_module("sample.module").answer
    for name in ("sample", "sample.module", "sample.constants"):
        del sys.modules[name]
    return answer(), "disk" if answer.stats.cache_hits else "compiler"


def block(package, count):
    """Put files where the first `count` folders would go, which stops even root from writing."""
    for folder in ("sample/__pycache__", "home/curvecast", f"temporary/curvecast-{os.getuid()}")[
        :count
    ]:
        (package / folder).touch()


@pytest.mark.parametrize(("blocked", "used"), list(enumerate(["sample", "home", "temporary"])))
def test_machine_code_is_kept_in_the_first_folder_that_takes_it(package, blocked, used):
    block(package, blocked)
    assert [start(), start()] == [(1, "compiler"), (1, "disk")]
    assert [file.parents[1].name for file in package.rglob("*.compiled")] == [used]


def test_machine_code_runs_with_nowhere_to_keep_it(package):
    block(package, 3)
    assert start() == (1, "compiler")


def test_a_read_only_folder_that_was_filled_ahead_is_used(package, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(package / "image"))
    start()
    assert list((package / "image").glob("*.compiled"))
    (package / "image").chmod(0o555)
    assert start() == (1, "disk")


def test_a_change_to_an_imported_constant_recompiles(package):
    start()
    (package / "sample/constants.py").write_text("ANSWER = 2")
    assert [start(), start()] == [(2, "compiler"), (2, "disk")]


def test_a_damaged_entry_is_replaced(package):
    start()
    (entry,) = package.rglob("*.compiled")
    entry.write_bytes(entry.read_bytes()[:-100])
    assert [start(), start()] == [(1, "compiler"), (1, "disk")]


def test_a_temporary_folder_that_others_can_write_is_not_trusted(package):
    block(package, 2)
    start()
    (package / f"temporary/curvecast-{os.getuid()}").chmod(0o777)
    assert start() == (1, "compiler")
