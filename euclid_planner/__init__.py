"""Certified collision-free trajectories for robot fleets.

    mission = euclid_planner.load_mission("swap.yaml")
    plan = euclid_planner.plan(mission)

Names load on first use, so that importing the package costs nothing. Only `euclid_planner.ros`
imports ROS.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import (
    BusyError,
    Cancelled,
    CertificateError,
    EuclidError,
    InputError,
    InputWarning,
    JournalError,
    NoPlanError,
    RosError,
    SiteWarning,
    TrackingError,
)

if TYPE_CHECKING:
    from .certificate import certify
    from .drivers.path import ReleasedPath
    from .exports import export_plan
    from .fleet import Coordinator, RobotStatus, Run, Update, ZoneState, explanation, run_errands
    from .formats.maps.nav2_map import load_keep_out, load_map, load_speed_mask, save_map
    from .formats.mission_file import load_mission, save_mission
    from .formats.plan_file import load_plan, save_plan
    from .formats.sites import load_site
    from .model.actions import Action
    from .model.mission import Mission
    from .model.site.floorplan import Floorplan
    from .model.site.lanes import Lane
    from .model.site.obstacles import Box, Cylinder, Sphere
    from .model.site.occupancy import OccupancyMap
    from .model.site.places import Place
    from .model.site.speed_mask import SpeedMask
    from .model.site.zones import Zone
    from .model.trajectory import Plan, Trajectory
    from .model.vehicles import Vehicle
    from .model.waypoints import Waypoint
    from .planning import plan
    from .views import show

_MODULES = {
    "certificate": ["certify"],
    "fleet": [
        "Coordinator",
        "RobotStatus",
        "Run",
        "Update",
        "ZoneState",
        "explanation",
        "run_errands",
    ],
    "exports": ["export_plan"],
    "formats.mission_file": ["load_mission", "save_mission"],
    "formats.maps.nav2_map": ["load_keep_out", "load_map", "load_speed_mask", "save_map"],
    "formats.plan_file": ["load_plan", "save_plan"],
    "drivers.path": ["ReleasedPath"],
    "model.actions": ["Action"],
    "model.vehicles": ["Vehicle"],
    "model.mission": ["Mission"],
    "model.site.floorplan": ["Floorplan"],
    "model.site.lanes": ["Lane"],
    "model.site.places": ["Place"],
    "model.site.speed_mask": ["SpeedMask"],
    "model.site.zones": ["Zone"],
    "formats.sites": ["load_site"],
    "model.site.obstacles": ["Box", "Cylinder", "Sphere"],
    "model.site.occupancy": ["OccupancyMap"],
    "planning": ["plan"],
    "model.trajectory": ["Plan", "Trajectory"],
    "model.waypoints": ["Waypoint"],
    "views": ["show"],
}

__all__ = [
    "Action",
    "Box",
    "BusyError",
    "Cancelled",
    "CertificateError",
    "Coordinator",
    "Cylinder",
    "EuclidError",
    "Floorplan",
    "InputError",
    "InputWarning",
    "JournalError",
    "Lane",
    "Mission",
    "NoPlanError",
    "OccupancyMap",
    "Place",
    "Plan",
    "ReleasedPath",
    "RobotStatus",
    "RosError",
    "Run",
    "SiteWarning",
    "SpeedMask",
    "Sphere",
    "TrackingError",
    "Trajectory",
    "Update",
    "Vehicle",
    "Waypoint",
    "Zone",
    "ZoneState",
    "certify",
    "explanation",
    "export_plan",
    "load_keep_out",
    "load_map",
    "load_mission",
    "load_plan",
    "load_site",
    "load_speed_mask",
    "plan",
    "run_errands",
    "save_map",
    "save_mission",
    "save_plan",
    "show",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
