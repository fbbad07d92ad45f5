"""A fleet at one moment, as the history keeps it and the console shows it. It is fit for JSON."""

import json
import zlib
from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

import numpy as np

from ..errors import JournalError
from ..fleet.live import LiveFleet
from ..fleet.status import RobotStatus

Frame = dict[str, Any]  # its `robots` have a list for each field, with an entry for each robot
AS_THEY_ARE = ("name", "phase", "goal", "place", "waiting_for", "blocker", "reason")


def frame_of(
    fleet: LiveFleet, statuses: Mapping[str, RobotStatus], time: float, troubles: Sequence[str]
) -> Frame:
    """`time` is the wall clock's. A robot that is not seen has the pose that it last had."""
    names, own, dimension = fleet.mission.names, statuses.values(), fleet.mission.dimension
    seen, orders = list(map(fleet.last_seen.get, names)), list(map(fleet.orders.get, names))
    points = np.array([one.position if one else np.zeros(3) for one in seen])[:, :dimension]
    robots: dict[str, list[Any]] = {key: [getattr(one, key) for one in own] for key in AS_THEY_ARE}
    robots |= {
        "position": [one and at for one, at in zip(seen, points.round(3).tolist(), strict=True)],
        "heading": [
            round(float(one.heading), 3) if one and isfinite(one.heading) else None for one in seen
        ],
        "radius": fleet.mission.robots.radius.tolist(),
        "eta": [one.eta and round(one.eta, 1) for one in own],
        "waited": [round(one.waited, 1) for one in own],
        "errand": [one and one.number for one in orders],
        "waypoints_reached": [one.reached if one else 0 for one in orders],
        "done": [one.is_done if one else True for one in orders],
        "error": [str(one.error) if one and one.error else None for one in orders],
    }
    return {
        "time": time,
        "stopped": fleet.is_stopped,
        "closed_zones": sorted(fleet.changes.closed_zones),
        "closed_lanes": [[lane.start, lane.end] for lane in fleet.changes.closed_lanes],
        "troubles": [text for text in troubles if text],
        "robots": robots,
    }


def packed(frame: Frame) -> bytes:
    return zlib.compress(json.dumps(frame, separators=(",", ":")).encode(), 1)


def unpacked(data: bytes) -> Frame:
    """Raises JournalError."""
    try:
        return dict(json.loads(zlib.decompress(data)))
    except (zlib.error, ValueError):
        raise JournalError("that moment of the journal's history is damaged") from None
