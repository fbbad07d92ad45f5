"""The planner node's parameters. config/planner.yaml lists the same ones."""

from functools import partial

from ...execution.limits import ExecutionLimits
from ...model import validation
from ...model.settings import SETTINGS
from ..conversions.fields import INHERIT
from ..names import check_optional_topic
from .parameters import (
    BASE_FRAME,
    FRAME,
    JOINTS,
    ODOMETRY_TOPIC,
    POSE_TOPIC,
    STRICT,
    TF_TIMEOUT,
    TF_TOPIC,
    TRAJECTORY_TOPIC,
    YAW,
    Declaration,
    between,
    declarations_of,
    fixed,
)

PLANNER_PARAMETERS = {
    **{
        key: Declaration(
            setting.default,
            f"default for missions: {setting.meaning}",
            validation.setting,
        )
        for key, setting in SETTINGS.items()
    },
    "waypoint_margin": Declaration(
        INHERIT,
        f"default for missions: {SETTINGS['waypoint_margin'].meaning}; -1 for their margin",
        lambda name, value: value == INHERIT or validation.number(name, value),
    ),
    "frame_id": FRAME,
    "joint_names": JOINTS,
    "yaw_joint": YAW,
    "trajectory_topic": TRAJECTORY_TOPIC,
    "multi_dof_topic": Declaration(
        "", "each robot's MultiDOFJointTrajectory; or empty", check_optional_topic
    ),
    "multi_dof_period": Declaration(0.0, "s between its points; 0 for the plan's own", between(0)),
    "path_topic": Declaration("", "each robot's Path, for display; or empty", check_optional_topic),
    "map_topic": fixed(
        Declaration(
            "map",
            "an OccupancyGrid to plan in; or empty",
            partial(check_optional_topic, per_robot=False),
        )
    ),
    "keep_out_topic": fixed(
        Declaration(
            "keepout_filter_mask",
            "an OccupancyGrid whose occupied cells are kept out of; or empty",
            partial(check_optional_topic, per_robot=False),
        )
    ),
    "speed_mask_topic": fixed(
        Declaration(
            "speed_filter_mask",
            "an OccupancyGrid whose cells slow robots down, by per cent; or empty",
            partial(check_optional_topic, per_robot=False),
        )
    ),
    "site": fixed(Declaration("", "a file of places, lanes and zones; or empty")),
    "site_level": fixed(Declaration("", "its level, if it has several", takes_numbers=True)),
    "site_graph": fixed(Declaration("", "its graph, if it has several", takes_numbers=True)),
    "map_highest_free": Declaration(0.0, "occupancy up to which a cell is free", between(0, 99)),
    "odom_topic": ODOMETRY_TOPIC,
    "pose_topic": POSE_TOPIC,
    "base_frame": BASE_FRAME,
    "tf_topic": TF_TOPIC,
    "transform_timeout": TF_TIMEOUT,
    "strict": STRICT,
    **declarations_of(ExecutionLimits),
}
