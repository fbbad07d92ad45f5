"""Puts the server together."""

from functools import partial

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from starlette.types import ASGIApp

from ...errors import EuclidError, InputError
from .api import FRESH, fleet_api
from .guard import Guard, refused
from .link import FleetLink, Refusal, Shared
from .metrics import CONTENT_TYPE, Metrics
from .views import page_api, page_files


def application(link: FleetLink, token: str, address: str) -> ASGIApp:
    # FastAPI's own pages for the description load scripts from elsewhere.
    app = FastAPI(title="euclid_planner", version="1", docs_url=None, redoc_url=None)
    frames = Shared(link, partial(link.ask, "frame", False), FRESH)
    measures = Shared(link, partial(link.ask, "measures"), FRESH)
    bearer = Depends(HTTPBearer(auto_error=False))  # for the description; the guard checks it
    app.include_router(fleet_api(link, frames), prefix="/api", dependencies=[bearer])
    app.include_router(page_api(link), prefix="/api")
    app.include_router(page_files())
    for kind in (Refusal, EuclidError, RequestValidationError):
        app.add_exception_handler(kind, _on_error)

    @app.get("/metrics", response_class=Response, tags=["monitoring"])
    async def metrics() -> Response:
        """In Prometheus' text format."""
        text = Metrics(await frames.get(), *await measures.get()).text()
        return Response(text, media_type=CONTENT_TYPE)

    return Guard(app, token, address)


async def _on_error(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = InputError("; ".join(f"{one['loc'][-1]}: {one['msg']}" for one in error.errors()))
    status = 422 if isinstance(error, InputError) else 500
    return refused(error if isinstance(error, Refusal) else Refusal(status, str(error)))
