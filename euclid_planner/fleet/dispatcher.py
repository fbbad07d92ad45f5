"""Sends each robot to the next waypoint of its errand, and tells when that is done or cannot be."""

import logging
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints, renumbered
from .._util.wording import listing
from ..drivers.moment import Moment
from ..errors import InputError
from ..geometry.angles import wrapped
from ..model.actions import Action
from ..traffic import Destination, TrafficControl
from ..traffic.control import Review
from ..traffic.deadlock.blockages import DEAD
from ..traffic.progress import SAME_YAW
from .errand import Errand
from .parking import Parking

PATIENCE = 30.0  # s for which an errand waits for a way that the map has shut
HOMING = 1e-3  # the priority of an idle robot that goes to park
STOPPING = 1.0  # s for which others expect a robot on a waypoint where it stops, beside its dwell

logger = logging.getLogger(__name__)


class News(NamedTuple):
    arrived: tuple[str, ...]
    failed: dict[str, str]  # why each errand cannot be done
    actions: dict[str, tuple[Action, ...]]  # that each robot is to begin


class Dispatcher:
    def __init__(self, traffic: TrafficControl) -> None:
        self._traffic = traffic
        self.errands: dict[int, Errand] = {}
        self._refused: dict[int, float] = {}  # since when each one's commands are held back, in s
        self._parking = Parking(traffic)
        self._arrived: list[str] = []
        self._failed: dict[str, str] = {}
        self._actions: dict[str, tuple[Action, ...]] = {}

    def keep(self, kept: Ints) -> None:
        """Go on with these of the robots."""
        self.errands, self._refused = renumbered(self.errands, kept), {}
        self._parking.keep(kept)

    def assign(self, robot: int, errand: Errand | None) -> None:
        """In place of the robot's present errand."""
        self.errands.pop(robot, None)
        self._parking.forget([robot] * bool(errand and not errand.is_homing))
        self._traffic.navigator.send(robot, _destination(errand, errand.is_new) if errand else None)
        if errand:
            self.errands[robot], errand.is_new = errand, False

    def take_news(self) -> News:
        """Since the last call."""
        news = News(tuple(self._arrived), self._failed, self._actions)
        self._arrived, self._failed, self._actions = [], {}, {}
        return news

    def finish_actions(self, robot: int, error: str) -> None:
        """Nothing follows from those of an errand that has been replaced."""
        if (errand := self.errands.get(robot)) and errand.is_acting:
            errand.is_acting, errand.has_acted = False, True
            if error:
                fault = f"has not done the actions of {self._aim(robot)}"
                self._fail(robot, f"{self._names([robot])} {fault}: {error}")

    def step(self, moment: Moment, positions: Floats, review: Review) -> None:
        """Before the robots are steered."""
        self._rewind(review.cut_back)
        self._parking.forget(review.cut_back)
        if review.hopeless:
            robot, *others = review.hopeless
            past = f" past {self._names(others)}" * bool(others)
            self._fail(robot, self._no_way(robot) + past)
        self._note_arrivals(moment, positions)
        self._give_up_on_the_dead(moment.time)
        self._give_up_on_the_cut_off(moment)
        self._park(moment)
        ranks = {}
        for robot, errand in self.errands.items():
            errand.sent = moment.time if errand.sent is None else errand.sent
            ranks[robot] = errand.priority, moment.time - errand.sent
        self._traffic.navigator.rank(ranks)

    def pass_waypoints(self) -> bool:
        """Aim beyond waypoints that paths now lead through. Returns whether there were any."""
        paths = self._traffic.reservations.paths
        complete = np.flatnonzero(paths.is_complete).tolist()
        passing = [robot for robot in complete if not self.errands[robot].stops]
        for robot in passing:
            errand = self.errands[robot]
            errand.ahead.append((errand.aim, paths.on(paths.along, paths.end)[robot]))
            errand.aim_at(errand.aim + 1)
            self._traffic.lead_through(
                robot, errand.tolerances[errand.aim - 1], _destination(errand)
            )
        return bool(passing)

    def note_refusals(self, time: float, faults: dict[int, str]) -> None:
        """An errand fails if for long no command for it can be proven."""
        self._refused = {robot: self._refused.get(robot, time) for robot in faults}
        for robot, fault in faults.items():
            logger.info("a command for %s is held back, as it %s", self._names([robot]), fault)
            if time - self._refused[robot] >= DEAD and robot in self.errands:
                self._fail(robot, f"every command that is found for {self._names([robot])} {fault}")

    def _rewind(self, cut_back: dict[int, float]) -> None:
        for robot in cut_back.keys() & self.errands.keys():
            errand, aim = self.errands[robot], self.errands[robot].aim
            errand.rewind(cut_back[robot])
            if errand.aim < aim:
                self._traffic.navigator.send(robot, _destination(errand))

    def _note_arrivals(self, moment: Moment, positions: Floats) -> None:
        paths, progress = self._traffic.reservations.paths, self._traffic.reservations.progress
        robots, passed = self._traffic.fleet.robots, paths.on(paths.along, paths.first)
        for robot, errand in self.errands.items():
            if errand.ahead:
                errand.pass_by(passed[robot])
        for robot in self._traffic.on_their_goals(positions).tolist():
            errand = self.errands[robot]
            is_turned = (
                not abs(wrapped(progress.heading[robot] - errand.yaws[errand.aim])) > SAME_YAW
            )
            is_there = is_turned and moment.time >= progress.until[robot]
            if errand.is_acting:
                continue
            if is_there and errand.actions[errand.aim] and not errand.has_acted:
                errand.is_acting, errand.ahead = True, []
                self._actions[self._traffic.fleet.names[robot]] = errand.actions[errand.aim]
            elif is_there or errand.dwelt is not None:
                self._dwell(robot, errand, moment.elapsed)
            elif not progress.is_braking[robot] and robots.is_steered[robot]:
                errand.unturned += moment.elapsed
                if errand.unturned > DEAD + robots.half_turn_times[robot]:
                    self._fail(robot, f"{self._names([robot])} does not turn to its yaw")

    def _dwell(self, robot: int, errand: Errand, elapsed: float) -> None:
        errand.dwelt, errand.ahead = 0.0 if errand.dwelt is None else errand.dwelt + elapsed, []
        if (left := errand.dwells[errand.aim] - errand.dwelt) > 0:
            self._traffic.navigator.expect_stay(robot, left)
        elif errand.aim + 1 < len(errand.points):
            errand.aim_at(errand.aim + 1)
            self._traffic.navigator.send(robot, _destination(errand))
        else:
            self.assign(robot, None)
            self._arrived += [self._traffic.fleet.names[robot]] * (not errand.is_homing)

    def _park(self, moment: Moment) -> None:
        fleet = self._traffic.fleet
        for robot, point in self._parking.step(moment.time, moment.elapsed, self.errands).items():
            home = str(fleet.robots.home[robot])  # which may have a yaw
            with suppress(InputError):  # the map may have shut that place for now
                errand = Errand.of(fleet, fleet.names[robot], [home or point.tolist()], HOMING)
                self.assign(robot, replace(errand, is_homing=True))

    def _give_up_on_the_cut_off(self, moment: Moment) -> None:
        """By a map that stays shut, or by robots that are dead."""
        navigator = self._traffic.navigator
        for robot, errand in list(self.errands.items()):
            if (others := navigator.cut_off.get(robot)) is None:
                errand.shut_out = 0.0
            elif not others:
                errand.shut_out += moment.elapsed
                if errand.shut_out >= PATIENCE:
                    fault = navigator.reachability.fault(
                        robot, errand.points[: errand.aim + 1], errand.aim
                    )
                    narrow = f"{self._no_way(robot)} that is wide enough"
                    self._fail(robot, f"{fault or narrow}, for {PATIENCE:g} s now")
            elif np.isin(others, navigator.blockages.dead(moment.time)).all():
                self._fail(robot, self._cut_off(robot, others))

    def _give_up_on_the_dead(self, time: float) -> None:
        """Also on those who are wedged behind one, where the network does not show that."""
        navigator, reservations = self._traffic.navigator, self._traffic.reservations
        for robot in self.errands.keys() & navigator.blockages.dead(time).tolist():
            corridors = reservations.ledger.corridors
            is_off = corridors.is_stray[robot] and not corridors.is_guessed[robot]
            lapse = "has been off its path" if is_off else "has not moved"
            lapse = "has not been seen" if reservations.progress.is_unseen[robot] else lapse
            self._fail(robot, f"{self._names([robot])} {lapse} for {DEAD:g} s")
        for robot, other in navigator.wedged(time).items():
            if robot in self.errands:
                self._fail(robot, self._cut_off(robot, [other]))

    def _fail(self, robot: int, reason: str) -> None:
        if robot in self.errands and not self.errands[robot].is_homing:
            self._failed[self._traffic.fleet.names[robot]] = reason
        self._parking.forget([robot])
        self.assign(robot, None)

    def _cut_off(self, robot: int, others: list[int]) -> str:
        cause = f"{self._names(others)}, which {'does' if len(others) == 1 else 'do'} not move"
        return f"{self._names([robot])} is cut off from {self._aim(robot)} by {cause}"

    def _no_way(self, robot: int) -> str:
        return f"{self._names([robot])} finds no way to {self._aim(robot)}"

    def _aim(self, robot: int) -> str:
        errand, site = self.errands[robot], self._traffic.fleet.site
        return f"waypoint {errand.aim} at {site.name_at(errand.points[errand.aim])}"

    def _names(self, robots: list[int]) -> str:
        return listing([self._traffic.fleet.names[robot] for robot in robots])


def _destination(errand: Errand, may_turn_back: bool = False) -> Destination:
    """For the waypoint that it aims at."""
    stay = errand.dwells[errand.aim] + STOPPING * errand.stops
    return Destination(errand.points[errand.aim], stay, errand.yaws[errand.aim], may_turn_back)
