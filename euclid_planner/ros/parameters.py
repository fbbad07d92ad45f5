"""Node parameters that are described and checked, when declared and whenever they are set."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node

from ..errors import InputError
from ..wording import quoted
from .names import check_topic

Check = Callable[[str, Any], object]  # of a name and a value; raises InputError
_KINDS = {bool: "true or false", float: "a number", str: "text", list: "a list of text"}


@dataclass(frozen=True)
class Declaration:
    default: Any  # a truth value, a float, text or a list of text
    description: str
    check: Check | None = None
    read_only: bool = False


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
        return float(value) if type(value) is int else value

    def snapshot(self) -> dict[str, Any]:
        return {name: self[name] for name in self._declarations}

    def _checked(self, name: str, value: Any) -> None:
        declaration = self._declarations[name]
        kind = type(declaration.default)
        value = float(value) if type(value) is int else value
        if type(value) is not kind or (kind is list and any(type(x) is not str for x in value)):
            raise InputError(f"{name} must be {_KINDS[kind]}, not {quoted(value)}")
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


def between(least: float, most: float = inf) -> Check:
    def check(name: str, value: float) -> None:
        if not least <= value <= most or value == inf:
            wanted = f"{least:g} or more" if most == inf else f"from {least:g} to {most:g}"
            raise InputError(f"{name} must be {wanted}, not {value:g}")

    return check


def _check_joints(name: str, joints: list[str]) -> None:
    if len(joints) not in (2, 3) or len(set(joints)) < len(joints) or not all(joints):
        raise InputError(f"{name} must be 2 or 3 different names, not {quoted(joints)}")


def _check_not_empty(name: str, text: str) -> None:
    if not text:
        raise InputError(f"{name} must not be empty")


# What all the nodes must agree on.
FRAME = Declaration("map", "the frame of missions and trajectories", _check_not_empty)
JOINTS = Declaration(["x", "y", "z"], "joint names; may hold {robot}", _check_joints)
TRAJECTORY_TOPIC = Declaration("{robot}/joint_trajectory", "each robot's trajectory", check_topic)
