"""What the nodes of a simulated fleet must be told, for launch files and plain processes alike."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ...errors import InputError
from ...execution.kinds import DIFFERENTIAL, DRONE, kinds_of
from ...execution.simulation.bodies import Physics
from ...execution.tracking.tracker import TrackerSettings
from ...fleet.live import LiveLimits
from ...fleet.membership import coordinable
from ...formats.mission_file import load_mission, save_mission
from ...model.mission import Mission
from ...patterns import pattern_mission
from ..names import check_robot_name

# Messages a second that each node handles at most: larger fleets are stepped less often.
MESSAGE_BUDGET = 2000
LEAST_RATE = 10.0  # steps a second


@dataclass(frozen=True)
class Bringup:
    """Raises InputError for a fleet that cannot be simulated.

    A robot whose kind is differential gets that drive in the mission too.
    """

    mission: Mission
    kind: str = ""  # for all, or for each with commas between; by default as the mission
    sim_speed: float = 0.0  # of simulated time over real time; zero for the wall clock
    with_coordinator: bool = False  # in place of the planner
    max_rate: float = 50.0  # steps a second

    def __post_init__(self) -> None:
        if self.mission.dimension > 3:
            raise InputError(f"only 2-D and 3-D can be simulated, not {self.mission.dimension}-D")
        if self.with_coordinator:
            coordinable(self.mission)
        for name, kind in zip(self.mission.names, self.kinds, strict=True):
            check_robot_name(name)
            if self.mission.dimension == 3 and kind != DRONE:
                raise InputError(
                    f"the mission is 3-D, so {name} must be a drone, not {kind}", [name]
                )
        if (wheeled := np.array(self.kinds) == DIFFERENTIAL).any():
            drives = np.where(wheeled, DIFFERENTIAL, self.mission.drive)
            object.__setattr__(self, "mission", replace(self.mission, drive=drives))

    @classmethod
    def of(cls, arguments: Mapping[str, str], with_coordinator: bool = False) -> "Bringup":
        """From a launch file's arguments: `mission`, or else `robots` and `pattern`."""
        try:
            count, speed = int(arguments["robots"]), float(arguments.get("sim_speed", 0))
        except ValueError as error:
            raise InputError(f"robots and sim_speed must be numbers: {error}") from None
        if arguments["mission"]:
            mission = load_mission(Path(arguments["mission"]).expanduser())
        else:
            mission = pattern_mission(arguments["pattern"], count, 2 + (arguments["kind"] == DRONE))
        return cls(mission, arguments["kind"], speed, with_coordinator)

    @property
    def kinds(self) -> list[str]:
        kinds = self.kind or (
            DRONE if self.mission.dimension == 3 else ",".join(self.mission.drive)
        )
        return kinds_of([kind.strip() for kind in kinds.split(",")], len(self.mission.names))

    def parameters(self, folder: Path) -> dict[str, dict[str, Any]]:
        """Each executable's parameters. The mission is saved in `folder` for the simulator."""
        save_mission(self.mission, folder / "mission.json")
        rate = min(max(MESSAGE_BUDGET / len(self.kinds), LEAST_RATE), self.max_rate)
        clock, shared = {"use_sim_time": self.sim_speed > 0}, {"kinds": self.kinds, "rate": rate}
        nodes: dict[str, dict[str, Any]] = {
            "simulator": {
                "mission": str(folder / "mission.json"),
                "publish_clock": self.sim_speed > 0,
                "real_time_factor": self.sim_speed or 1.0,
                "lockstep_nodes": 2,  # the other two
                **shared,
            },
            "follower": {"robots": list(self.mission.names), **shared, **clock},
        }
        if self.mission.has_headings:
            for name in ("simulator", "follower"):
                nodes[name]["max_turn_rate"] = Physics().able_to_fly(self.mission).max_turn_rate
        if not self.with_coordinator:
            turn_rate = TrackerSettings().max_turn_rate * (DIFFERENTIAL in self.kinds)
            return nodes | {"planner": {"max_turn_rate": turn_rate, **clock}}
        # A robot that catches up from further behind would cut corners by more than the margin.
        nodes["follower"]["give_up_distance"] = LiveLimits().with_margin(self.mission).robots.margin
        return nodes | {"coordinator": {"mission": str(folder / "mission.json"), **clock}}


class _Dumper(yaml.SafeDumper):
    """Quotes all text, as ROS would read a robot called `y` or `no` as a truth value."""


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)


def parameter_file(path: Path, parameters: Mapping[str, Any]) -> Path:
    document = {"/**": {"ros__parameters": dict(parameters)}}
    path.write_text(yaml.dump(document, Dumper=_Dumper, allow_unicode=True), encoding="utf-8")
    return path
