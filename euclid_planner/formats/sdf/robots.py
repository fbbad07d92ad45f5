"""The models of a gz sim world's robots: on wheels, floating, or the user's own.

Each obeys a Twist on its `command_topic`. Lengths are in radii of the robot.
"""

from copy import deepcopy
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, SubElement, fromstring

import numpy as np

from ..._util.arrays import Floats
from ..._util.colours import robot_colour
from ...errors import InputError
from ...execution.kinds import DRONE
from ...execution.simulation.bodies import Physics
from ...model.mission import Mission
from ..files import PathLike, naming, read_text
from .parts import fill, plugin, pose_of, shape

SMALLEST = 0.02  # m: a point still needs a body
DENSITY = 80.0  # kg for a radius of 1 m
WHEEL, TRACK, WHEEL_MASS = 0.25, 1.5, 0.05  # its radius, between the two, and a share of the body's
CASTER, CASTER_REACH = 0.1, 0.8  # its radius, and how far before and behind the axle each is
CASTER_GAP = 0.002  # under the one in front, so that the wheels carry the weight
BALANCE = (-0.04, 0, 0.2)  # the centre of mass
GRIP = 1.2  # the wheels' friction
TURN_RAMP = 0.1  # s in which the drive gets to the mission's turn rate, if its wheels grip
DARK = (0.1, 0.1, 0.1)
_DRIVES = ("DiffDrive", "MecanumDrive", "VelocityControl")


def command_topic(robot: str) -> str:
    return f"/model/{robot}/cmd_vel"


def wheeled_model(mission: Mission, index: int, physics: Physics) -> Element:
    """A disc on two wheels and two casters, whose drive has the headroom of the simulator's."""
    model, colour = Element("model"), robot_colour(index)
    r = max(float(mission.radius[index]), SMALLEST)
    mass = DENSITY * r**2
    base = _link(model, "base_link", [], mass, np.array([0.25, 0.25, 0.4]) * r**2)
    fill(base[1], pose=pose_of(r * np.array(BALANCE)))
    for role in ("collision", "visual"):
        shape(base, role, "body", "cylinder", [0, 0, 0.35 * r], colour, radius=r, length=0.4 * r)
    _nose(base, r, 0.55)
    for name, x, gap in (("front", CASTER_REACH, CASTER_GAP), ("rear", -CASTER_REACH, 0)):
        place = r * np.array([x, 0, CASTER + gap])
        _set_friction(shape(base, "collision", name, "sphere", place, DARK, radius=r * CASTER), 0)
    for name, side in (("left", 1), ("right", -1)):
        radius, place = r * WHEEL, [0, side * r * TRACK / 2, r * WHEEL]
        wheel = _link(model, f"{name}_wheel", place, WHEEL_MASS * mass, np.full(3, 0.4 * radius**2))
        _set_friction(shape(wheel, "collision", name, "sphere", [], DARK, radius=radius), GRIP)
        upright = [0, 0, 0, np.pi / 2]
        shape(wheel, "visual", name, "cylinder", upright, DARK, radius=radius, length=r / 8)
        joint = SubElement(model, "joint", name=f"{name}_joint", type="revolute")
        fill(joint, parent="base_link", child=f"{name}_wheel")
        fill(SubElement(joint, "axis"), xyz=(0, 1, 0))
    gripping = GRIP * 9.81 / 2 / (r * TRACK / 2)
    turning = physics.acceleration_headroom * mission.max_turn_acceleration[index]
    limits = {
        "linear_velocity": physics.speed_headroom * mission.max_speed[index],
        "linear_acceleration": physics.acceleration_headroom * mission.max_acceleration[index],
        "angular_velocity": physics.max_turn_rate,
        "angular_acceleration": min(physics.max_turn_rate / TURN_RAMP, gripping, turning),
    }
    fill(
        plugin(model, "diff-drive", "DiffDrive"),
        left_joint="left_joint",
        right_joint="right_joint",
        wheel_separation=r * TRACK,
        wheel_radius=r * WHEEL,
        **{f"max_{key}": limit for key, limit in limits.items()},
        **{f"min_{key}": -limit for key, limit in limits.items()},
    )
    return model


def floating_model(mission: Mission, index: int, kind: str) -> Element:
    """A rigid body that VelocityControl moves. Where there is gravity, it slides on the ground."""
    model, colour = Element("model"), robot_colour(index)
    r = max(float(mission.radius[index]), SMALLEST)
    link = _link(model, "base_link", [], 1.0, np.full(3, 0.4 * r**2))
    if mission.dimension == 3:
        shape(link, "collision", "body", "sphere", [], colour, radius=r)
    else:
        sizes = {"radius": r, "length": 0.6 * r}
        _set_friction(
            shape(link, "collision", "body", "cylinder", [0, 0, 0.3 * r], colour, **sizes), 0
        )
    if kind == DRONE:
        shape(link, "visual", "body", "sphere", [], colour, radius=0.35 * r)
        for rotor, (x, y) in enumerate([(1, 1), (1, -1), (-1, 1), (-1, -1)]):
            place, sizes = [0.45 * r * x, 0.45 * r * y], {"radius": 0.35 * r, "length": r / 20}
            shape(
                link,
                "visual",
                f"rotor{rotor}",
                "cylinder",
                place,
                DARK if x > 0 else colour,
                **sizes,
            )
    else:
        shape(link, "visual", "body", "cylinder", [0, 0, 0.3 * r], colour, radius=r, length=0.6 * r)
        _nose(link, r, 0.6)
    plugin(model, "velocity-control", "VelocityControl")
    return model


def load_model(path: PathLike) -> Element:
    """From an SDF file, or a folder with a model.sdf. Its own files are named by whole paths.

    Raises InputError for one that no Twist would move.
    """
    file = Path(path).expanduser()
    file = file / "model.sdf" if file.is_dir() else file
    with naming(file):
        try:
            model = fromstring(read_text(file).lstrip()).find("model")
        except ParseError as error:
            raise InputError(f"this is not XML: {error}") from None
        if model is None:
            raise InputError("there is no <model> in an <sdf>")
        if not _systems(model, *_DRIVES):
            raise InputError(f"the model needs one of the systems {', '.join(_DRIVES)}")
    for uri in model.iter("uri"):
        if uri.text and "://" not in uri.text:
            uri.text = str(file.absolute().parent / uri.text.strip())
    return model


def connected(model: Element, name: str) -> Element:
    """A copy for one robot, which takes its commands and has no odometry but the wheels'."""
    model = deepcopy(model)
    model.set("name", name)
    for system in _systems(model, "OdometryPublisher"):
        model.remove(system)
    for drive in _systems(model, *_DRIVES):
        fill(drive, topic=command_topic(name))
        if drive not in _systems(model, "VelocityControl"):
            fill(drive, odom_topic=f"/model/{name}/wheel_odometry")
    return model


def _systems(model: Element, *names: str) -> list[Element]:
    return [one for one in model.findall("plugin") if one.get("name", "").endswith(names)]


def _link(model: Element, name: str, place: list[float], mass: float, gyration: Floats) -> Element:
    """`gyration` (3,) holds the moments of inertia for a unit of mass."""
    link = fill(SubElement(model, "link", name=name), pose=pose_of(place))
    ixx, iyy, izz = mass * gyration
    fill(
        SubElement(fill(SubElement(link, "inertial"), mass=mass), "inertia"),
        ixx=ixx,
        iyy=iyy,
        izz=izz,
    )
    return link


def _nose(link: Element, r: float, height: float) -> None:
    """A stripe on top that shows the heading."""
    place, size = [0.6 * r, 0, height * r], [0.7 * r, r / 8, r / 20]
    shape(link, "visual", "nose", "box", place, DARK, size=size)


def _set_friction(collision: Element, friction: float) -> None:
    ode = SubElement(SubElement(SubElement(collision, "surface"), "friction"), "ode")
    fill(ode, mu=friction, mu2=friction)
