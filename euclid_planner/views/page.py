"""One HTML page that plays a plan, and needs nothing else. page.js says how it reads the data."""

import json
from importlib.resources import files

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats
from ..certificate.plans.docks import RANGE
from ..model.scenario import Scenario
from ..model.trajectory import Trajectory
from .page_data import STAGE_SCRIPTS, css, packed, stage_data
from .scene import MOST_NAMED, Scene, spatial
from .timeline import timeline_of

SCRIPTS = (*STAGE_SCRIPTS, "page.timeline.js", "page.js")
TIME_DECIMALS = 4  # of the timeline's seconds
CHART_SAMPLES = (120, 1000)  # at least, and at most
CHART_WORK = 600_000  # samples times robots
NEIGHBOURS = 6  # nearest centres, among which a robot's closest surface is looked for


def page_of(scene: Scene) -> str:
    mission, plan, centre = scene.mission, scene.plan, scene.bounds.mean(axis=0)
    assert plan
    points = [
        np.c_[
            one.times,
            spatial(one.positions) - centre,
            spatial(one.velocities),
            spatial(one.accelerations),
        ]
        for one in plan.trajectories
    ]
    yaws = [_yaw_states(one) for one in plan.trajectories]
    robots, positions, tolerances, dwells, wanted = scene.waypoints
    data = stage_data(scene) | {
        "title": scene.title or "euclid_planner",
        "caption": scene.caption,
        "names": mission.names,
        "isNamed": len(mission.names) <= MOST_NAMED,
        "duration": scene.duration,
        "headway": mission.robots.headway,
        "colours": [css(colour) for colour in scene.colours],
        "radii": mission.robots.radius.tolist(),
        "first": np.cumsum([0, *map(len, points)]).tolist(),
        "points": packed(np.concatenate(points)),
        "waypoints": packed(np.c_[positions - centre, robots, tolerances, dwells, wanted]),
        "yaws": packed([] if all(np.isnan(own[0, 0]) for own in yaws) else np.concatenate(yaws)),
        "dwellLabels": scene.dwell_labels,
        "arrivals": [own[own > 0].round(TIME_DECIMALS).tolist() for own in scene.arrivals],
        "spans": [
            [(round(span.start, TIME_DECIMALS), span.activity, span.blocker) for span in own]
            for own in timeline_of(scene)
        ],
        "charts": _charts(scene),
    }
    # With no "<" in it, no name can end the script element that holds the data.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    frame, *scripts = (
        (files(__package__) / name).read_text("utf-8") for name in ("page.html", *SCRIPTS)
    )
    return frame.replace("/* the scripts */", "\n".join(scripts)).replace('"the data"', text)


def _yaw_states(one: Trajectory) -> Floats:
    """(points, 3), NaN for a robot that has none."""
    if heading := one.heading:
        return np.c_[heading.positions, heading.velocities, heading.accelerations]
    return np.full((len(one.times), 3), np.nan)


def _charts(scene: Scene) -> dict[str, dict[str, list[float]]]:
    """Series at even times. A clearance is what is left beyond the distance needed, in m."""
    mission, plan, robots = scene.mission, scene.plan, len(scene.mission.names)
    assert plan
    times = np.linspace(0, plan.duration, np.clip(CHART_WORK // robots, *CHART_SAMPLES))
    frames, speeds = plan.at(times), np.linalg.norm(plan.at(times, 1), axis=2)
    margins, clearance = _margins(scene, frames), {}
    if robots > 1:
        clearance["robots"] = [
            _robot_gap(mission, *now) for now in zip(frames, margins, strict=True)
        ]
    if len(mission.site.solids.radius):
        distances = [mission.site.obstacle_index.nearest(points, np.inf)[0] for points in frames]
        clearance["obstacles"] = (distances - margins - mission.robots.radius).min(axis=1).tolist()
    speed = {"fastest": speeds.max(axis=1).tolist(), "mean": speeds.mean(axis=1).tolist()}
    return {"clearance": clearance, "speed": speed}


def _margins(scene: Scene, frames: Floats) -> Floats:
    """(frames, k) the margin that each robot has, which is the lesser one near its waypoints."""
    mission = scene.mission
    margins = np.full(frames.shape[:2], mission.robots.margin)
    for waypoints in scene.formations if mission.robots.waypoint_margin is not None else ():
        is_near = np.linalg.norm(frames - waypoints, axis=2) <= RANGE * mission.robots.margin
        margins[is_near] = mission.robots.least_margin
    return margins


def _robot_gap(mission: Scenario, points: Floats, margins: Floats) -> float:
    points, radius = points * mission.robots.metric, mission.robots.radius
    ranks = range(2, min(NEIGHBOURS + 1, len(points)) + 1)
    distances, others = cKDTree(points).query(points, ranks)
    needed = radius[:, None] + radius[others] + np.maximum(margins[:, None], margins[others])
    return float((distances - needed).min())
