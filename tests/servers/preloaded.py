"""What the fork server does once, so that no process forked from it has to."""

import importlib

from curvecast.warm_up import warm_up

for module in ("pytest", "uvicorn", "curvecast_server.cli", "curvecast_server.main"):
    importlib.import_module(module)
importlib.import_module("curvecast_server.jobs.celery_queue")
warm_up()
