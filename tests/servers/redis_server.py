"""redis-server, keeping nothing on disk."""

import shutil

import pytest
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from tests.servers.process import Server


class RedisServer(Server):
    def __init__(self, folder):
        if shutil.which("redis-server") is None:
            pytest.skip("redis-server is not installed")
        super().__init__(folder)
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def command(self):
        return ["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", ""]

    def connect(self):
        return redis.Redis.from_url(self.url, retry=Retry(NoBackoff(), 0))

    def is_ready(self):
        try:
            with self.connect() as connection:
                return connection.ping()
        except redis.ConnectionError:
            return False
