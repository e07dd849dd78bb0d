"""A server as a child process, with its output in a file."""

import os
import pwd
import shutil
import socket
import subprocess
import time
from contextlib import suppress
from signal import SIGCONT, SIGKILL, SIGSTOP, SIGTERM

import psutil
import pytest


def find_program(name):
    """Return its path, or skip the test. Debian keeps servers off an ordinary user's PATH."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if path is None:
        pytest.skip(f"{name} is not installed")
    return path


def handed_to_nobody(folder):
    """Return `Popen`'s options for a server that refuses to run as root, and give it the folder."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    os.chown(folder, nobody.pw_uid, nobody.pw_gid)
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what="the condition", seconds=120, pause=0.02):
    """Return the first true result of `condition`; the deadline allows for a loaded machine."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(pause)
    return result


class Server:
    """Subclasses give `command` and `is_ready`. A restart keeps the port and the folder."""

    stop_signal = SIGTERM

    def __init__(self, folder, **popen_options):
        self.folder = folder
        self.port = free_port()
        self.process = None
        self._popen_options = popen_options
        self.log_file = folder / f"{type(self).__name__.lower()}-{self.port}.log"

    def command(self):
        raise NotImplementedError

    def is_ready(self):
        raise NotImplementedError

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def launch(self):
        """Start without waiting, so that several can start together."""
        self.process = self.spawn([str(part) for part in self.command()])
        return self

    def spawn(self, command):
        with self.log_file.open("ab") as log:
            return subprocess.Popen(
                command,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **self._popen_options,
            )

    def wait(self):
        wait_until(lambda: self.process.poll() is not None or self.is_ready(), type(self).__name__)
        assert self.process.poll() is None, self.log
        return self

    def start(self):
        return self.launch().wait()

    def stop(self):
        """Ask the server to end, and return its exit code."""
        if self.process.poll() is None:
            self.thaw()
            self.process.send_signal(self.stop_signal)
            try:
                self.process.wait(60)
            except subprocess.TimeoutExpired:
                self.kill()
                raise
        return self.process.returncode

    def kill(self):
        self._signal_all(SIGKILL)
        self.process.wait()

    def freeze(self):
        self._signal_all(SIGSTOP)

    def thaw(self):
        self._signal_all(SIGCONT)

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            if self.process is not None:
                self.kill()
            raise

    def __exit__(self, *_):
        self.stop()

    def _signal_all(self, signal):
        if self.process.poll() is not None:
            return
        leader = psutil.Process(self.process.pid)
        for member in [leader, *leader.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.send_signal(signal)
