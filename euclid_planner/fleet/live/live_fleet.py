"""The robots, their errands and a coordinator, from before it is known where they stand."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from time import time_ns
from typing import Any

import numpy as np

from ..._util.wording import listing
from ...errors import Cancelled, EuclidError, InputError, NoPlanError, TrackingError
from ...execution.localization.poses import Poses
from ...execution.tracking.splicing import Command, spliced
from ...execution.tracking.yaws import whole_turns, wound
from ...model.scenario import Scenario
from ...model.waypoints import Waypoints
from ...traffic.deadlock.blockages import DEAD
from ...traffic.traits import TRACKING
from .. import membership
from ..closures import Passage, ZoneState, closure_text
from ..coordinator import LONGEST_PERIOD, Coordinator, Update
from ..errand import Errand
from ..status import JOINING, PAUSED, SILENT, STALLED, STOPPED, RobotStatus
from ..status_board import goal_fields
from .keeper import Keeper
from .limits import LiveLimits
from .orders import Order
from .path_link import SILENCE
from .path_links import Connect, PathLinks, on_its_place, unconnected
from .pickup import LONGEST_WAIT, Pickup, halt
from .sightings import Sighting, sightings_of
from .site_changes import SiteChanges


class LiveFleet:
    """Its methods raise InputError for bad input, and then change nothing.

    Unless `is_placed`, the mission's waypoints mean nothing.
    `connect` gives the link of each robot that follows a path.
    """

    def __init__(
        self,
        mission: Scenario,
        limits: LiveLimits,
        warn: Callable[[str], None],
        is_placed: bool = True,
        connect: Connect = unconnected,
    ) -> None:
        mission = membership.coordinable(mission)
        self.mission = limits.with_margin(mission)  # with the robots that are yet to join
        self._limits, self._warn, self._is_placed = limits, warn, is_placed
        self.changes, self.keeper = SiteChanges(mission.site), Keeper()
        self.orders: dict[str, Order] = {}  # each robot's latest
        self.is_stopped, self._hindrance = False, ""
        self._numbers = count(time_ns() // 1000)  # of orders, which so go on rising after a restart
        self.paused: set[str] = set()
        self.last_seen: dict[str, Sighting] = {}
        self._to_halt: set[str] = set()  # those that must brake, though no coordinator has them
        self._sent: dict[str, Command] = {}  # each robot's latest
        self.links = PathLinks(connect, warn)
        self.links.match(self.mission.robots)
        self.pick_up_again()

    def pick_up_again(self) -> None:
        """Forget all commands, as after a jump of the clock. Errands go on afterwards."""
        self.coordinator: Coordinator | None = None
        self.sightings: dict[str, Sighting] = {}  # of the robots that are seen now
        self._pickup: Pickup | None = None
        self._stepped: float | None = None
        self._sent = {name: (-np.inf, last) for name, (_, last) in self._sent.items()}
        self._faults: dict[str, str] = {}  # of each that has joined: stalled, silent or empty
        self._began: float | None = None  # to pick the fleet up
        for link in self.links.values():
            link.recall()
            link.outcome = None
        for order in self._open_orders():
            if order.errand.is_acting:
                self._fail(
                    TrackingError(f"the actions of {order.robot} were interrupted"), order.robot
                )
            order.errand.suspend()

    @property
    def is_located(self) -> bool:
        """Whether a coordinator holds the space of every robot."""
        return bool(self.coordinator and len(self.coordinator.names) == len(self.mission.names))

    def unlocated(self, trouble: str = "") -> str:
        """Why the fleet may not start, if a robot may be anywhere. `trouble` may be the cause."""
        unseen = [name for name in self.mission.names if name not in self.sightings]
        if self.coordinator or not unseen:
            return ""
        troubles = self.links.troubles()
        causes = [trouble, *(troubles[name] for name in unseen if name in troubles)]
        advice = next(filter(None, causes), "start it, or call remove")
        return f"there is no pose of {listing(unseen)}: {advice}"

    def zones(self) -> dict[str, ZoneState]:
        """Unless `is_located`, a zone may hold a robot that it does not list."""
        if (names := self.mission.site.zones) and self.coordinator:
            return self.coordinator.zones()
        return {name: ZoneState(name in self.changes.closed_zones, (), ()) for name in names}

    def has_yaw(self, name: str) -> bool:
        """Whether a robot's commands have one."""
        return bool(self.mission.robots.is_steered[self.mission.robots.index(name)])

    def has_joined(self, name: str) -> bool:
        return name in self._faults

    def open_order(self, name: str) -> Order | None:
        """A robot's latest, unless that has ended."""
        order = self.orders.get(name)
        return order if order and not order.is_done else None

    def status(self, name: str) -> RobotStatus:
        self.mission.robots.index(name)
        coordinator = self._in_charge_of(name)
        return self._status(name, coordinator.status(name) if coordinator else None)

    def statuses(self) -> dict[str, RobotStatus]:
        known = self.coordinator.statuses() if self.coordinator else {}
        return {name: self._status(name, known.get(name)) for name in self.mission.names}

    def send(self, name: str, waypoints: Waypoints, priority: float | None = None) -> Order:
        """To repeat a robot's errand gives the order that it has. Also raises JournalError."""
        errand, order = Errand.of(self.mission, name, waypoints, priority), self.open_order(name)
        if order and errand.repeats(order.errand):
            order.errand.priority = errand.priority
            self.keeper.note_progress()
            return order
        if coordinator := self._in_charge_of(name):
            coordinator.check(name, errand)
        self.keeper.admit(order := Order(next(self._numbers), name, errand))
        if coordinator:
            coordinator.assign(name, errand)
        if name in self.links:
            self.links[name].retry(is_resumed=False)
        self._end(name, Cancelled(f"the errand of {name} was replaced"))
        self.orders[name] = order
        return order

    def take_up(self, order: Order) -> None:
        """One of an earlier process, before the first step."""
        self.orders[order.robot] = order
        self._numbers = count(max(next(self._numbers), order.number + 1))

    def cancel(self, name: str, error: EuclidError | None = None) -> None:
        self.mission.robots.index(name)
        event = f"the errand of {name} was cancelled"
        is_news = not error and self.open_order(name) is not None
        self._end(name, error or Cancelled(event))
        if coordinator := self._in_charge_of(name):
            coordinator.cancel(name)
        else:
            self._to_halt.add(name)
        self.keeper.note(event * is_news)

    def stop(self) -> None:
        is_news, self.is_stopped = not self.is_stopped, True
        self._to_halt.update(name for name in self.mission.names if not self._in_charge_of(name))
        self._hold()
        self.keeper.note("the fleet is stopped" * is_news)

    def pause(self, name: str) -> None:
        self.mission.robots.index(name)
        is_news, self.paused = name not in self.paused, self.paused | {name}
        if coordinator := self._in_charge_of(name):
            coordinator.pause(name)
        else:
            self._to_halt.add(name)
        self.keeper.note(f"{name} is paused" * is_news)

    def resume(self, name: str | None = None) -> None:
        """One robot after `pause`, or else the fleet after `stop`."""
        if name is None:
            is_news, self.is_stopped = self.is_stopped, False
            self._hold()
        else:
            self.mission.robots.index(name)
            is_news, self.paused = name in self.paused, self.paused - {name}
            if coordinator := self._in_charge_of(name):
                coordinator.resume(name)
        for owner, link in self.links.items():
            if name in (None, owner):
                link.retry(is_resumed=True)
        self.keeper.note(f"{'the fleet' if name is None else name} is resumed" * is_news)

    def add(self, name: str, **settings: Any) -> None:
        """It joins as soon as it is seen."""
        anywhere = self.mission.task.formations[0, 0]
        mission = membership.with_another(self.mission, name, anywhere, **settings)
        mission, margin = self._limits.with_margin(mission), self.mission.robots.margin
        if (needed := mission.robots.margin) > margin:
            fault = f"which needs a margin of {needed:g} m, and the fleet has {margin:g} m"
            raise InputError(f"{name} follows a trajectory, {fault}", [name])
        self.links.match(mission.robots)
        self.mission = mission
        self.keeper.note(f"{name} is added")

    def remove(self, name: str) -> None:
        kept = membership.all_but(self.mission, name)
        if self.coordinator and self.coordinator.names == (name,):
            self.pick_up_again()
        elif coordinator := self._in_charge_of(name):
            coordinator.remove(name)
        self.mission = self.mission.only(kept)
        self.links.match(self.mission.robots)
        self._end(name, Cancelled(f"{name} has left the fleet"))
        for known in (self.orders, self._sent, self._faults, self.last_seen):
            known.pop(name, None)
        self.paused.discard(name)
        self.keeper.note(f"{name} is removed")

    def set_grid(self, key: str, grid: Any) -> None:
        """The `map`, or a `keep_out` or a `speed_mask` beside the mission's.

        The same cells change nothing.
        """
        if (mission := self.changes.with_grid(self.mission, key, grid)) is not self.mission:
            self.mission = mission
            if self.coordinator:
                getattr(self.coordinator, f"set_{key}")(grid)
            self.keeper.note(f"a new {key} is taken in")

    def set_closed(self, passage: Passage, is_closed: bool) -> None:
        """A zone, or the lanes between a pair of places."""
        is_news = self.changes.set_closed(passage, is_closed)
        if self.coordinator:
            (self.coordinator.close if is_closed else self.coordinator.open)(passage)
        self.keeper.note(closure_text(passage, is_closed) * is_news)

    def look(self, now: float, poses: Poses, is_strict: bool = True) -> None:
        """Before each step, at the poses of the mission's robots."""
        timeout, on_paths = self._limits.odometry_timeout, self.mission.robots.follows_path
        # A guess at how far a robot has got along its path could give back space that it needs.
        timeouts, leads = np.maximum(timeout, SILENCE * on_paths), np.where(on_paths, 0.0, timeout)
        odometry = sightings_of(now, self.mission.names, poses, timeouts, leads, is_strict)
        self.sightings = self.links.look(now, odometry)
        self.last_seen |= self.sightings

    def step(self, now: float, hindrance: str = "") -> dict[str, Command]:
        """Returns what is to be sent. The time must rise.

        With a `hindrance`, the fleet stands, and errands that have waited too long fail for it.
        """
        self._hindrance = hindrance
        self._limit_waits(now)
        if self.coordinator:
            self._admit(self.coordinator)
        self._to_halt -= self.links.keys()
        halts = {name: self.sightings[name] for name in self._to_halt & self.sightings.keys()}
        self._to_halt -= halts.keys()
        commands = self._update(now, self.coordinator) if self.coordinator else {}
        if not self.coordinator and not hindrance:
            halts |= self._pick_up(now)
        self.keeper.note_progress()
        self._step_links(now)
        commands |= {name: (now, halt(self.mission, name, halts[name])) for name in halts}
        return {name: self._continued(name, command, now) for name, command in commands.items()}

    def _step_links(self, now: float) -> None:
        """Until the fleet is picked up, a robot gets some time to finish what it is at."""
        self._began = now if self._began is None else self._began
        for name, link in () if self.coordinator else self.links.items():
            link.is_paused = self.is_stopped or name in self.paused
            link.may_finish = now - self._began < LONGEST_WAIT
        for name, fault in self.links.step(now, self.sightings).items():
            self._warn(fault)
            self.cancel(name, TrackingError(fault, [name]))

    def _continued(self, name: str, command: Command, now: float) -> Command:
        """As a controller can take it over from the one before."""
        (start, trajectory), before = command, self._sent.get(name)
        if before and (heading := before[1].heading):
            turns = whole_turns(trajectory, heading.at(start - before[0])[0])
            command = start, wound(trajectory, turns)
        self._sent[name] = spliced(before, command, now)
        return self._sent[name]

    def _update(self, now: float, coordinator: Coordinator) -> dict[str, Command]:
        seen, nowhere = self.sightings, np.zeros(3)
        positions = [seen[name].position if name in seen else nowhere for name in coordinator.names]
        self._hold()
        unseen = [name for name in coordinator.names if name not in seen]
        headings = [seen[name].heading if name in seen else np.nan for name in coordinator.names]
        points = np.array(positions)[:, : self.mission.dimension]
        busy = self.links.report_to(coordinator, seen)
        update = coordinator.update(now, points, unseen, headings=headings, busy=busy)
        self.links.take(update)
        self._note_faults(coordinator, unseen)
        self._note_outcomes(update)
        return update.commands

    def _hold(self) -> None:
        if self.coordinator and (self.is_stopped or self._hindrance):
            self.coordinator.stop()
        elif self.coordinator:
            self.coordinator.resume()

    def _status(self, name: str, own: RobotStatus | None) -> RobotStatus:
        """The coordinator's `own`, and what that does not know."""
        cause = self._hindrance if own and own.phase == STOPPED else ""
        if own is None or not self.has_joined(name):
            own = RobotStatus(name, PAUSED if name in self.paused else JOINING)
            if order := self.open_order(name):
                own = replace(own, **goal_fields(self.mission.site, order.errand))
            cause = self._hindrance or "it has no pose" * (name not in self.sightings)
        reason = own.reason + f", as {cause}" * bool(cause)
        if name in self.links and self.links[name].trouble:
            reason += f", and {self.links[name].trouble}"
        return own if reason == own.reason else replace(own, reason=reason)

    def _in_charge_of(self, name: str) -> Coordinator | None:
        return self.coordinator if self.coordinator and name in self.coordinator.names else None

    def _open_orders(self) -> list[Order]:
        return [order for order in self.orders.values() if not order.is_done]

    def _end(self, name: str, error: EuclidError | None) -> None:
        if order := self.open_order(name):
            order.is_done, order.error = True, error
            self.keeper.note_end(order)

    def _fail(self, error: EuclidError, name: str) -> None:
        self._warn(str(error))
        self._end(name, error)

    def _limit_waits(self, now: float) -> None:
        """Of errands that no coordinator is at work on."""
        elapsed, self._stepped = min(now - (self._stepped or now), LONGEST_PERIOD), now
        for order in self._open_orders():
            name = order.robot
            is_held = self.is_stopped or name in self.paused
            is_unserved = self._hindrance or not self.has_joined(name)
            order.waited = order.waited + elapsed * (not is_held) if is_unserved else 0
            if order.waited >= DEAD:
                cause = self._hindrance or f"there is no pose of {name}"
                if not self.coordinator and (unsure := self.links.unconfirmed(self.sightings)):
                    cause = self._hindrance or f"{listing(unsure)} may still have an older path"
                self._warn(reason := f"{name} has waited for {DEAD:g} s, as {cause}")
                self.cancel(name, TrackingError(reason, [name]))

    def _pick_up(self, now: float) -> dict[str, Sighting]:
        """Returns the robots that are to be halted."""
        mission, pickup, seen = self.mission, self._pickup, self.sightings
        names = tuple(name for name in mission.names if name not in self.links)
        if not pickup or pickup.names != names:
            tolerance = TRACKING * mission.robots.margin
            pickup = self._pickup = Pickup(names, self._limits.latency, tolerance)
        timed = {name: seen[name] for name in names if name in seen}
        due = pickup.step(now, timed) if names else []
        if (pickup.is_over if timed else seen) and not self.links.unconfirmed(seen):
            if pickup.restless:
                self._warn(
                    f"the fleet is picked up, though {listing(pickup.restless)} will not rest"
                )
            starts = {name: on_its_place(mission, name, at) for name, at in seen.items()}
            self._take_charge(starts | {name: pickup.place(name, seen[name]) for name in timed})
        return {name: pickup.place(name, self.sightings[name]) for name in due}

    def _take_charge(self, seen: dict[str, Sighting]) -> None:
        """Of the robots that are seen. Any others join later."""
        mission = self.changes.with_own_masks(self.mission)
        mission = mission.only(np.flatnonzero([one in seen for one in mission.names]))
        points = np.array([seen[name].position[: mission.dimension] for name in mission.names])
        mission = mission if self._is_placed else membership.with_starts(mission, points)
        self.coordinator = Coordinator(mission, self._limits.latency, positions=points)
        self.changes.hand_over(self.coordinator)
        for name in mission.names:
            self._brief(self.coordinator, name)

    def _brief(self, coordinator: Coordinator, name: str) -> None:
        """On a robot that it has just taken in."""
        if order := self.open_order(name):
            coordinator.assign(name, order.errand)
        if name in self.paused:
            coordinator.pause(name)

    def _admit(self, coordinator: Coordinator) -> None:
        """A newcomer may have a command that nobody knows of, so it is halted."""
        mission = self.mission
        for name in sorted(self.sightings.keys() - set(coordinator.names)):
            settings = mission.robots.settings_of(mission.names.index(name))
            start = on_its_place(mission, name, self.sightings[name]).position
            coordinator.add(name, start[: mission.dimension], **settings)
            self._to_halt.add(name)
            self._brief(coordinator, name)

    def _note_faults(self, coordinator: Coordinator, unseen: Sequence[str]) -> None:
        phases = dict.fromkeys(coordinator.names, "")
        phases |= dict.fromkeys(coordinator.stalled, STALLED) | dict.fromkeys(unseen, SILENT)
        for phase in (STALLED, SILENT):
            if new := [one for one in phases if phases[one] == phase != self._faults.get(one)]:
                self._warn(f"{listing(new)} {'is' if len(new) == 1 else 'are'} {phase}")
        self._faults = phases

    def _note_outcomes(self, update: Update) -> None:
        for name in update.arrived:
            self._end(name, None)
        for name, reason in update.failed.items():
            reason = "; ".join(filter(None, [reason, self.links.troubles().get(name)]))
            is_lost = self._faults.get(name)
            self._fail((TrackingError if is_lost else NoPlanError)(reason, [name]), name)
