"""Routes for collections, curves and readings."""

from typing import Annotated

from fastapi import Body, Path, Query, Request, Response

from curvecast_server.collections import curves, examples, service
from curvecast_server.collections.schemas import (
    Collection,
    CollectionPage,
    Curve,
    CurvePage,
    CurveQuery,
    CurvesReport,
    NewCollection,
    NewCurves,
    NewReadings,
    PageQuery,
    ReadingSpan,
    ReadingsReport,
    Retraction,
)
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.fields import Text
from curvecast_server.web.addresses import public_path
from curvecast_server.web.openapi import answers
from curvecast_server.web.responses import json_response
from curvecast_server.web.routing import CollectionName, Service, in_lane, make_router

router = make_router("/v1/collections", "collections")

CurveId = Annotated[Text, Path(alias="id", examples=["a"])]


@router.post("", status_code=201, responses=answers(examples.COLLECTION, 409, status=201))
@in_lane("write")
def create_collection(
    new: Annotated[NewCollection, Body(openapi_examples=examples.NEW_COLLECTIONS)],
    request: Request,
    response: Response,
    runtime: Service,
) -> Collection:
    """Make a collection of curves, or with `period` and `step` an empty series."""
    response.headers["Location"] = public_path(request, f"{router.prefix}/{new.name}")
    return service.create(runtime, new)


@router.get("", responses=answers(examples.COLLECTION_PAGE))
@in_lane("read")
def list_collections(query: Annotated[PageQuery, Query()], runtime: Service) -> CollectionPage:
    """List the collections in order of name."""
    return service.page(runtime, query.offset, query.limit)


@router.get("/{name}", responses=answers(examples.COLLECTION))
@in_lane("read")
def describe_collection(name: CollectionName, runtime: Service) -> Collection:
    """Give back a collection's settings, grid, version and counts."""
    return service.describe(runtime, name)


@router.patch("/{name}", responses=answers(examples.COLLECTION))
@in_lane("write")
def change_collection(
    name: CollectionName,
    changes: Annotated[CollectionSettings, Body(examples=[examples.CHANGES])],
    runtime: Service,
) -> Collection:
    """Change the settings that are named. Stored curves and readings stay as they are."""
    return service.configure(runtime, name, changes)


@router.delete("/{name}", status_code=204)
@in_lane("write")
def delete_collection(name: CollectionName, runtime: Service) -> None:
    """Delete a collection and all it holds."""
    service.delete(runtime, name)


@router.post("/{name}/curves", responses=answers(examples.CURVES_REPORT))
@in_lane("write")
def put_curves(
    name: CollectionName,
    new: Annotated[NewCurves, Body(examples=[examples.NEW_CURVES])],
    runtime: Service,
) -> CurvesReport:
    """Add curves, or replace those with the same ids. All are stored, or none is."""
    return curves.put(runtime, name, new.curves)


@router.get("/{name}/curves", response_model=CurvePage, responses=answers(examples.CURVE_PAGE))
@in_lane("read")
def list_curves(
    name: CollectionName, query: Annotated[CurveQuery, Query()], runtime: Service
) -> Response:
    """List curves with their values."""
    return json_response(curves.page(runtime, name, query))


@router.get("/{name}/curves/{id:path}", response_model=Curve, responses=answers(examples.CURVE))
@in_lane("read")
def get_curve(name: CollectionName, curve_id: CurveId, runtime: Service) -> Response:
    """Read one curve as it is stored, with no gap filled."""
    return json_response(curves.get(runtime, name, curve_id))


@router.delete("/{name}/curves/{id:path}", status_code=204)
@in_lane("write")
def delete_curve(name: CollectionName, curve_id: CurveId, runtime: Service) -> None:
    """Delete one curve; in a series, every reading of that period."""
    curves.delete(runtime, name, curve_id)


@router.post("/{name}/readings", responses=answers(examples.READINGS_REPORT))
@in_lane("write")
def add_readings(
    name: CollectionName,
    new: Annotated[NewReadings, Body(examples=[examples.NEW_READINGS])],
    runtime: Service,
) -> ReadingsReport:
    """Store live readings. They may be late or corrected, and a repeat changes nothing."""
    return service.add_readings(runtime, name, new)


@router.delete("/{name}/readings", responses=answers(examples.RETRACTION))
@in_lane("write")
def retract_readings(
    name: CollectionName, span: Annotated[ReadingSpan, Query()], runtime: Service
) -> Retraction:
    """Delete the readings from `from` up to, but not at, `to`. To keep them, use `exclusions`."""
    return service.retract_readings(runtime, name, span)
