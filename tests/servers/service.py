"""The service: as `curvecast serve` in a process, or, far quicker to start, on a thread."""

import os
import socket
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import httpx
import uvicorn

from curvecast_server.main import create_app
from tests.servers.forked import ForkedCommand
from tests.servers.process import Server, wait_until

CURVECAST = Path(sys.executable).with_name("curvecast")


def environment(**settings):
    """Return this process's environment with just these settings, named as in `Settings`."""
    others = {name: text for name, text in os.environ.items() if not name.startswith("CURVECAST_")}
    return others | {f"CURVECAST_{name.upper()}": str(text) for name, text in settings.items()}


def connect(port):
    # Plain HTTP needs no certificates, and loading them takes longer than most tests.
    # The service closes an idle connection after 5 s, which is also when httpx would give it up.
    limits = httpx.Limits(keepalive_expiry=2)
    return httpx.Client(
        base_url=f"http://127.0.0.1:{port}",
        timeout=120,
        trust_env=False,
        verify=False,
        limits=limits,
    )


class ServiceProcess(Server):
    """Its data are in `folder`, unless a setting says otherwise."""

    def __init__(self, folder, *arguments, program=CURVECAST, **settings):
        self.environment = environment(**{"data_dir": folder / "data", **settings})
        super().__init__(folder, env=self.environment)
        self._command = [program, "serve", "--port", self.port, *arguments]
        self.client = connect(self.port)

    def command(self):
        return self._command

    def is_ready(self):
        try:
            return self.client.get("/health/live").is_success
        except httpx.TransportError:
            return False

    def __exit__(self, *_):
        self.client.close()
        self.stop()


class ForkedService(ServiceProcess):
    """The same, but quick to start again and again. It does not suit `--workers`."""

    def spawn(self, command):
        self.log_file.touch()
        return ForkedCommand(command[1:], self.folder, self.environment, self.log_file)


@contextmanager
def service_thread(settings):
    """Yield a client of a service in this process; `client.runtime` is what the service holds."""
    server = uvicorn.Server(uvicorn.Config(create_app(settings), log_config=None, ws="none"))
    with socket.socket(proto=socket.IPPROTO_TCP) as listener:
        listener.bind(("127.0.0.1", 0))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            wait_until(lambda: server.started or not thread.is_alive(), "the service")
            assert server.started
            with connect(listener.getsockname()[1]) as client:
                client.runtime = server.lifespan.state["runtime"]
                yield client
        finally:
            server.should_exit = True
            thread.join()
