"""Live fleets that need no ROS: of VDA 5050 vehicles, or of simulated robots."""

from math import inf
from typing import Any

import numpy as np

from .._util.wording import listing
from ..errors import InputError
from ..execution.localization.poses import Poses
from ..fleet.live import LiveFleet, LiveLimits
from ..fleet.live.path_link import PathLink
from ..fleet.live.simulation import Pose, Simulation
from ..journal import Recorder
from ..journal.frames import unpacked
from ..model.robots import Robots
from ..model.site.places import known_name
from ..vda5050 import Broker, VehicleLink

PERIOD = 0.1  # s between two updates
EXACT = LiveLimits(latency=PERIOD, tracking_tolerance=0.001)
PICKUP = 20  # updates that a simulation skips through, so that it starts at once


class VehicleFleet(LiveFleet):
    def __init__(self, recorder: Recorder, mqtt_url: str) -> None:
        mission, self._broker, self._trouble = recorder.mission, Broker(mqtt_url), ""
        if others := np.compress(~mission.robots.is_vehicle, mission.names).tolist():
            self._broker.close()
            raise InputError(_without_ros(others), others)
        super().__init__(mission, LiveLimits(), recorder.warn, connect=self._connect)

    def add(self, name: str, **settings: Any) -> None:
        if not settings.get("vda5050"):
            raise InputError(_without_ros([name]), [name])
        super().add(name, **settings)

    def start(self, now: float) -> None: ...

    def update(self, now: float) -> None:
        self.look(now, Poses.unknown(len(self.mission.names)))
        self.step(now, self.unlocated(self._trouble))
        if self._broker.trouble != self._trouble:
            self._trouble = self._broker.trouble
            self._warn(self._trouble or "the broker is back")

    def troubles(self) -> list[str]:
        return [self.unlocated(self._trouble) or self._trouble]

    def disconnect(self) -> None:
        self._broker.close()

    def _connect(self, robots: Robots, robot: int) -> PathLink:
        return VehicleLink(self._broker, robots.vda5050[robot], float(robots.path_tolerance[robot]))


class SimulatedFleet(LiveFleet):
    """Its robots stand where the journal last has them, or else on their first waypoints."""

    def __init__(self, recorder: Recorder) -> None:
        mission = recorder.mission
        yaws = np.nan_to_num(mission.task.headings[0]).tolist()
        starts = dict(
            zip(mission.names, zip(mission.task.formations[0], yaws, strict=True), strict=True)
        )
        self._simulation = Simulation(starts | _last_poses(recorder))
        super().__init__(mission, EXACT, recorder.warn, connect=self._simulation.connect)

    def add(self, name: str, **settings: Any) -> None:
        if not isinstance(home := settings.get("home"), str) or not home:
            raise InputError(f"{name} is simulated, so it needs a home to appear on", [name])
        place = self.mission.site.places[known_name(home, self.mission.site.places)]
        if name not in self.mission.names:
            self._simulation.place(name, (np.array(place.position), place.yaw or 0.0))
        super().add(name, **settings)

    def start(self, now: float) -> None:
        for update in range(-PICKUP, 0):
            if not all(map(self.has_joined, self.mission.names)):
                self.update(now + update * PERIOD)

    def update(self, now: float) -> None:
        self.look(now, self._simulation.poses(now, self.mission))
        self._simulation.follow(self.step(now))

    def troubles(self) -> list[str]:
        return []

    def disconnect(self) -> None: ...


def _without_ros(names: list[str]) -> str:
    return f"without ROS, each robot needs vda5050, which is not given for {listing(names)}"


def _last_poses(recorder: Recorder) -> dict[str, Pose]:
    if not (packed := recorder.database.frame_at(inf)):
        return {}
    robots = unpacked(packed)["robots"]
    rows = zip(robots["name"], robots["position"], robots["heading"], strict=True)
    return {name: (np.array(at), heading or 0.0) for name, at, heading in rows if at}
