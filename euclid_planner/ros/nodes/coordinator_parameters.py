"""The coordinator node's parameters, and the fleet that they describe."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.node import Node

from ...console import LOOPBACK
from ...errors import InputError
from ...execution.warning_log import WarningLog
from ...fleet.live import LiveLimits
from ...journal import NO_JOURNAL, journal_path
from ...model.mission import Mission
from ...model.scenario import Scenario
from ...model.settings import ROBOT_SETTINGS
from ...model.site.floorplan import Floorplan
from ...model.validation import robot_names
from ...vda5050.access import address_of
from ..joints import Joints
from ..names import check_optional_topic, check_topic
from .parameters import (
    PATH_STATE_TOPIC,
    RELEASED_PATH_TOPIC,
    STRICT,
    Declaration,
    between,
    declarations_of,
    doubting,
    fixed,
    floorplan_in,
    mission_in,
)
from .planner_parameters import PLANNER_PARAMETERS

FLEET_SETTINGS = (
    *(key for key in ROBOT_SETTINGS if key not in ("max_jerk", "tracking_tolerance")),
    "margin",
    "downwash",
    "dwell",
    "unknown",
    "lane_tolerance",
)
AS_THE_PLANNER = (
    *("frame_id", "joint_names", "trajectory_topic", "odom_topic", "pose_topic", "tf_topic"),
    *("transform_timeout", "yaw_joint", "map_topic", "keep_out_topic", "map_highest_free"),
    *("base_frame", "speed_mask_topic", "site", "site_level", "site_graph"),
)


def _check_dimension(name: str, value: float) -> None:
    if value not in (2, 3):
        raise InputError(f"{name} must be 2 or 3, not {value:g}")


_FIXED = {
    "mission": Declaration("", "a mission file, for its robots, their limits and the obstacles"),
    "robots": Declaration([""], "without a mission: the robots' names"),
    "dimension": Declaration(2.0, "without a mission: 2 or 3", _check_dimension),
    **{
        key: replace(PLANNER_PARAMETERS[key], description=f"without a mission: the fleet's {key}")
        for key in FLEET_SETTINGS
    },
    **{key: PLANNER_PARAMETERS[key] for key in AS_THE_PLANNER},
    "goal_topic": Declaration(
        "{robot}/errand_pose", "each robot's goal as a PoseStamped; or empty", check_optional_topic
    ),
    "released_path_topic": RELEASED_PATH_TOPIC,
    "path_state_topic": PATH_STATE_TOPIC,
    "mqtt_url": Declaration(
        "", "the broker of the robots that have vda5050", lambda _, url: url and address_of(url)
    ),
    "nav2_action": Declaration(
        "", "the FollowPath action of each other robot on a path; or empty", check_optional_topic
    ),
    "speed_limit_topic": Declaration("{robot}/speed_limit", "of its controller", check_topic),
    **{
        f"{plugin}_id": Declaration("", f"Nav2's {plugin}, where a robot has several")
        for plugin in ("controller", "goal_checker", "progress_checker")
    },
    "journal": Declaration("", f"its file, or {NO_JOURNAL}; by default, none on simulated time"),
    "console_port": Declaration(0.0, "of the console and of HTTP; 0 for none", between(0, 65535)),
    "console_host": Declaration(LOOPBACK, "the address that those bind to"),
    "rate": Declaration(10.0, "updates a second", between(1, 100)),
    **declarations_of(LiveLimits),
}
COORDINATOR_PARAMETERS = {
    **{name: fixed(declaration) for name, declaration in _FIXED.items()},
    "strict": STRICT,
}


def journal_of(node: Node, options: Mapping[str, Any]) -> Path | None:
    """By default, one for each node and domain, and for each mission file or list of robots."""
    files = [
        Path(options[key]).expanduser().resolve() for key in ("mission", "site") if options[key]
    ]
    identity = (
        node.get_namespace(),
        node.context.get_domain_id(),
        *map(str, files),
        *options["robots"],
    )
    return journal_path(
        options["journal"], node.get_clock().ros_time_is_active, node.get_name(), identity
    )


def fleet_of(options: Mapping[str, Any], warning_log: WarningLog) -> Scenario:
    """Without a mission file, its waypoints mean nothing. Raises InputError."""
    if bool(options["mission"]) == any(options["robots"]):
        raise InputError("the fleet needs one of the parameters mission and robots, and not both")
    floorplan = floorplan_in(options, warning_log)
    if options["mission"]:
        mission: Scenario = mission_in(options["mission"], warning_log, floorplan)
    else:
        names, settings = robot_names(options["robots"]), {k: options[k] for k in FLEET_SETTINGS}
        settings["max_turn_rate"] = settings["max_turn_rate"] or None
        row = np.zeros((len(names), int(options["dimension"])))
        row[:, 0] = np.arange(len(names)) * (2 * options["radius"] + options["margin"] + 1)
        mission = Mission([row, row], names, **settings)
        if floorplan:
            with doubting(warning_log):
                mission = _on_site(mission, floorplan)
    Joints.of(options).check(mission.dimension, mission.has_headings)
    return mission


def _on_site(fleet: Scenario, floorplan: Floorplan) -> Scenario:
    """Which is no `Mission`, as nobody knows yet where on the lanes the robots stand."""
    robots = replace(fleet.robots, reversing=floorplan.reversing_for(fleet.robots.reversing))
    floorplan.warn_of_headings(robots)
    return fleet.having(replace(fleet.site, **floorplan.added_to(vars(fleet.site))), robots)
