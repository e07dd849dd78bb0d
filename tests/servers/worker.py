"""`curvecast worker`, as a process that is quick to start."""

from tests.servers.forked import ForkedCommand
from tests.servers.process import Server
from tests.servers.service import environment


class WorkerProcess(Server):
    """Its data are in `folder`, unless a setting says otherwise."""

    def __init__(self, folder, **settings):
        super().__init__(folder)
        self.environment = environment(**{"data_dir": folder / "data", **settings})

    def command(self):
        return ["worker"]

    def spawn(self, command):
        self.log_file.touch()
        return ForkedCommand(command, self.folder, self.environment, self.log_file)

    def is_ready(self):
        return " ready." in self.log
