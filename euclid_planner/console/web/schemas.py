"""The shapes of bodies, for the OpenAPI description."""

from typing import Any

from ...fleet.status import PHASES
from ...model.settings import ROBOT_SETTINGS, SETTINGS

Schema = dict[str, Any]


def _of(kind: str, description: str = "", is_optional: bool = False, **more: Any) -> Schema:
    return {"type": [kind, "null"] if is_optional else kind, "description": description, **more}


def _record(required: tuple[str, ...] | None = None, /, **properties: Schema) -> Schema:
    """All are required, unless some are named."""
    return {
        "type": "object",
        "properties": properties,
        "required": [*(properties if required is None else required)],
    }


def _point(description: str, is_optional: bool = False) -> Schema:
    return _of("array", description, is_optional, items=_of("number"), minItems=2)


def list_of(items: Schema, description: str = "") -> Schema:
    return _of("array", description, items=items)


TEXT = _of("string")
LANE = _of("array", "the places at its ends", items=TEXT, minItems=2, maxItems=2)
WAYPOINT = _record(
    (),
    place=_of("string", "in place of a position"),
    position=_point("in m"),
    dwell=_of("number", "s of rest there"),
    tolerance=_of("number", "m that are near enough"),
    yaw=_of("number", "in rad"),
    actions=list_of(_record(("type",), type=TEXT, parameters=_of("object")), "for VDA 5050"),
)
ERRAND = _record(
    ("waypoints",),
    waypoints=list_of({"oneOf": [_of("string", "a place"), _point("in m"), WAYPOINT]}),
    priority=_of("number", "by default the robot's"),
)
PASSAGE = {"oneOf": [_record(zone=TEXT), _record(lane=LANE)]}
SETTINGS_OF_A_ROBOT = _record(
    (),
    **{
        key: _of("string" if SETTINGS[key].choices else "number", SETTINGS[key].meaning)
        for key in ROBOT_SETTINGS
    },
    home=_of("string", "the place to which it returns"),
    pinned=_of("boolean"),
    vda5050=_record(manufacturer=TEXT, serial_number=TEXT),
)
DONE = _record(message=_of("string", "what now holds, and whether that is not recorded"))
TAKEN = _record(errand=_of("integer", "its number, which rises from one errand to the next"))
REFUSED = _record(detail=_of("string", "the reason"))
ROBOT = _record(
    name=TEXT,
    position=_point("where it was last seen, in m", True),
    heading=_of("number", "in rad", True),
    radius=_of("number", "in m"),
    phase=_of("string", enum=list(PHASES)),
    goal=_point("the last waypoint of its errand", True),
    place=_of("string", "the name of its goal", True),
    eta=_of("number", "s until its errand ends", True),
    waiting_for=_of("string", "a robot, a zone, a lane or a station", True),
    blocker=_of("string", "the robot that must move first", True),
    reason=_of("string", "the phase and its cause, in words that follow its name"),
    waited=_of("number", "s since it last drove or worked"),
    errand=_of("integer", "the number of its latest", True),
    waypoints_reached=_of("integer"),
    done=_of("boolean", "its errand has ended, or there is none"),
    error=_of("string", "why that has ended short of its goal", True),
)
FLEET = _record(
    time=_of("number", "in s since 1970"),
    stopped=_of("boolean"),
    closed_zones=list_of(TEXT),
    closed_lanes=list_of(LANE),
    troubles=list_of(TEXT, "what keeps it from working"),
)
ZONES = _record(
    located=_of("boolean", "unless it is true, a zone may hold a robot that it does not list"),
    zones=list_of(
        _record(name=TEXT, closed=_of("boolean"), inside=list_of(TEXT), wanted_by=list_of(TEXT))
    ),
)
EVENT = _record(time=_of("number", "in s since 1970"), warning=_of("boolean"), text=TEXT)
STATISTICS = _record(
    seconds=_of("number", "for which the fleet ran"),
    arrived=_of("integer"),
    failed=_of("integer"),
    errands_per_hour=_of("number", "", True),
    share_lost=_of("number", "of the time on errands, spent waiting, queued or stalled", True),
    waits=_record(
        count=_of("integer"),
        **dict.fromkeys(("median", "p95", "longest"), _of("number", "in s", True)),
    ),
    minutes=list_of(_record(**dict.fromkeys(("time", "arrived", "busy", "lost"), _of("number")))),
    cells=list_of(list_of(_of("number")), "x, y and side in m, and the seconds lost there"),
    earliest=_of("number", "when the history begins", True),
)


def described(answer: Schema, body: Schema | None = None) -> dict[str, Any]:
    """As keywords for one of FastAPI's routes."""

    def content(schema: Schema) -> Schema:
        return {"content": {"application/json": {"schema": schema}}}

    refusal = {"description": "Refused, and nothing has changed", **content(REFUSED)}
    responses = {200: content(answer), "4XX": refusal, "5XX": {**refusal, "description": "Failed"}}
    extra = {"requestBody": {"required": True, **content(body)}} if body else None
    return {"responses": responses, "openapi_extra": extra, "response_model": None}
