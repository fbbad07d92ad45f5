"""A gz sim world for a mission.

Every robot is a rigid body that the VelocityControl system moves, and OdometryPublisher reports.
The world has no gravity, so drones hover and nothing drags on the ground. The kinds differ in
their looks and in the commands that they get, not in their dynamics.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from .._util.colours import GREY, robot_colour
from ..execution.kinds import DIFFERENTIAL, DRONE
from ..geometry.solids import ENDLESS
from ..model.mission import Mission

OBSTACLES = "the-scenery"  # no robot can have this name, as no topic can
SMALLEST = 0.02  # m: a point still needs a body
_WORLD_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
}


def command_topic(robot: str) -> str:
    return f"/model/{robot}/cmd_vel"


def odometry_topic(robot: str) -> str:
    return f"/model/{robot}/odometry"


def world_sdf(mission: Mission, kinds: Sequence[str]) -> str:
    root = Element("sdf", version="1.9")
    world = SubElement(root, "world", name="fleet")
    _fill(world, gravity=(0, 0, 0))
    _fill(SubElement(world, "physics", name="steps", type="ignored"), max_step_size=0.004)
    for library, name in _WORLD_SYSTEMS.items():
        _plugin(world, library, name)
    _fill(
        SubElement(world, "light", name="the-sun", type="directional"), direction=(-0.4, 0.2, -0.9)
    )
    _obstacles(world, mission)
    for index, kind in enumerate(kinds):
        _robot(world, mission, index, kind)
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n'


def _robot(world: Element, mission: Mission, index: int, kind: str) -> None:
    name, colour = mission.names[index], robot_colour(index)
    r = max(float(mission.radius[index]), SMALLEST)
    model = _fill(SubElement(world, "model", name=name), pose=_pose(mission.formations[0, index]))
    link = SubElement(model, "link", name="base_link")
    inertial = _fill(SubElement(link, "inertial"), mass=1.0)
    _fill(SubElement(inertial, "inertia"), ixx=0.4 * r**2, iyy=0.4 * r**2, izz=0.4 * r**2)
    if kind == DRONE:
        _shape(link, "collision", "body", "sphere", _pose([]), colour, radius=r)
        _shape(link, "visual", "body", "sphere", _pose([]), colour, radius=0.35 * r)
        for rotor, (x, y) in enumerate([(1, 1), (1, -1), (-1, 1), (-1, -1)]):
            pose = _pose([0.45 * r * x, 0.45 * r * y])
            _shape(
                link,
                "visual",
                f"rotor{rotor}",
                "cylinder",
                pose,
                colour,
                radius=0.35 * r,
                length=r / 20,
            )
    else:
        for role in ("collision", "visual"):
            _shape(
                link,
                role,
                "body",
                "cylinder",
                _pose([0, 0, r / 2]),
                colour,
                radius=r,
                length=r * 0.6,
            )
    if kind == DIFFERENTIAL:
        for wheel, side in (("left", 1), ("right", -1)):
            pose = (0, 0.85 * r * side, r / 2, np.pi / 2, 0, 0)
            _shape(
                link, "visual", wheel, "cylinder", pose, (0.1, 0.1, 0.1), radius=r / 2, length=r / 5
            )
    _fill(_plugin(model, "velocity-control", "VelocityControl"), topic=command_topic(name))
    _fill(
        _plugin(model, "odometry-publisher", "OdometryPublisher"),
        odom_topic=odometry_topic(name),
        odom_frame="map",
        robot_base_frame=f"{name}/base_link",
        dimensions=3 if kind == DRONE else 2,
    )


def _obstacles(world: Element, mission: Mission) -> None:
    """The ground, which is only seen, and the solids. What is endless ends above the fleet."""
    link = SubElement(
        _fill(SubElement(world, "model", name=OBSTACLES), static="true"), "link", name="link"
    )
    low, high = mission.formations.min(axis=(0, 1)), mission.formations.max(axis=(0, 1))
    ground, top = min(low[2:].sum(), 0.0), high[2:].sum() + 1 + 4 * mission.radius.max()
    pose = _pose([*(low + high)[:2] / 2, ground - 0.01])
    _shape(link, "visual", "ground", "plane", pose, (0.9, 0.9, 0.9), size=(high - low)[:2] + 20)
    solids = replace(mission, keep_out=None).solids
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
                _shape(link, role, name, "box", pose, GREY, size=size)
            elif is_upright:
                _shape(link, role, name, "cylinder", pose, GREY, radius=radius, length=size[2])
            else:
                _shape(link, role, name, "sphere", pose, GREY, radius=radius)


def _shape(
    link: Element,
    role: str,
    name: str,
    shape: str,
    pose: Iterable[float],
    colour: Iterable[float],
    **sizes: object,
) -> None:
    part = _fill(SubElement(link, role, name=f"{name}_{role}"), pose=pose)
    _fill(SubElement(SubElement(part, "geometry"), shape), **sizes)
    if role == "visual":
        _fill(SubElement(part, "material"), ambient=(*colour, 1), diffuse=(*colour, 1))


def _plugin(parent: Element, library: str, name: str) -> Element:
    return SubElement(
        parent, "plugin", filename=f"gz-sim-{library}-system", name=f"gz::sim::systems::{name}"
    )


def _pose(position: Iterable[float]) -> tuple[float, ...]:
    return (*position, 0, 0, 0, 0, 0, 0)[:6]


def _fill(element: Element, **children: object) -> Element:
    for tag, value in children.items():
        words = [value] if isinstance(value, str) else np.atleast_1d(np.asarray(value)).tolist()
        SubElement(element, tag).text = " ".join(map(str, words))
    return element
