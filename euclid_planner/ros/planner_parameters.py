"""The planner node's parameters. config/planner.yaml lists the same ones."""

from .. import validation
from ..execution.preparation import Allowances
from ..settings import SETTINGS
from .names import check_topic
from .parameters import (
    FRAME,
    JOINTS,
    ODOMETRY_TOPIC,
    TRAJECTORY_TOPIC,
    Declaration,
    between,
    declarations_of,
    fixed,
)


def _check_map_topic(name: str, topic: str) -> None:
    if topic:
        check_topic(name, topic, per_robot=False)


PLANNER_PARAMETERS = {
    **{
        key: Declaration(
            setting.default,
            f"default for missions: {setting.meaning}",
            validation.choice if setting.choices else validation.number,
        )
        for key, setting in SETTINGS.items()
    },
    "frame_id": FRAME,
    "joint_names": JOINTS,
    "trajectory_topic": TRAJECTORY_TOPIC,
    "start_delay": Declaration(0.5, "s from a finished plan to its start", between(0.001, 3600)),
    "map_topic": fixed(
        Declaration("map", "an OccupancyGrid to plan in; or empty", _check_map_topic)
    ),
    "map_highest_free": Declaration(0.0, "occupancy up to which a cell is free", between(0, 99)),
    "odom_topic": ODOMETRY_TOPIC,
    **declarations_of(Allowances),
    "arrival_tolerance": Declaration(
        0.1, "m from its goal at which a robot has arrived", between(0)
    ),
    "odometry_timeout": Declaration(0.25, "s after which a robot is silent", between(0.001)),
}
