"""Health routes. They use no lane, so no queue of work can hold them up."""

from typing import Literal

from pydantic import BaseModel

from curvecast_server.web.openapi import answers
from curvecast_server.web.routing import Service, make_router

router = make_router("/health", "health", public=True)


class Liveness(BaseModel):
    """The process answers."""

    status: Literal["ok"] = "ok"


class Readiness(BaseModel):
    """Without Redis the service is `degraded`: slower at times, and its answers the same."""

    status: Literal["ok", "degraded"]
    database: Literal["ok"] = "ok"
    redis: Literal["ok", "degraded", "not_configured"]


@router.get("/live", responses=answers({"status": "ok"}))
async def live() -> Liveness:
    """Say that the process is running."""
    return Liveness()


@router.get("/ready", responses=answers({"status": "ok", "database": "ok", "redis": "ok"}, 503))
def ready(runtime: Service) -> Readiness:
    """Test the database, and Redis if there is one."""
    runtime.store.ping()
    if runtime.redis is None:
        return Readiness(status="ok", redis="not_configured")
    state: Literal["ok", "degraded"] = "ok" if runtime.redis.is_available() else "degraded"
    return Readiness(status=state, redis=state)
