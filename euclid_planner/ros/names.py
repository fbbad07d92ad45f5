"""Topic and joint names, made from templates that may hold `{robot}`."""

import re
from collections.abc import Sequence

from .._util.wording import quoted
from ..errors import InputError

JOINT_NAMES, YAW_JOINT = ("x", "y", "z"), "yaw"
# Hidden services, by which `Client` shows that it still waits.
OFFER_SERVICE, ACCEPT_SERVICE, TICKET_SERVICE = "plan/_offer", "plan/_accept", "execute/_ticket"
LONGEST_TOPIC = 247
_TOKEN = r"[A-Za-z][A-Za-z0-9_]*"
_TOPIC = re.compile(rf"/?{_TOKEN}(/{_TOKEN})*")


def filled(template: str, robot: str) -> str:
    return template.replace("{robot}", robot)


def check_robot_name(name: str) -> None:
    if not re.fullmatch(_TOKEN, name):
        raise InputError(
            f"the name {quoted(name)} cannot be part of a topic: use ASCII letters, digits and"
            " underscores, and start with a letter",
            [name],
        )


def check_topic(key: str, template: str, *, per_robot: bool = True) -> None:
    if per_robot and "{robot}" not in template:
        raise InputError(f"{key} must hold {{robot}}, or all robots would share one topic")
    if not _TOPIC.fullmatch(filled(template, "robot") if per_robot else template):
        raise InputError(f"{key} is not a valid topic name: {quoted(template)}")


def check_optional_topic(key: str, template: str, *, per_robot: bool = True) -> None:
    if template:
        check_topic(key, template, per_robot=per_robot)


def topics_of(template: str, robots: Sequence[str], namespace: str) -> list[str]:
    """Each robot's absolute topic. Raises InputError for a name that cannot be in one."""
    prefix = "" if template.startswith("/") else namespace.rstrip("/") + "/"
    topics = [prefix + filled(template, robot) for robot in robots]
    for robot, topic in zip(robots, topics, strict=True):
        check_robot_name(robot)
        if len(topic) > LONGEST_TOPIC:
            raise InputError(
                f"the name {quoted(robot)} makes a topic of {len(topic)} characters,"
                f" and the limit is {LONGEST_TOPIC}",
                [robot],
            )
    return topics


def check_frame(given: str, frame: str) -> None:
    """Of a message, which may leave it empty. Raises InputError."""
    if given.lstrip("/") not in ("", frame.lstrip("/")):
        raise InputError(f"it is in the frame '{given}', not '{frame}'")
