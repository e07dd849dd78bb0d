import subprocess
import sys

import pytest

from curvecast_server.demo import load_demo
from tests.app.calls import assert_sound, create, ok, predict
from tests.app.fleets.calls import send_round, sensors
from tests.servers.service import environment

DEMO = "/v1/collections/demo"
DEMO_FLEET = "/v1/fleets/demo-city"

MIGRATE_ON_SIGNAL = """
from curvecast_server.settings import Settings
from curvecast_server.storage import Database
database = Database(Settings())
print(flush=True)
input()
database.migrate()
"""


@pytest.mark.slow
def test_the_demo_and_a_users_curves_survive_a_kill(start_server, redis_server):
    server = start_server("--demo", redis_url=redis_server.url)
    demo = ok(server.client.get(f"{DEMO}/forecast"))
    assert demo["pattern"] == "interval"
    assert_sound(demo)
    create(server.client)
    own = ok(predict(server.client))
    server.kill()
    server.start()
    with redis_server.connect() as redis:
        redis.config_resetstat()
        assert ok(server.client.get(f"{DEMO}/forecast")) == demo
        assert ok(predict(server.client)) == own
        commands = redis.info("commandstats")
    assert "cmdstat_get" in commands
    assert "cmdstat_set" not in commands, "the new process computed what Redis had"


def test_the_demo_leaves_a_users_collection_of_its_name_alone(client):
    own = create(client, name="demo")
    ok(send_round(client, 0, {"mine": [1]}, DEMO_FLEET))
    load_demo(client.runtime)
    assert ok(client.get(DEMO)) == own
    assert list(sensors(client, DEMO_FLEET)) == ["mine"]


@pytest.mark.slow
def test_processes_that_start_together_migrate_safely(database_url):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, "-c", MIGRATE_ON_SIGNAL]
    env = environment(database_url=database_url)
    processes = [subprocess.Popen(command, env=env, bufsize=0, **pipes) for _ in range(3)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n")
    outcomes = [(process.communicate()[1], process.returncode) for process in processes]
    assert outcomes == [(b"", 0)] * 3


def test_help_imports_nothing_heavy():
    script = "import sys, curvecast_server.cli; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "pandas", "sqlalchemy", "fastapi", "scipy"} & set(modules)
