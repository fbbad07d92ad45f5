"""Reads what callers ask of the planner node. All of it may take long, so it is for workers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.srv import PlanFleet

from ..._util.arrays import Floats
from ...execution.goals.goal import Request
from ...execution.limits import ExecutionLimits
from ...execution.warning_log import WarningLog
from ...model.mission import Mission
from ...model.site.floorplan import Floorplan
from ..conversions.missions import goal_mission_of, has_one_formation, heights_of, mission_of
from ..conversions.times import nanoseconds_of
from ..joints import Joints
from ..links.channels import Channels, TopicLink
from ..names import topics_of
from ..sensing.map_listener import MapListener
from ..sensing.odometry import pose_topics
from .parameters import built_from


class Requests:
    """Its methods raise InputError for what could not be planned or sent."""

    def __init__(self, channels: Channels, maps: MapListener, floorplan: Floorplan | None) -> None:
        self._channels, self._maps, self._floorplan = channels, maps, floorplan

    def of_call(
        self, call: PlanFleet.Request, options: Mapping[str, Any], warning_log: WarningLog
    ) -> tuple[Mission, TopicLink]:
        self._maps.wait(call.mission, warning_log)
        mission = mission_of(call.mission, self._defaults(call.mission, options))
        link = self._link(call.mission, mission, options, nanoseconds_of(call.start))
        return mission, link

    def of_goal(
        self, goal: ExecuteMission.Goal, options: Mapping[str, Any], warning_log: WarningLog
    ) -> Request:
        message, limits = goal.mission, built_from(ExecutionLimits, options)
        self._maps.wait(message, warning_log)
        defaults = self._defaults(message, options)
        checked, has_placeholders = goal_mission_of(goal, defaults)
        pose_topics(checked.names, options, self._channels.namespace)
        topics_of(options["tf_topic"], checked.names, self._channels.namespace)

        def mission_for(standing: Floats) -> Mission:
            """In the latest map. It is 3-D where a robot must climb, unless it says otherwise."""
            climbs = np.abs(standing[:, 2] - _height(message))
            is_flat = checked.lanes or (self._floorplan and self._floorplan.places)
            may_climb = goal.from_current_positions and message.dimension == 0 and not is_flat
            must_climb = (climbs > np.maximum(checked.radius, limits.arrival_tolerance)).any()
            dimension = 3 if may_climb and must_climb else checked.dimension
            latest = self._defaults(message, options)
            is_same = dimension == checked.dimension and all(
                latest[grid] is defaults[grid] for grid in ("map", "keep_out", "speed_mask")
            )
            return checked if is_same else goal_mission_of(goal, latest, dimension)[0]

        return Request(
            checked.names,
            mission_for,
            self._link(message, checked, options),
            limits,
            from_standing=goal.from_current_positions,
            only_last=has_one_formation(message),
            frame=message.frame_id or options["frame_id"],
            skip_first=has_placeholders,
        )

    def _defaults(self, message: Any, options: Mapping[str, Any]) -> dict[str, Any]:
        return self._maps.defaults(message, options) | {"floorplan": self._floorplan}

    def _link(
        self, message: Any, mission: Mission, options: Mapping[str, Any], start: int = 0
    ) -> TopicLink:
        options = {**options, "frame_id": message.frame_id or options["frame_id"]}
        Joints.of(options).check(mission.dimension, mission.has_headings)
        return TopicLink(self._channels, mission.names, options, start, _height(message))


def _height(message: Any) -> float:
    """Of a 2-D mission."""
    return next((z for _, _, z in heights_of(message)), 0.0)
