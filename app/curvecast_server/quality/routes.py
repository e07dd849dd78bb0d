"""The route for a series' quality."""

from curvecast_server.quality import service
from curvecast_server.quality.schemas import Quality
from curvecast_server.web.openapi import answers
from curvecast_server.web.routing import CollectionName, Service, in_lane, make_router

router = make_router("/v1/collections", "quality")

_EXAMPLE = {
    "collection": "a40",
    "version": 8,
    "last_reading": "2024-05-17T08:15:00+01:00",
    "age_seconds": 1020,
    "overdue": False,
    "findings": [
        {
            "kind": "exclusion",
            "from": "2024-05-06T00:00:00+01:00",
            "to": "2024-05-11T00:00:00+01:00",
            "readings": 480,
            "excluded": True,
            "message": "Nothing is learned from 2024-05-06 00:00 to 2024-05-11 00:00: roadworks",
            "factor": 1,
            "options": {},
        }
    ],
    "total": 1,
}


@router.get("/{name}/quality", responses=answers(_EXAMPLE))
@in_lane("compute")
def assess_quality(name: CollectionName, runtime: Service) -> Quality:
    """List a series' faults and exclusions, and say whether its feed is overdue."""
    return service.assess(runtime, name)
