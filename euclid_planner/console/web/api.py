"""The calls of a fleet manager."""

import json
import time
from asyncio import to_thread
from dataclasses import asdict
from functools import partial
from math import inf
from typing import Any

from fastapi import APIRouter, Query, Request, Response

from ..._util.wording import quoted
from ...journal.frames import Frame
from ...journal.statistics import MINUTE, summary
from . import bodies, schemas
from .link import FleetLink, Refusal, Shared
from .schemas import DONE, described

FRESH = 0.1  # s for which what is read may be reused
LONGEST_SPAN = 24 * 60  # minutes


def as_json(value: Any) -> Response:
    return Response(json.dumps(value, separators=(",", ":")), media_type="application/json")


def rows_of(frame: Frame) -> list[dict[str, Any]]:
    columns = frame["robots"]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def fleet_api(link: FleetLink, frames: Shared[Frame]) -> APIRouter:
    """A robot's name may hold a slash, so the routes that end with one come last."""
    api, zone_states = APIRouter(tags=["fleet"]), Shared(link, partial(link.ask, "zones"), FRESH)

    async def done(method: str, *arguments: Any) -> Response:
        return as_json({"message": await link.change(method, *arguments)})

    @api.get("/fleet", **described(schemas.FLEET))
    async def fleet() -> Response:
        """Whether it is stopped, what is closed, and what is wrong."""
        frame = await frames.get()
        return as_json({key: frame[key] for key in schemas.FLEET["properties"]})

    @api.post("/stop", **described(DONE))
    async def stop() -> Response:
        """All robots brake, and keep their errands. This overtakes calls that are waiting."""
        return await done("stop")

    @api.post("/resume", **described(DONE))
    async def resume() -> Response:
        """After a stop. Robots that are paused stay so."""
        return await done("resume", None)

    @api.post("/close", **described(DONE, schemas.PASSAGE))
    async def close_passage(request: Request) -> Response:
        """Robots go round a closed zone or lane, or else wait outside."""
        return await done("set_closed", bodies.passage_in(await bodies.document_in(request)), True)

    @api.post("/open", **described(DONE, schemas.PASSAGE))
    async def open_passage(request: Request) -> Response:
        return await done("set_closed", bodies.passage_in(await bodies.document_in(request)), False)

    @api.get("/zones", **described(schemas.ZONES))
    async def zones() -> Response:
        """Who is in each zone, and who wants to pass it, for a building that works its doors."""
        states, is_located = await zone_states.get()
        listed = [{"name": name, **asdict(state)} for name, state in states.items()]
        return as_json({"located": is_located, "zones": listed})

    @api.get("/events", **described(schemas.list_of(schemas.EVENT)))
    async def events(until: float | None = None) -> Response:
        """The last 200 up to a time in s since 1970, the latest first."""
        rows = await link.ask("events", inf if until is None else until)
        return as_json(
            [{"time": at, "warning": bool(is_bad), "text": text} for at, is_bad, text in rows]
        )

    @api.get("/statistics", **described(schemas.STATISTICS))
    async def statistics(minutes: int = Query(60, ge=1, le=LONGEST_SPAN)) -> Response:
        """Errands, waits and where time is lost, in the last so many minutes."""
        rows, earliest = await link.ask("minutes", time.time() - minutes * MINUTE)
        return as_json(await to_thread(summary, rows) | {"earliest": earliest})

    @api.get("/robots", **described(schemas.list_of(schemas.ROBOT)))
    async def robots() -> Response:
        """Where each is, what it does, and whom or what it waits for."""
        return as_json(rows_of(await frames.get()))

    @api.post("/robots/{name:path}/errand", **described(schemas.TAKEN, schemas.ERRAND))
    async def send(name: str, request: Request) -> Response:
        """In place of any that the robot has. The same errand again keeps its number."""
        waypoints, priority = bodies.errand_in(await bodies.document_in(request), name)
        return as_json({"errand": await link.change("send", name, waypoints, priority)})

    @api.post("/robots/{name:path}/cancel", **described(DONE))
    async def cancel(name: str) -> Response:
        """The robot's errand ends, and it brakes."""
        return await done("cancel", name)

    @api.post("/robots/{name:path}/pause", **described(DONE))
    async def pause(name: str) -> Response:
        """The robot keeps its errand and its space, and others go round it."""
        return await done("pause", name)

    @api.post("/robots/{name:path}/resume", **described(DONE))
    async def resume_robot(name: str) -> Response:
        return await done("resume", name)

    @api.get("/robots/{name:path}", **described(schemas.ROBOT))
    async def robot(name: str) -> Response:
        columns = (await frames.get())["robots"]
        if name not in columns["name"]:
            raise Refusal(404, f"there is no robot {quoted(name)}")
        return as_json({key: own[columns["name"].index(name)] for key, own in columns.items()})

    @api.put("/robots/{name:path}", **described(DONE, schemas.SETTINGS_OF_A_ROBOT))
    async def add(name: str, request: Request) -> Response:
        """It joins once it is seen. A setting that is left out is the first robot's."""
        return await done("add", name, bodies.settings_in(await bodies.document_in(request)))

    @api.delete("/robots/{name:path}", **described(DONE))
    async def remove(name: str) -> Response:
        """Its space is free at once, so it must be off the floor."""
        return await done("remove", name)

    return api
