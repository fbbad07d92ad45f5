"""A gz sim world for a mission. OdometryPublisher reports where each robot is in it.

It has gravity and a ground where there are wheels, or a model of the user's.
"""

from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ..._util.colours import GREY
from ...execution.kinds import DIFFERENTIAL, DRONE
from ...execution.simulation.bodies import Physics
from ...geometry.solids import ENDLESS
from ...model.mission import Mission
from .markings import Marking, markings_model
from .parts import fill, plugin, pose_of, shape
from .robots import command_topic, connected, floating_model, wheeled_model

__all__ = ["command_topic", "odometry_topic", "world_sdf"]

OBSTACLES = "the-scenery"  # no robot can have this name, as no topic can
_WORLD_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
}


def odometry_topic(robot: str) -> str:
    return f"/model/{robot}/odometry"


def world_sdf(
    mission: Mission,
    kinds: Sequence[str],
    model: Element | None = None,
    markings: Sequence[Marking] = (),
) -> str:
    """`model` takes the place of every robot's own."""
    root, has_gravity = Element("sdf", version="1.9"), DIFFERENTIAL in kinds
    has_gravity |= model is not None and DRONE not in kinds
    world = SubElement(root, "world", name="fleet")
    fill(world, gravity=(0, 0, -9.81 * has_gravity))
    fill(SubElement(world, "physics", name="steps", type="ignored"), max_step_size=0.004)
    for library, name in _WORLD_SYSTEMS.items():
        plugin(world, library, name)
    sun = SubElement(world, "light", name="the-sun", type="directional")
    fill(sun, direction=(-0.4, 0.2, -0.9))
    _obstacles(world, mission, has_gravity)
    if markings:
        world.append(markings_model(markings))
    physics, yaws = Physics().able_to_fly(mission), np.nan_to_num(mission.task.headings[0])
    for index, (name, kind) in enumerate(zip(mission.names, kinds, strict=True)):
        if model is not None:
            robot = connected(model, name)
        elif kind == DIFFERENTIAL:
            robot = connected(wheeled_model(mission, index, physics), name)
        else:
            robot = connected(floating_model(mission, index, kind), name)
        fill(robot, pose=(*pose_of(mission.formations[0, index])[:5], yaws[index]))
        fill(
            plugin(robot, "odometry-publisher", "OdometryPublisher"),
            odom_topic=odometry_topic(name),
            odom_frame="map",
            robot_base_frame=f"{name}/base_link",
            dimensions=mission.dimension,
        )
        world.append(robot)
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n'


def _obstacles(world: Element, mission: Mission, has_gravity: bool) -> None:
    """The solids, and the ground, which only bears with gravity. What is endless is cut off."""
    link = SubElement(
        fill(SubElement(world, "model", name=OBSTACLES), static="true"), "link", name="link"
    )
    low, high = mission.formations.min(axis=(0, 1)), mission.formations.max(axis=(0, 1))
    ground, top = min(low[2:].sum(), 0.0), high[2:].sum() + 1 + 4 * mission.radius.max()
    places = [place.position[:2] for place in mission.places.values()]
    floor = np.array([low[:2], high[:2], *places, *mission.drawn_walls.reshape(-1, 2)])
    centre, area = (floor.min(axis=0) + floor.max(axis=0)) / 2, np.ptp(floor, axis=0) + 20
    shape(link, "visual", "ground", "plane", [*centre, ground - 0.01], (0.9, 0.9, 0.9), size=area)
    if has_gravity:
        shape(link, "collision", "ground", "plane", [*centre, ground], GREY, size=area)
    solids = replace(mission.site, keep_out=None, zones={}).solids  # a door may yet open
    for index, (near, far, radius, (cos, sin)) in enumerate(zip(*solids, strict=True)):
        if (far - near)[:2].max() >= ENDLESS / 2:
            continue  # what is beyond a map
        is_upright = len(near) == 2 or far[2] >= ENDLESS
        if is_upright:
            near, far = np.r_[near[:2], ground], np.r_[far[:2], top]
        (x, y, z), size = (near + far) / 2, np.maximum(far - near, 1e-3)
        pose = (cos * x - sin * y, sin * x + cos * y, z, 0, 0, np.arctan2(sin, cos))
        for role in ("collision", "visual"):
            name = f"solid{index}"
            if radius == 0:
                shape(link, role, name, "box", pose, GREY, size=size)
            elif is_upright:
                shape(link, role, name, "cylinder", pose, GREY, radius=radius, length=size[2])
            else:
                shape(link, role, name, "sphere", pose, GREY, radius=radius)
