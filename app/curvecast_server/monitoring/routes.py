"""The route that Prometheus reads."""

from itertools import product
from typing import Any, get_args

from fastapi import Response

from curvecast_server.errors import StorageUnavailable
from curvecast_server.metrics import TEXT_FORMAT, render
from curvecast_server.storage.jobs import JobKind, JobTable
from curvecast_server.web.routing import Service, make_router

router = make_router("", "health")

_EXAMPLE = '# TYPE curvecast_queue_depth gauge\ncurvecast_queue_depth{lane="compute"} 3.0\n'
_ANSWER: dict[str, Any] = {
    "content": {"text/plain": {"schema": {"type": "string"}, "example": _EXAMPLE}}
}


@router.get("/metrics", response_class=Response, responses={200: _ANSWER})
def metrics(runtime: Service) -> Response:
    """Give latencies, cache hits, fit times and queue depths, summed over all workers."""
    try:
        open_jobs = JobTable(runtime.store.database).depths()
    except StorageUnavailable:  # just when the other metrics are wanted most
        return Response(render({}), media_type=TEXT_FORMAT)
    every = product(get_args(JobKind), ("queued", "running"))
    return Response(render(dict.fromkeys(every, 0) | open_jobs), media_type=TEXT_FORMAT)
