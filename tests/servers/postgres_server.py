"""A PostgreSQL cluster of its own. It refuses to run as root, so root runs it as nobody."""

import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path
from signal import SIGINT

import psycopg
import pytest

from tests.servers.process import Server, handed_to_nobody


def _programs():
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not found:
        pytest.skip("PostgreSQL's initdb is not installed")
    return found[-1].resolve().parent


class PostgresServer(Server):
    # SIGTERM would wait for every client to leave.
    stop_signal = SIGINT

    def __init__(self, parent=None, *, fsync=False):
        self.programs = _programs()
        self._fsync = fsync
        # Not under pytest's own folder, which only its owner may enter.
        folder = Path(tempfile.mkdtemp(prefix="curvecast-postgres-", dir=parent))
        owner = handed_to_nobody(folder)
        super().__init__(folder, **owner)
        options = ["--no-sync", "--auth=trust", "--username=test", "--encoding=UTF8", "--locale=C"]
        initdb = [self.programs / "initdb", *options, folder / "data"]
        subprocess.run(initdb, cwd=folder, check=True, capture_output=True, **owner)

    def command(self):
        listening = ["-h", "127.0.0.1", "-p", self.port, "-k", ""]
        # Without fsync a killed process still loses nothing; only a power cut would.
        return [self.programs / "postgres", "-D", "data", *listening, f"--fsync={self._fsync}"]

    def url(self, database="postgres"):
        return f"postgresql://test@127.0.0.1:{self.port}/{database}"

    def is_ready(self):
        try:
            psycopg.connect(self.url()).close()
        except psycopg.OperationalError:
            return False
        return True

    def run(self, program, *arguments):
        """Run one of PostgreSQL's client programs."""
        subprocess.run([self.programs / program, *arguments], check=True, capture_output=True)

    def new_database(self, options=""):
        """Make an empty database, with these options of CREATE DATABASE, and return its URL."""
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)
