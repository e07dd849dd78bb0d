"""PgBouncer in transaction mode, before every database of one cluster."""

import shutil
import tempfile
from pathlib import Path
from signal import SIGKILL

from tests.servers.process import Server, find_program, handed_to_nobody

# In turn, so that a client's next transaction is on another server connection whenever it can be.
_CONFIGURATION = """
[databases]
* = host=127.0.0.1 port={cluster_port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = users.txt
pool_mode = transaction
default_pool_size = {pool_size}
server_round_robin = 1
"""


class PgBouncerServer(Server):
    # SIGTERM would wait for every client to leave, from version 1.23 on.
    stop_signal = SIGKILL

    def __init__(self, postgres, pool_size):
        self._program, self._postgres = find_program("pgbouncer"), postgres
        folder = Path(tempfile.mkdtemp(prefix="curvecast-pgbouncer-"))
        super().__init__(folder, **handed_to_nobody(folder))
        (folder / "users.txt").write_text('"test" ""\n')
        (folder / "pgbouncer.ini").write_text(
            _CONFIGURATION.format(cluster_port=postgres.port, port=self.port, pool_size=pool_size)
        )

    def command(self):
        return [self._program, "pgbouncer.ini"]

    def is_ready(self):
        return "process up" in self.log

    def new_database(self, options=""):
        """Make an empty database and return its URL by way of the pooler."""
        url = self._postgres.new_database(options)
        return url.replace(f":{self._postgres.port}/", f":{self.port}/")

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)
