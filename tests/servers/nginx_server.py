"""nginx as one process, with all its files in its folder."""

import socket
from contextlib import contextmanager

from tests.servers.process import Server, find_program
from tests.servers.service import connect

_BUFFERS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
_CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {{}}
http {{
    access_log off;
    {buffers}
    server {{
        listen 127.0.0.1:{port};
        {directives}
    }}
}}
"""


class NginxServer(Server):
    """`directives` are those of its one `server` block."""

    def __init__(self, folder, directives):
        self._program = find_program("nginx")
        super().__init__(folder)
        buffers = " ".join(f"{name}_temp_path {name};" for name in _BUFFERS)
        (folder / "nginx.conf").write_text(
            _CONFIGURATION.format(buffers=buffers, port=self.port, directives=directives)
        )

    def command(self):
        return [self._program, "-p", self.folder, "-c", "nginx.conf"]

    def is_ready(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@contextmanager
def proxied(service, root, upstream_path, folder):
    """Yield a client of nginx at `root`. With an `upstream_path` of "/", nginx takes that off."""
    upstream = f"http://127.0.0.1:{service.base_url.port}{upstream_path}"
    location = f"location {root}/ {{ proxy_pass {upstream}; }}"
    with NginxServer(folder, location) as nginx, connect(nginx.port) as client:
        client.base_url = client.base_url.join(root)
        yield client
