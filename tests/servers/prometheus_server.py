"""Prometheus, with the configuration file in its folder."""

import httpx

from tests.servers.process import Server, find_program


class PrometheusServer(Server):
    def __init__(self, folder):
        self._program = find_program("prometheus")
        super().__init__(folder)

    def command(self):
        return [
            self._program,
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=samples",
            f"--web.listen-address=127.0.0.1:{self.port}",
        ]

    def get(self, path):
        return httpx.get(f"http://127.0.0.1:{self.port}{path}", trust_env=False)

    def is_ready(self):
        try:
            return self.get("/-/ready").is_success
        except httpx.TransportError:
            return False
