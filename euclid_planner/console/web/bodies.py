"""The bodies of requests. They are read as a mission file is, and so have the same errors."""

from typing import Any

from starlette.requests import ClientDisconnect, Request

from ...errors import InputError
from ...fleet.closures import Passage
from ...formats import fields
from ...formats.json_text import parse_json
from ...formats.waypoint_keys import waypoint_of
from ...model import validation
from ...model.robots import OWN_SETTINGS
from ...model.settings import MOST_FORMATIONS
from ...model.waypoints import Waypoint
from .link import Refusal

LARGEST = 256 << 10  # bytes
LABEL = "the body"


async def document_in(request: Request) -> Any:
    """Raises InputError and Refusal."""
    body, length = b"", request.headers.get("content-length", "")
    too_large = Refusal(413, f"a body may have {LARGEST:,} bytes at most")
    if length.isdecimal() and int(length) > LARGEST:
        raise too_large
    try:
        async for chunk in request.stream():
            if len(body := body + chunk) > LARGEST:
                raise too_large
        text = body.decode("utf-8-sig")
    except (UnicodeDecodeError, ClientDisconnect):
        raise InputError("the body must be JSON, in UTF-8") from None
    return parse_json(text if text.strip() else "{}")


def errand_in(document: Any, name: str) -> tuple[list[Waypoint], float | None]:
    fields.mapping(document, LABEL, ("waypoints", "priority"), ["waypoints"])
    entries, priority = fields.items(document["waypoints"], "waypoints"), document.get("priority")
    validation.at_most(len(entries), MOST_FORMATIONS, "waypoints", "the errand")
    waypoints = [
        waypoint_of(one, f"waypoint {index} of {name}") for index, one in enumerate(entries)
    ]
    return waypoints, None if priority is None else fields.number(priority, "priority")


def passage_in(document: Any) -> Passage:
    if len(fields.mapping(document, LABEL, ("zone", "lane"))) != 1:
        raise InputError('give either {"zone": NAME} or {"lane": [PLACE, PLACE]}')
    if "zone" in document:
        return fields.text(document["zone"], "zone")
    return [fields.text(one, "a place of lane") for one in fields.items(document["lane"], "lane")]


def settings_in(document: Any) -> dict[str, Any]:
    return fields.mapping(document, LABEL, OWN_SETTINGS)
