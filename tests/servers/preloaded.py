"""What the fork server does once, so that no process forked from it has to."""

import gc
import importlib

from curvecast.warm_up import warm_up

for module in ("cli", "main", "jobs.celery_queue"):
    importlib.import_module(f"curvecast_server.{module}")
for module in ("pandas", "pytest", "uvicorn"):
    importlib.import_module(module)
warm_up()
gc.freeze()
