"""The body of the Gazebo world in MuJoCo, under the limits of its DiffDrive."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from support.flying import Loop
from support.kinematics import wheeled_circle

from euclid_planner.execution.localization.poses import Poses
from euclid_planner.formats.sdf.world import world_sdf
from euclid_planner.ros.bringup.gazebo import VELOCITY_LAG

mujoco = pytest.importorskip("mujoco")

STEP, SERVO_LAG = 0.004, 0.02
# A motor's inertia over the body's. A servo on a light wheel would be too stiff for the solver.
GEARING = 4.0


def numbers(element, path):
    return np.array(element.findtext(path).split(), float)


def text(values):
    return " ".join(map(str, values))


def body_of(link):
    """A link's mass and collisions. Hulls meet only hulls, and all else only the floor."""
    inertia = [link.findtext(f"inertial/inertia/{key}") for key in ("ixx", "iyy", "izz")]
    centre = (
        numbers(link, "inertial/pose")[:3] if link.find("inertial/pose") is not None else [0] * 3
    )
    mass = link.findtext("inertial/mass")
    body = f'<inertial pos="{text(centre)}" mass="{mass}" diaginertia="{text(inertia)}"/>'
    for part in link.iterfind("collision"):
        shape, friction = part.find("geometry/*"), float(part.findtext(".//mu", "-1"))
        sizes = [float(shape.findtext("radius")), float(shape.findtext("length", "0")) / 2]
        surface = f'priority="1" condim="{3 if friction else 1}" friction="{friction}"'
        surface = surface if friction >= 0 else 'contype="2" conaffinity="2"'
        place = text(numbers(part, "pose")[:3])
        body += f'<geom type="{shape.tag}" size="{text(sizes)}" pos="{place}" {surface}/>'
    return body


class World:
    def __init__(self, mission):
        world = ElementTree.fromstring(world_sdf(mission, mission.drive)).find("world")
        models, bodies, servos = world.findall("model[joint]"), "", ""
        for model in models:
            name, (base, *wheels), pose = (
                model.get("name"),
                model.findall("link"),
                numbers(model, "pose"),
            )
            bodies += (
                f'<body name="{name}" pos="{text(pose[:3])}" euler="{text(pose[3:])}"><freejoint/>'
            )
            bodies += body_of(base)
            radius = float(model.findtext(".//wheel_radius"))
            load = float(base.findtext("inertial/mass")) / 2 * radius**2
            gain, rotor = (1 + GEARING) * load / SERVO_LAG, GEARING * load
            for wheel in wheels:
                joint, place = name + wheel.get("name"), text(numbers(wheel, "pose")[:3])
                bodies += (
                    f'<body pos="{place}"><joint name="{joint}" axis="0 1 0" armature="{rotor}"/>'
                )
                bodies += f"{body_of(wheel)}</body>"
                servos += f'<velocity joint="{joint}" kv="{gain}"/>'
            bodies += "</body>"
        options = (
            f'timestep="{STEP}" integrator="implicitfast" gravity="{world.findtext("gravity")}"'
        )
        self.model = mujoco.MjModel.from_xml_string(
            f'<mujoco><compiler angle="radian"/><option {options}/><worldbody>'
            f'<geom type="plane" size="50 50 1"/>{bodies}</worldbody>'
            f"<actuator>{servos}</actuator></mujoco>"
        )
        self.data, self.contacts = mujoco.MjData(self.model), set()
        self.ids = [self.model.body(model.get("name")).id for model in models]
        self.drive = {part.tag: part.text for part in models[0].find("plugin[left_joint]")}
        self.twists = np.zeros((len(models), 2))
        mujoco.mj_forward(self.model, self.data)

    def measure(self, now):
        frames, speeds = self.data.xmat[self.ids], self.data.qvel.reshape(len(self.ids), -1)
        stamps, headings = np.full(len(self.ids), now), np.arctan2(frames[:, 3], frames[:, 0])
        return Poses(stamps, self.data.xpos[self.ids], headings, speeds[:, :3], speeds[:, 5])

    def advance(self, commands, duration, held=False):
        fastest, hardest = (
            np.array([float(self.drive[f"max_{way}_{order}"]) for way in ("linear", "angular")])
            for order in ("velocity", "acceleration")
        )
        track, radius = float(self.drive["wheel_separation"]), float(self.drive["wheel_radius"])
        wanted = np.clip(commands[:, [0, 3]], -fastest, fastest)
        for _ in range(round(duration / STEP)):
            self.twists += np.clip(wanted - self.twists, -hardest * STEP, hardest * STEP)
            self.data.ctrl[:] = (self.twists @ [[1, 1], [-track / 2, track / 2]]).ravel() / radius
            mujoco.mj_step(self.model, self.data)
            pairs = self.data.contact.geom
            self.contacts |= set(
                map(tuple, pairs[(self.model.geom_contype[pairs] == 2).all(axis=1)])
            )


def flown(mission, world):
    loop = Loop(mission, "differential", world)
    loop.settings = replace(loop.settings, velocity_lag=VELOCITY_LAG)
    loop.limits = replace(loop.limits, max_turn_rate=0)
    return loop.fly(mission)


SLOW = wheeled_circle()
FAST = replace(SLOW, formations=2 * SLOW.formations, radius=0.5, max_speed=2, max_acceleration=2)


@pytest.mark.parametrize("mission", [SLOW, FAST])
def test_sixteen_cross_a_circle_within_three_centimetres(mission):
    supervisor = flown(mission, world := World(mission))
    assert (supervisor.fault, world.contacts) == ("", set())
    assert supervisor.largest_error < 0.03


def test_a_plan_that_ignores_the_wheels_is_not_tracked_so():
    as_pucks = replace(FAST, drive="holonomic", max_turn_rate=None, yaws=None)
    assert flown(as_pucks, World(FAST)).largest_error > 0.03
