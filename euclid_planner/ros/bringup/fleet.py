"""What the nodes of a simulated fleet must be told, for launch files and plain processes alike."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ..._util.arrays import objects
from ...errors import InputError
from ...execution.kinds import DIFFERENTIAL, DRONE, kinds_of
from ...execution.simulation.bodies import Physics
from ...execution.tracking.tracker import TrackerSettings
from ...fleet.live import LiveLimits
from ...fleet.membership import coordinable
from ...fleet.site_missions import site_mission
from ...formats.mission_file import load_mission, save_mission
from ...formats.sites import load_site
from ...journal import NO_JOURNAL
from ...model.mission import Mission
from ...patterns import pattern_mission
from ..names import check_robot_name

# Messages a second that each node handles at most: larger fleets are stepped less often.
MESSAGE_BUDGET = 2000
LEAST_RATE = 10.0  # steps a second


@dataclass(frozen=True)
class Bringup:
    """Raises InputError for a fleet that cannot be simulated.

    A robot whose kind is differential gets that drive in the mission too. A VDA 5050 vehicle is
    played as any other robot that follows a path, without its actions.
    """

    mission: Mission
    kind: str = ""  # for all, or for each with commas between; by default as the mission
    sim_speed: float = 0.0  # of simulated time over real time; zero for the wall clock
    with_coordinator: bool = False  # in place of the planner
    max_rate: float = 50.0  # steps a second
    console_port: int = 0  # of a coordinator, or 0 for no console
    journal: str = NO_JOURNAL

    def __post_init__(self) -> None:
        if self.mission.dimension > 3:
            raise InputError(f"only 2-D and 3-D can be simulated, not {self.mission.dimension}-D")
        if self.with_coordinator:
            coordinable(self.mission)
        elif self.mission.robots.follows_path.any():
            raise InputError("robots with follows 'path' need the coordinator, not the planner")
        if self.mission.robots.is_vehicle.any():
            plain = replace(self.mission, vda5050=objects([None] * len(self.kinds)), actions=None)
            object.__setattr__(self, "mission", plain)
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
        """From a launch file's arguments: `robots` on a `site`, a `mission`, or a `pattern`."""
        try:
            count, speed = int(arguments["robots"]), float(arguments.get("sim_speed", 0))
            port = int(arguments.get("console_port", 0))
        except ValueError as error:
            raise InputError(
                f"robots, sim_speed and console_port must be numbers: {error}"
            ) from None
        if site := arguments.get("site"):
            choice = (arguments[key] or None for key in ("level", "graph"))
            mission = site_mission(load_site(Path(site).expanduser(), *choice), count)
        elif arguments["mission"]:
            mission = load_mission(Path(arguments["mission"]).expanduser())
        else:
            mission = pattern_mission(arguments["pattern"], count, 2 + (arguments["kind"] == DRONE))
        return cls(
            mission,
            arguments["kind"],
            speed,
            with_coordinator,
            console_port=port,
            journal=arguments.get("journal") or NO_JOURNAL,
        )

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
        clock = {"use_sim_time": self.sim_speed > 0}
        file = {"mission": str(folder / "mission.json")}
        simulator = {"publish_clock": self.sim_speed > 0, "real_time_factor": self.sim_speed or 1.0}
        nodes: dict[str, dict[str, Any]] = {"simulator": {**file, **simulator, "kinds": self.kinds}}
        if not (on_paths := self.mission.robots.follows_path).all():
            names = list(compress(self.mission.names, ~on_paths))
            kinds = list(compress(self.kinds, ~on_paths))
            nodes["follower"] = {"robots": names, "kinds": kinds, **clock}
        for own in nodes.values() if self.mission.has_headings else ():
            own["max_turn_rate"] = Physics().able_to_fly(self.mission).max_turn_rate
        if on_paths.any():
            nodes["path_follower"] = {**file, **clock}
        for own in nodes.values():
            own["rate"] = rate
        nodes["simulator"]["lockstep_nodes"] = len(nodes)  # all but itself, once the last is added
        if not self.with_coordinator:
            turn_rate = TrackerSettings().max_turn_rate * (DIFFERENTIAL in self.kinds)
            return nodes | {"planner": {"max_turn_rate": turn_rate, **clock}}
        if follower := nodes.get("follower"):
            # A robot that catches up from further behind would cut corners by more than the margin.
            follower["give_up_distance"] = LiveLimits().with_margin(self.mission).robots.margin
        operation = {"journal": self.journal, "console_port": self.console_port}
        return nodes | {"coordinator": {**file, **clock, **operation}}


class _Dumper(yaml.SafeDumper):
    """Quotes all text, as ROS would read a robot called `y` or `no` as a truth value."""


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)


def parameter_file(path: Path, parameters: Mapping[str, Any]) -> Path:
    document = {"/**": {"ros__parameters": dict(parameters)}}
    path.write_text(yaml.dump(document, Dumper=_Dumper, allow_unicode=True), encoding="utf-8")
    return path
