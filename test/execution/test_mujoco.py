"""The tracking law on bodies with mass, with MuJoCo as the judge of contact."""

import numpy as np
import pytest
from support.flying import STEP, Loop

from euclid_planner import Mission, plan
from euclid_planner.execution.kinds import KINDS
from euclid_planner.execution.localization.poses import Poses, in_space, turned
from euclid_planner.patterns import pattern_mission

mujoco = pytest.importorskip("mujoco")

MASS, WHEEL, TRACK = 4.0, 0.06, 0.36
HULL = 'contype="2" conaffinity="2"'  # hulls meet only hulls, and wheels only the floor
SERVO = MASS / 0.1


def sliding(index, kind):
    """A body that force-limited velocity servos push. A drone must carry its weight as well."""
    axes = np.eye(3, dtype=int)[: 2 + (kind == "drone")]
    body = "".join(
        f'<joint name="j{index}_{i}" type="slide" axis="{x} {y} {z}"/>'
        for i, (x, y, z) in enumerate(axes)
    )
    body += f'<geom size="0.25" mass="{MASS}" {HULL}/>'
    servos = (
        f'<velocity joint="j{index}_{i}" kv="{SERVO}" forcerange="-60 60"/>'
        for i in range(len(axes))
    )
    return body, "".join(servos)


def wheeled(index, kind):
    body = f'<freejoint/><geom type="cylinder" size="0.25 0.03" mass="{MASS}" {HULL}/>'
    for x in (-0.2, 0.2):
        body += (
            f'<geom size="0.02" pos="{x} 0 {0.0205 - WHEEL}" condim="1" priority="1" mass="0.01"/>'
        )
    servos = ""
    for side, y in (("left", TRACK / 2), ("right", -TRACK / 2)):
        body += (
            f'<body pos="0 {y} 0"><joint name="{side}{index}" axis="0 1 0" armature="0.001"/>'
            f'<geom size="{WHEEL}" mass="0.2" friction="1.2"/></body>'
        )
        servos += f'<velocity joint="{side}{index}" kv="0.12" forcerange="-0.8 0.8"/>'
    return body, servos


class World:
    def __init__(self, mission, kind):
        self.kind, self.contacts, self.count = kind, set(), len(mission.names)
        bodies = servos = ""
        headings = np.random.default_rng(0).uniform(-180, 180, self.count) * (
            kind == "differential"
        )
        for index, (x, y, z) in enumerate(in_space(mission.formations[0])):
            body, servo = (wheeled if kind == "differential" else sliding)(index, kind)
            place = f'pos="{x} {y} {z + WHEEL * (kind != "drone")}" euler="0 0 {headings[index]}"'
            bodies += f'<body name="r{index}" {place}>{body}</body>'
            servos += servo
        self.model = mujoco.MjModel.from_xml_string(
            '<mujoco><option timestep="0.004" integrator="implicitfast"/><worldbody>'
            f'<geom type="plane" size="50 50 1"/>{bodies}</worldbody>'
            f"<actuator>{servos}</actuator></mujoco>"
        )
        self.data = mujoco.MjData(self.model)
        self.ids = [self.model.body(f"r{index}").id for index in range(self.count)]
        mujoco.mj_forward(self.model, self.data)
        self.velocities = np.zeros((self.count, 3))

    def measure(self, now):
        frames = self.data.xmat[self.ids]
        headings = np.arctan2(frames[:, 3], frames[:, 0])
        return Poses(
            np.full(self.count, now),
            self.data.xpos[self.ids],
            headings,
            self.velocities,
            0 * headings,
        )

    def advance(self, commands, duration, held=False):
        before = self.measure(0)
        if self.kind == "differential":
            wanted = (commands[:, :1] + np.outer(commands[:, 3], [-TRACK / 2, TRACK / 2])) / WHEEL
        else:
            wanted = turned(commands[:, :3], before.headings) + np.array(
                [0, 0, MASS * 9.81 / SERVO]
            )
        self.data.ctrl[:] = wanted[:, : self.model.nu // self.count].ravel()
        for _ in range(round(duration / self.model.opt.timestep)):
            mujoco.mj_step(self.model, self.data)
            pairs = self.data.contact.geom
            self.contacts |= set(
                map(tuple, pairs[(self.model.geom_contype[pairs] == 2).all(axis=1)])
            )
        self.velocities = (self.data.xpos[self.ids] - before.positions) / duration


@pytest.mark.parametrize("kind", KINDS)
def test_sixteen_bodies_cross_a_circle_without_contact(kind):
    mission = pattern_mission("circle", 16, 2 + (kind == "drone"))
    world = World(mission, kind)
    assert not Loop(mission, kind, world).fly(mission).fault
    assert not world.contacts
    reached = world.measure(0).positions[:, : mission.dimension]
    assert np.abs(reached - mission.formations[-1]).max() < 0.05


@pytest.mark.parametrize("kind", KINDS)
def test_on_straight_lines_they_collide(kind):
    mission = pattern_mission("circle", 16, 2 + (kind == "drone"))
    world = World(mission, kind)
    loop = Loop(mission, kind, world)
    for robot in range(16):
        loop.tracker.follow(
            robot, plan(Mission(mission.formations[:, [robot]])).trajectories[0], 1.5
        )
    for now in np.arange(0, 7, STEP):
        world.advance(loop.tracker.step(now, world.measure(now), loop.settings)[0], STEP)
    assert len(world.contacts) >= 8
