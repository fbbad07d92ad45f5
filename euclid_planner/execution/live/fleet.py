"""The robots, their errands and a coordinator, from before it is known where they stand."""

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from ..._util.wording import listing
from ...coordination import Coordinator, Update, rosters
from ...coordination.errands import Errand
from ...errors import Cancelled, EuclidError, InputError, NoPlanError, TrackingError
from ...model.mission import Mission
from ...model.occupancy import OccupancyMap
from ...model.waypoints import Errand as Waypoints
from ..poses import Poses
from .limits import LiveLimits
from .orders import Order
from .pickup import Pickup
from .sightings import Sightings
from .splicing import Command, spliced


class LiveFleet:
    """Its methods raise InputError for bad input, and then change nothing.

    Unless `is_placed`, the mission's waypoints mean nothing. Orders are numbered from `first`.
    """

    def __init__(
        self,
        mission: Mission,
        limits: LiveLimits,
        warn: Callable[[str], None],
        is_placed: bool = True,
        first: int = 1,
    ) -> None:
        mission = rosters.coordinable(mission)
        self.mission = limits.with_margin(mission)  # with the robots that are yet to join
        self._limits, self._warn, self._is_placed = limits, warn, is_placed
        self.orders: dict[str, Order] = {}  # each robot's latest
        self.is_stopped, self._numbers = False, count(first)
        self.pick_up_again()

    def pick_up_again(self) -> None:
        """Forget all commands, as after a jump of the clock. Errands go on afterwards."""
        limits = self._limits
        self.coordinator: Coordinator | None = None
        self.sightings = Sightings(limits.odometry_timeout, limits.tracking_tolerance)
        self._pickup = Pickup(limits.latency, self.mission.dimension, self.has_yaw)
        self._sent: dict[str, Command] = {}
        self._phases: dict[str, str] = {}
        self._refusals: dict[str, str] = {}  # why robots could not join

    def has_yaw(self, name: str) -> bool:
        """Whether a robot's commands have one."""
        return bool(self.mission.is_steered[rosters.index_of(name, self.mission.names)])

    def phase(self, name: str) -> str:
        """One of idle, joining, moving, stopped, stalled and silent, as of the last step."""
        if phase := self._phases.get(name, "joining"):
            return phase
        order = self.orders.get(name)
        return "stopped" if self.is_stopped else "moving" if order and not order.is_done else "idle"

    def send(self, name: str, waypoints: Waypoints, priority: float | None = None) -> Order:
        Errand.of(self.mission, name, waypoints, priority)
        order = Order(next(self._numbers), name, waypoints, priority)
        self._hand_over(order)
        self._end(name, Cancelled(f"the errand of {name} was replaced"))
        self.orders[name] = order
        return order

    def cancel(self, name: str, error: EuclidError | None = None) -> None:
        rosters.index_of(name, self.mission.names)
        self._end(name, error or Cancelled(f"the errand of {name} was cancelled"))
        if coordinator := self._in_charge_of(name):
            coordinator.cancel(name)

    def add(self, name: str, **settings: float | str) -> None:
        """It joins once it is seen at rest where nobody holds the space."""
        anywhere = self.mission.formations[0, 0]
        self.mission = rosters.with_another(self.mission, name, anywhere, **settings)

    def remove(self, name: str) -> None:
        names = self.mission.names
        kept = np.delete(np.arange(len(names)), rosters.index_of(name, names))
        if not len(kept):
            raise InputError(f"{name} is the last robot, and a fleet needs one", [name])
        if self.coordinator and self.coordinator.names == (name,):
            self.pick_up_again()
        elif coordinator := self._in_charge_of(name):
            coordinator.remove(name)
        self.mission = rosters.with_only(self.mission, kept)
        self._end(name, Cancelled(f"{name} has left the fleet"))
        for known in (self.orders, self._sent, self._phases, self._refusals):
            known.pop(name, None)

    def set_grid(self, key: str, grid: OccupancyMap) -> None:
        """The `map` or the `keep_out` mask. One that has the same cells changes nothing."""
        if not grid.is_same(getattr(self.mission, key)):
            self.mission = rosters.with_grid(self.mission, key, grid)
            if self.coordinator:
                getattr(self.coordinator, f"set_{key}")(grid)

    def look(self, now: float, poses: Poses, is_strict: bool = False) -> None:
        """Before each step, at the poses of the mission's robots."""
        self.sightings.look(now, self.mission.names, poses, is_strict)

    def step(self, now: float) -> dict[str, Command]:
        """Returns what is to be sent. The time must rise."""
        if self.coordinator is None:
            halts = self._pickup.step(now, self.sightings.latest)
            if self._pickup.is_over:
                self._take_charge()
            return halts
        self._admit(coordinator := self.coordinator)
        seen, nowhere = self.sightings.latest, np.zeros(3)
        positions = [seen[name].position if name in seen else nowhere for name in coordinator.names]
        (coordinator.stop if self.is_stopped else coordinator.resume)()
        unseen = [name for name in coordinator.names if name not in seen]
        headings = [seen[name].heading if name in seen else np.nan for name in coordinator.names]
        points = np.array(positions)[:, : self.mission.dimension]
        update = coordinator.update(now, points, unseen, headings=headings)
        self._note_phases(coordinator, unseen)
        self._note_progress(coordinator, update)
        for name, command in update.commands.items():
            self._sent[name] = spliced(self._sent.get(name), command, now)
        return {name: self._sent[name] for name in update.commands}

    def _in_charge_of(self, name: str) -> Coordinator | None:
        return self.coordinator if self.coordinator and name in self.coordinator.names else None

    def _end(self, name: str, error: EuclidError | None) -> None:
        if order := self.orders.get(name):
            order.end(error)

    def _hand_over(self, order: Order | None) -> None:
        if order and not order.is_done and (coordinator := self._in_charge_of(order.robot)):
            order.skipped = order.reached = min(order.reached, len(order.waypoints) - 1)
            coordinator.send(order.robot, order.waypoints[order.skipped :], order.priority)

    def _take_charge(self) -> None:
        """Of the robots that are seen. Any others join later."""
        seen, mission = self.sightings.latest, self.mission
        mission = rosters.with_only(mission, np.flatnonzero([one in seen for one in mission.names]))
        points = np.array([seen[name].position[: mission.dimension] for name in mission.names])
        mission = mission if self._is_placed else rosters.with_starts(mission, points)
        self.coordinator = Coordinator(mission, self._limits.latency, positions=points)
        for name in mission.names:
            self._hand_over(self.orders.get(name))

    def _admit(self, coordinator: Coordinator) -> None:
        mission = self.mission
        for name in sorted(self.sightings.latest.keys() - set(coordinator.names)):
            if not (seen := self.sightings.latest[name]).is_at_rest:
                continue
            settings = rosters.settings_of(mission, mission.names.index(name))
            try:
                coordinator.add(name, seen.position[: mission.dimension], **settings)
            except InputError as error:
                if self._refusals.get(name) != str(error):
                    self._warn(str(error))
                self._refusals[name] = str(error)
            else:
                self._hand_over(self.orders.get(name))

    def _note_phases(self, coordinator: Coordinator, unseen: Sequence[str]) -> None:
        phases = dict.fromkeys(coordinator.names, "")
        phases |= dict.fromkeys(coordinator.stalled, "stalled") | dict.fromkeys(unseen, "silent")
        for phase in ("stalled", "silent"):
            if new := [one for one in phases if phases[one] == phase != self._phases.get(one)]:
                self._warn(f"{listing(new)} {'is' if len(new) == 1 else 'are'} {phase}")
        self._phases = phases

    def _note_progress(self, coordinator: Coordinator, update: Update) -> None:
        for name in update.arrived:
            self._end(name, None)
        for name, reason in update.failed.items():
            self._warn(reason)
            self._end(name, (TrackingError if self._phases[name] else NoPlanError)(reason, [name]))
        for name in coordinator.names:
            if (order := self.orders.get(name)) and not order.is_done:
                order.reached = order.skipped + coordinator.reached(name)
