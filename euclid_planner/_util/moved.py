"""Where released programs and pickles look for modules that now live elsewhere."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

PACKAGE = "euclid_planner"
MOVED = {
    "arrays": "_util.arrays",
    "bound": "planning.bounds",
    "mission": "model.mission",
    "obstacles": "model.obstacles",
    "occupancy": "model.occupancy",
    "settings": "model.settings",
    "trajectory": "model.trajectory",
    "ros.follower": "ros.nodes.follower",
    "ros.planner": "ros.nodes.planner",
    "ros.simulator": "ros.nodes.simulator",
    "ros.gazebo": "ros.bringup.gazebo",
    "ros.launching": "ros.bringup.launching",
    "ros.processes": "ros.bringup.processes",
    "ros.inbox": "ros.transport.inbox",
    "ros.outbox": "ros.transport.outbox",
    "ros.mission_messages": "ros.conversions.missions",
    "ros.plan_messages": "ros.conversions.plans",
    "ros.times": "ros.conversions.times",
}


class _Importer:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        loader: Any = self
        return ModuleSpec(name, loader) if package == PACKAGE and old in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f"{PACKAGE}.{new}")


def keep_importable() -> None:
    importer: Any = _Importer()
    sys.meta_path.append(importer)
