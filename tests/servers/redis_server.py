"""redis-server, keeping nothing on disk."""

import socket
from contextlib import suppress

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from tests.servers.process import Server, find_program, free_port


class RedisServer(Server):
    def __init__(self, folder, *options):
        self._program, self._options = find_program("redis-server"), options
        super().__init__(folder)

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def command(self):
        listening = ["--bind", "127.0.0.1", "--port", self.port]
        return [self._program, *listening, "--save", "", *self._options]

    def connect(self):
        return redis.Redis.from_url(self.url, retry=Retry(NoBackoff(), 0))

    def is_ready(self):
        try:
            with self.connect() as connection:
                return connection.ping()
        except (redis.AuthenticationError, redis.ResponseError):
            return True
        except redis.ConnectionError:
            return False


class RedisClusterNode(RedisServer):
    """It also listens 10,000 above its port, which no option moves before Redis 7."""

    def __init__(self, folder):
        super().__init__(folder, "--cluster-enabled", "yes")
        while True:
            self.port = free_port() - 10_000
            with suppress(OSError), socket.create_server(("127.0.0.1", self.port)):
                return
