"""What the page gets: its files, the site to draw, and the fleet now or at an earlier time."""

import json
from asyncio import to_thread
from importlib.resources import files
from typing import Any

import numpy as np
import shapely
from fastapi import APIRouter, Response

from ..._util.arrays import Floats, Ints
from ...journal.frames import unpacked
from ...model.scenario import Scenario
from ...model.site.places import UNNAMED
from ...views.page_data import STAGE_SCRIPTS, stage_data
from ...views.scene import Scene
from .api import FRESH, as_json
from .link import FleetLink, Refusal, Shared

SCRIPTS = ("connection.js", "map.js", "panel.js", "history.js", "console.js")
SIMPLIFIED = 0.02  # m by which a line that is drawn may be off


def page_files() -> APIRouter:
    own, shared = files("euclid_planner.console") / "page", files("euclid_planner.views")
    scripts = [*(shared / name for name in STAGE_SCRIPTS), *(own / name for name in SCRIPTS)]
    router = APIRouter(include_in_schema=False)
    for path, kind, parts in (
        ("/", "text/html", [own / "console.html"]),
        ("/console.css", "text/css", [own / "console.css"]),
        ("/console.js", "text/javascript", scripts),
    ):
        _serve(router, path, kind, "\n".join(part.read_text("utf-8") for part in parts))
    return router


def _serve(router: APIRouter, path: str, kind: str, text: str) -> None:
    @router.get(path)
    async def file() -> Response:
        return Response(text, media_type=kind)


def page_api(link: FleetLink) -> APIRouter:
    """It changes with the page, so it is not described."""

    async def fetch_site() -> str:
        return await to_thread(_site_text, await link.ask("scenario"))

    async def fetch_live() -> str:
        frame = await link.ask("frame", True)
        if traces := frame.pop("traces", None):
            for key, lines in _lines(*traces[1]).items():
                by_name = dict(zip(traces[0], lines, strict=True))
                frame["robots"][key] = list(map(by_name.get, frame["robots"]["name"]))
        return json.dumps(frame, separators=(",", ":"))

    api, sites, frames = (
        APIRouter(include_in_schema=False),
        Shared(link, fetch_site, FRESH),
        Shared(link, fetch_live, FRESH),
    )

    @api.get("/site")
    async def site() -> Response:
        return Response(await sites.get(), media_type="application/json")

    @api.get("/live")
    async def live() -> Response:
        return Response(await frames.get(), media_type="application/json")

    @api.get("/history")
    async def history(time: float) -> Response:
        if not (packed := await link.ask("frame_at", time)):
            raise Refusal(404, "there is no history yet")
        return as_json(unpacked(packed))

    return api


def _site_text(fleet: Scenario) -> str:
    """Closures come with each frame, so all is drawn as open."""
    site = fleet.site.opened()
    scene, places = Scene(fleet.having(site=site), None, ""), site.places
    lanes = (lane for lane in site.lanes if not lane.barred)
    data: dict[str, Any] = stage_data(scene) | {
        "camera": None,
        "hasHeadings": fleet.has_headings,
        "places": [
            (name, one.position) for name, one in places.items() if not name.startswith(UNNAMED)
        ],
        "lanes": [(lane.start, lane.end, lane.corners(places)) for lane in lanes],
        "zones": [
            (name, [ring.tolist() for ring in one.outlines]) for name, one in site.zones.items()
        ],
    }
    return json.dumps(data, separators=(",", ":"))


def _lines(points: Floats, counts: Ints, held: Ints) -> dict[str, list[list[float]]]:
    """Each robot's route and what it holds of that, as x and y in turns."""
    robots = np.repeat(np.arange(len(counts)), counts)
    steps = np.arange(len(robots)) - (np.cumsum(counts) - counts)[robots]
    lines = {}
    for key, lengths in (("route", counts), ("held", held)):
        copies = (steps < lengths[robots]) * (1 + (steps == 0))  # a line needs two points
        whole = shapely.linestrings(points[:, :2].repeat(copies, 0), indices=robots.repeat(copies))
        simple = shapely.simplify(whole, SIMPLIFIED, preserve_topology=False)
        flat = shapely.get_coordinates(simple).round(2).ravel().tolist()
        ends = (2 * np.cumsum(shapely.get_num_coordinates(simple))).tolist()
        lines[key] = [flat[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    return lines
