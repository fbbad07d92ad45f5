"""Node parameters that are described and checked, when declared and whenever they are set."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from math import inf
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node

from ..._util.wording import quoted
from ...errors import InputError, InputWarning, SiteWarning
from ...execution.localization.localizer import TRANSFORM_TIMEOUT
from ...execution.warning_log import WarningLog
from ...formats.mission_file import load_mission
from ...formats.sites import load_site
from ...model.mission import Mission
from ...model.site.floorplan import Floorplan
from ..names import JOINT_NAMES, YAW_JOINT, check_optional_topic, check_topic

Check = Callable[[str, Any], object]  # of a name and a value; raises InputError
Options = TypeVar("Options")
_KINDS = {bool: "true or false", float: "a number", str: "text"}


@dataclass(frozen=True)
class Declaration:
    default: Any  # a truth value, a float or text, or a list of such
    description: str
    check: Check | None = None
    read_only: bool = False
    takes_numbers: bool = False  # as text, since ROS reads `site_graph:=0` as a number


class Parameters:
    """Declares a node's parameters, and reads them by name."""

    def __init__(self, node: Node, declarations: Mapping[str, Declaration]) -> None:
        self._node, self._declarations = node, declarations
        for name, declaration in declarations.items():
            # With a fixed type, ROS would refuse `radius:=1` for not being `1.0`.
            descriptor = ParameterDescriptor(
                description=declaration.description,
                read_only=declaration.read_only,
                dynamic_typing=True,
            )
            self._checked(name, node.declare_parameter(name, declaration.default, descriptor).value)
        node.add_on_set_parameters_callback(self._on_set)

    def __getitem__(self, name: str) -> Any:
        value = self._node.get_parameter(name).value
        return str(value) if self._declarations[name].takes_numbers else _normal(value)

    def as_a(self, kind: type[Options]) -> Options:
        return built_from(kind, self)

    def snapshot(self) -> dict[str, Any]:
        return {name: self[name] for name in self._declarations}

    def _checked(self, name: str, value: Any) -> None:
        declaration = self._declarations[name]
        value, default = _normal(value), declaration.default
        if isinstance(default, list):
            if not isinstance(value, list) or any(type(x) is not type(default[0]) for x in value):
                raise InputError(f"{name} must be a list like {default}, not {quoted(value)}")
        elif declaration.takes_numbers and type(value) is float:
            return
        elif type(value) is not type(default):
            raise InputError(f"{name} must be {_KINDS[type(default)]}, not {quoted(value)}")
        if declaration.check:
            declaration.check(name, value)

    def _on_set(self, changes: Sequence[Any]) -> SetParametersResult:
        try:
            for change in changes:
                if change.name in self._declarations:
                    self._checked(change.name, change.value)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _normal(value: Any) -> Any:
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_normal(item) for item in value]
    return float(value) if type(value) is int else value


def built_from(kind: type[Options], values: Parameters | Mapping[str, Any]) -> Options:
    """The dataclass whose fields `declarations_of` has made parameters of."""
    return kind(**{name: values[name] for name in kind.__annotations__})


def fixed(declaration: Declaration) -> Declaration:
    """The same parameter, for a node that reads it only when it starts."""
    return replace(declaration, read_only=True)


def declarations_of(kind: Any) -> dict[str, Declaration]:
    """Parameters for a dataclass of `option` fields."""
    return {
        field.name: Declaration(
            field.default,
            field.metadata["meaning"],
            between(field.metadata["least"], field.metadata["most"]),
        )
        for field in fields(kind)
    }


@contextmanager
def doubting(warning_log: WarningLog) -> Iterator[None]:
    """Warnings about a file are doubts, as nobody may read the log.

    Those about a site are only noted, as robots are kept off the lanes that they name.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    for warning in caught:
        if issubclass(warning.category, SiteWarning):
            warning_log.note(str(warning.message))
        elif issubclass(warning.category, InputWarning):
            warning_log.doubt(str(warning.message))


def mission_in(path: str, warning_log: WarningLog, site: Floorplan | None = None) -> Mission:
    """The file that a parameter names. `site` takes the place of one that the file links to."""
    if not path:
        raise InputError("the parameter mission must name a mission file")
    with doubting(warning_log):
        return load_mission(path, {"site": site} if site else None)


def floorplan_in(options: Mapping[str, Any], warning_log: WarningLog) -> Floorplan | None:
    """The file that the parameter `site` names, if any."""
    if not options["site"]:
        if given := [key for key in ("site_level", "site_graph") if options[key]]:
            raise InputError(f"{given[0]} needs the parameter site")
        return None
    level, graph = options["site_level"] or None, options["site_graph"] or None
    with doubting(warning_log):
        return load_site(options["site"], level, graph)


def between(least: float, most: float = inf) -> Check:
    def check(name: str, value: float) -> None:
        if not least <= value <= most or value == inf:
            wanted = f"{least:g} or more" if most == inf else f"from {least:g} to {most:g}"
            raise InputError(f"{name} must be {wanted}, not {value:g}")

    return check


def _check_joints(name: str, joints: list[str]) -> None:
    if len(joints) not in (2, 3, 4) or len(set(joints)) < len(joints) or not all(joints):
        raise InputError(
            f"{name} must be 2 or 3 different names, and any yaw, not {quoted(joints)}"
        )


def _check_not_empty(name: str, text: str) -> None:
    if not text:
        raise InputError(f"{name} must not be empty")


# What all the nodes must agree on.
FRAME = Declaration("map", "the frame of missions and trajectories", _check_not_empty)
JOINTS = Declaration(list(JOINT_NAMES), "a controller's joints; may hold {robot}", _check_joints)
YAW = Declaration(YAW_JOINT, "the joint for a heading; may hold {robot}", _check_not_empty)
TRAJECTORY_TOPIC = Declaration("{robot}/joint_trajectory", "each robot's trajectory", check_topic)
ODOMETRY_TOPIC = Declaration("{robot}/odom", "each robot's odometry", check_topic)
POSE_TOPIC = Declaration(
    "", "each robot's PoseStamped, read instead of odometry", check_optional_topic
)
BASE_FRAME = Declaration("", "each robot's frame, to read its pose from TF alone; may hold {robot}")
TF_TOPIC = Declaration("{robot}/tf", "each robot's own TF, besides /tf", check_topic)
TF_TIMEOUT = Declaration(TRANSFORM_TIMEOUT, "s after which a transform is too old", between(0))
STRICT = Declaration(True, "refuse what may void the proof, where otherwise a warning is given")
STAMPED = fixed(Declaration(False, "velocity commands are TwistStamped, not Twist"))
COMMAND_TOPIC = fixed(Declaration("{robot}/cmd_vel", "each robot's velocity command", check_topic))
RELEASED_PATH_TOPIC = fixed(Declaration("{robot}/released_path", "each robot's path", check_topic))
PATH_STATE_TOPIC = fixed(Declaration("{robot}/path_state", "its answer to that", check_topic))
KINDS = fixed(Declaration(["holonomic"], "holonomic, differential or drone: for all, or for each"))
RATE = fixed(Declaration(50.0, "steps a second", between(1, 1000)))

# Of the nodes that read poses and write velocity commands.
DRIVING = {
    "rate": RATE,
    "frame_id": fixed(FRAME),
    "odom_topic": fixed(ODOMETRY_TOPIC),
    "pose_topic": fixed(POSE_TOPIC),
    "base_frame": fixed(BASE_FRAME),
    "tf_topic": fixed(TF_TOPIC),
    "transform_timeout": fixed(TF_TIMEOUT),
    "cmd_vel_topic": COMMAND_TOPIC,
    "enable_stamped_cmd_vel": STAMPED,
}
