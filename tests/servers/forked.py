"""The `curvecast` command as a real process that starts in a fraction of the usual time.

It is forked from one that has imported everything, and offers the part of `Popen` that we use.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(["tests.servers.preloaded"])


def _run(arguments, folder, environment, log):
    from curvecast_server.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    with open(log, "ab") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    sys.argv[1:] = arguments
    main()


class ForkedCommand:
    def __init__(self, arguments, folder, environment, log):
        self._process = _context.Process(target=_run, args=(arguments, folder, environment, log))
        self._process.start()
        self.pid = self._process.pid

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired("curvecast", timeout)
        return self.returncode

    def send_signal(self, signal):
        os.kill(self.pid, signal)
