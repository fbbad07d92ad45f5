"""Between a live fleet's zones and closures and their messages."""

from collections.abc import Sequence

from euclid_planner_interfaces.msg import ZoneState, ZoneStates
from euclid_planner_interfaces.srv import SelectPassage

from ..._util.wording import quoted
from ...errors import InputError
from ...fleet.closures import Passage
from ...fleet.live import LiveFleet
from .sites import lane_message


def passage_of(request: SelectPassage.Request) -> Passage:
    """Raises InputError."""
    ends = request.start, request.end
    if any(ends) if request.zone else not all(ends):
        raise InputError("give either a zone, or a lane's start and end")
    return request.zone or ends


def passage_request(passage: Passage) -> SelectPassage.Request:
    """Raises InputError."""
    if isinstance(passage, str):
        return SelectPassage.Request(zone=passage)
    is_pair = isinstance(passage, Sequence) and len(passage) == 2
    if not (is_pair and all(isinstance(name, str) for name in passage)):
        raise InputError(f"give a zone's name, or a lane's two places, not {quoted(passage)}")
    return SelectPassage.Request(start=passage[0], end=passage[1])


def zones_message(fleet: LiveFleet) -> ZoneStates:
    """Without its header."""
    return ZoneStates(
        zones=[
            ZoneState(
                name=name, closed=one.closed, inside=list(one.inside), wanted_by=list(one.wanted_by)
            )
            for name, one in fleet.zones().items()
        ],
        closed_lanes=list(map(lane_message, fleet.changes.closed_lanes)),
        located=fleet.is_located,
    )
