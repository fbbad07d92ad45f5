"""Gives each robot the next goal of its errand, and tells when errands are done or cannot be."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.wording import listing, point_text
from ..certificate.ledger import FAULTS
from ..planning.headings.turns import wrapped
from .blockages import DEAD, Blockages, dead
from .errands import Errand
from .feasibility import Reachability
from .fleet import Fleet
from .guidance import chart, gains_by_braking
from .headings import EXACT
from .refuges import Refuges, refuges
from .state import CLAIMED, IDLE, UNDER_WAY

MOST_CHARTED = 1_500_000  # edges in one update, which bounds its time
MOST_RECHARTED = 150_000  # edges in one update
PATIENCE = 30.0  # s for which an errand waits for a way that the map has shut
STALE = 8.0  # s after which a robot's times to go are found afresh
RETRY = 1.0  # s between two looks at a goal that is cut off
HEAD_START = 5.0  # s that an errand counts older than it is, so that priority tells from the first
TIE = 1e-7  # s by which each robot's errand counts older than that of the one before
TRAPPED = 2.5  # gaps of waiting for a robot that cannot be pushed, after which it gets a refuge
QUEUED = 0.5  # gaps more for each further robot nearby, as in a crowd it may just be queueing
SHELTER = 2.0  # gaps for which it stays there
LONGEST_RETREAT = 30.0  # gaps


@dataclass
class Retreat:
    """A robot's way to a refuge, which interrupts its errand."""

    urgency: float
    until: float  # s
    stay: float  # s in the refuge, at most
    partner: int | None  # whose retreat ends as this robot's path gets there


class Agenda:
    def __init__(self, fleet: Fleet) -> None:
        self.errands: dict[int, Errand] = {}
        self._arrived: list[str] = []
        self._failed: dict[str, str] = {}
        self.called_back: list[int] = []  # for their new errands, these are better off braking
        self._random = np.random.default_rng(0)
        self.adopt(fleet, np.arange(0))

    def adopt(self, fleet: Fleet, kept: Ints) -> None:
        """Go on with another map, or with a fleet of these of the robots and then new ones."""
        errands = self.errands
        self.errands = {
            new: errands[old] for new, old in enumerate(kept.tolist()) if old in errands
        }
        self._fleet, self._blockages, self.reachability = fleet, Blockages(), Reachability(fleet)
        self._shut_out: set[int] = set()  # those to whose aims the map leaves no way
        self._uncharted = deque(self.errands)
        self._deferred: dict[int, float] = {}  # when each is to be charted again, in s
        self._refused: dict[int, float] = {}  # since when each one's commands are held back, in s
        self._retreats: dict[int, Retreat] = {}
        fleet.state.goals.status[:] = IDLE
        fleet.state.network.is_closed[:] = False

    def assign(self, robot: int, errand: Errand | None) -> None:
        """In place of the robot's present errand."""
        self.errands.pop(robot, None)
        self._retreats.pop(robot, None)
        self._shut_out.discard(robot)
        self._clear_goal(robot)
        if errand:
            self.errands[robot] = errand
            self._uncharted.appendleft(robot)

    def fail(self, robot: int, reason: str) -> None:
        self.assign(robot, None)
        self._failed[self._fleet.mission.names[robot]] = reason

    def retreats(self, robot: int) -> bool:
        return robot in self._retreats

    def take_news(self) -> tuple[tuple[str, ...], dict[str, str]]:
        """Who has arrived since the last call, and whose errands have failed, and why."""
        news = tuple(self._arrived), self._failed
        self._arrived, self._failed = [], {}
        return news

    def before_steering(self, time: float, elapsed: float, positions: Floats) -> None:
        self.called_back.clear()
        self._rewind()
        self._note_arrivals(time, elapsed, positions)
        self._give_up_on_the_shut_out(elapsed)
        if self._blockages.refresh(self._fleet, time):
            self._uncharted += self.errands.keys() - set(self._uncharted)
        self._give_up_on_the_dead(time)
        self._free_the_trapped(time)
        self._chart(time)
        self._rechart(time)
        urgency = self._fleet.state.robots.urgency
        urgency[:] = 0
        for robot, errand in self.errands.items():
            errand.sent = time if errand.sent is None else errand.sent
            urgency[robot] = errand.priority * (time - errand.sent + HEAD_START) + TIE * robot
        for robot, retreat in self._retreats.items():
            urgency[robot] = max(urgency[robot], retreat.urgency)

    def after_steering(self, time: float) -> bool:
        """Aim beyond waypoints that paths now lead through. Returns whether there were any."""
        state, passing = self._fleet.state, False
        ends = self._fleet.along(state.paths.end)
        for robot in np.flatnonzero(state.goals.status == CLAIMED).tolist():
            if retreat := self._retreats.get(robot):
                due = state.paths.due[robot, state.paths.end[robot] % state.paths.due.shape[1]]
                retreat.until = min(retreat.until, due + retreat.stay)
                if retreat.partner in self._retreats:
                    self._retreats[retreat.partner].until = time
                self._clear_goal(robot)
            elif not (errand := self.errands[robot]).stops:
                errand.ahead.append((errand.aim, ends[robot]))
                state.goals.rounding[robot], passing = errand.tolerances[errand.aim], True
                self._aim_further(robot, errand)
        self._chart(time)
        return passing

    def after_dispatch(self, time: float) -> None:
        """An errand fails if for long no command for it can be proven."""
        verdicts = self._fleet.outbox.verdicts
        refused = np.flatnonzero(verdicts).tolist()
        self._refused = {robot: self._refused.get(robot, time) for robot in refused}
        for robot, since in self._refused.items():
            if time - since >= DEAD and robot in self.errands:
                fault = FAULTS[verdicts[robot]]
                self.fail(robot, f"every command that is found for {self._names([robot])} {fault}")

    def _clear_goal(self, robot: int) -> None:
        state = self._fleet.state
        state.goals.status[robot], state.goals.waiting[robot] = IDLE, np.inf
        state.routes.counts[robot], state.goals.yaws[robot] = 0, np.nan

    def _aim_further(self, robot: int, errand: Errand) -> None:
        errand.aim_at(errand.aim + 1)
        self._clear_goal(robot)
        self._uncharted.appendleft(robot)

    def _rewind(self) -> None:
        paths, status = self._fleet.state.paths, self._fleet.state.goals.status
        for robot in np.flatnonzero(paths.cut < np.inf).tolist():
            if errand := self.errands.get(robot):
                aim = errand.aim
                errand.rewind(paths.cut[robot])
                if errand.aim < aim or status[robot] == CLAIMED:
                    self._clear_goal(robot)
                    self._uncharted.appendleft(robot)
        paths.cut[:] = np.inf

    def _note_arrivals(self, time: float, elapsed: float, positions: Floats) -> None:
        state, motions = self._fleet.state, self._fleet.state.motions
        passed = self._fleet.along(state.paths.first)
        for robot, errand in self.errands.items():
            if errand.ahead:
                errand.pass_by(passed[robot])
        is_there = np.linalg.norm(positions - state.goals.points, axis=1) <= state.scales.tolerance
        is_there &= (state.goals.status == CLAIMED) & self._fleet.are_through()
        is_done = ~(np.abs(wrapped(motions.final(motions.yaws) - state.goals.yaws)) > EXACT)
        is_done &= time >= self._fleet.ledger.corridors.until
        for robot in np.flatnonzero(is_there).tolist():
            errand = self.errands[robot]
            if is_done[robot] or errand.dwelt is not None:
                self._dwell(robot, errand, elapsed)
            elif state.robots.turn_rate[robot] and not motions.is_braking[robot]:
                errand.unturned += elapsed
                if errand.unturned > DEAD + np.pi / state.robots.turn_rate[robot]:
                    self.fail(robot, f"{self._names([robot])} does not turn to its yaw")

    def _dwell(self, robot: int, errand: Errand, elapsed: float) -> None:
        errand.dwelt, errand.ahead = 0.0 if errand.dwelt is None else errand.dwelt + elapsed, []
        left = self._fleet.state.goals.stay[robot] = errand.dwells[errand.aim] - errand.dwelt
        if left <= 0 and errand.aim + 1 < len(errand.points):
            self._aim_further(robot, errand)
        elif left <= 0:
            self.assign(robot, None)
            self._arrived.append(self._fleet.mission.names[robot])

    def _give_up_on_the_shut_out(self, elapsed: float) -> None:
        for robot in sorted(self._shut_out):
            errand = self.errands[robot]
            errand.shut_out += elapsed
            if errand.shut_out >= PATIENCE:
                fault = self.reachability.fault(robot, errand.points[: errand.aim + 1], errand.aim)
                self.fail(robot, f"{fault or self._cut_off(robot, [])}, for {PATIENCE:g} s now")

    def _give_up_on_the_dead(self, time: float) -> None:
        """Also on those who are wedged behind one, where the network does not show that."""
        goals, lost = self._fleet.state.goals, dead(self._fleet, time)
        if len(lost):
            for robot in self.errands.keys() & lost.tolist():
                self.fail(robot, f"{self._names([robot])} {self._lapse(robot)} for {DEAD:g} s")
            is_wedged = (time - goals.waiting >= DEAD) & np.isin(goals.blockers, lost)
            for robot in self.errands.keys() & np.flatnonzero(is_wedged).tolist():
                self.fail(robot, self._cut_off(robot, [goals.blockers[robot]]))

    def _lapse(self, robot: int) -> str:
        state = self._fleet.state
        if state.motions.is_unseen[robot]:
            return "has not been seen"
        return "has been off its path" if state.paths.is_stray[robot] else "has not moved"

    def _free_the_trapped(self, time: float) -> None:
        state = self._fleet.state
        for robot in [robot for robot, retreat in self._retreats.items() if time >= retreat.until]:
            del self._retreats[robot]
            self._clear_goal(robot)
            self._uncharted.append(robot)
        goals, urgency = state.goals, state.robots.urgency
        waiting = np.flatnonzero((goals.waiting < time - 1) & (goals.blockers >= 0))
        for robot in waiting[np.argsort(goals.waiting[waiting])].tolist():
            other, gap = int(goals.blockers[robot]), state.robots.gap[robot]
            is_fixed = state.robots.is_fixed[[robot, other]].any()
            is_movable = not is_fixed and goals.status[other] != CLAIMED
            is_standing = time >= self._fleet.ledger.corridors.until[other] + gap
            is_ready = is_movable and is_standing and robot not in self._retreats
            is_ready &= urgency[other] < urgency[robot]
            waited = (time - goals.waiting[robot]) / gap
            if is_ready and waited > TRAPPED + QUEUED * (self._fleet.crowd(robot) - 1):
                goals.waiting[robot] = time - gap
                if places := refuges(self._fleet, other, robot, self._random):
                    self._trade_places(other, robot, places, time)
                return  # one in an update, which bounds its time

    def _trade_places(self, trapped: int, robot: int, places: Refuges, time: float) -> None:
        """Both step aside. The trapped one then stays until the other can have passed."""
        robots = self._fleet.state.robots
        longest = LONGEST_RETREAT * robots.gap[robot]
        top = max((errand.priority for errand in self.errands.values()), default=1.0)
        boost = robots.urgency[robot] + top * longest
        stay = (
            SHELTER * robots.gap[robot] + np.linalg.norm(np.subtract(*places)) / robots.speed[robot]
        )
        self._retreats[trapped] = Retreat(boost, time + longest, stay, robot)
        self._retreats[robot] = Retreat(0.0, time + longest, longest, None)
        for one, point in zip((trapped, robot), places, strict=True):
            self._clear_goal(one)
            self._set_goal(one, point, stay, time)

    def _chart(self, time: float) -> None:
        for robot in [robot for robot, when in self._deferred.items() if time >= when]:
            del self._deferred[robot]
            self._uncharted.append(robot)
        state = self._fleet.state
        quota = max(MOST_CHARTED // (len(state.network.targets) + 1), 1)
        while self._uncharted and quota:
            robot = self._uncharted.popleft()
            is_settled = robot in self._retreats or state.goals.status[robot] == CLAIMED
            if robot in self.errands and not is_settled:
                self._chart_errand(robot, self.errands[robot], time)
                quota -= 1

    def _rechart(self, time: float) -> None:
        """The traffic changes, so the goal that was charted longest ago is done again."""
        state = self._fleet.state
        ages = np.where(state.goals.status == UNDER_WAY, time - state.goals.charted, 0)
        quota = max(MOST_RECHARTED // (len(state.network.targets) + 1), 1)
        for robot in np.argsort(-ages, kind="stable")[: min(quota, (ages > STALE).sum())].tolist():
            if robot not in self._retreats:
                self._chart_errand(robot, self.errands[robot], time)

    def _chart_errand(self, robot: int, errand: Errand, time: float) -> None:
        point, stay = errand.points[errand.aim], errand.dwells[errand.aim]
        if self._fleet.state.motions.is_braking[robot]:  # so it is not known where its path ends
            self._deferred[robot] = time
            return
        is_new, errand.is_new = errand.is_new, False
        is_placed = self.reachability.has_room(robot, point)
        others = self._blockages.on(self._fleet, robot, point) if is_placed else []
        if is_placed and not others and self._set_goal(robot, point, stay + errand.stops, time):
            self._fleet.state.goals.yaws[robot], errand.shut_out = errand.yaws[errand.aim], 0.0
            self._shut_out.discard(robot)
            if is_new and gains_by_braking(self._fleet.state, robot, time):
                self.called_back.append(robot)
            return
        self._clear_goal(robot)
        self._deferred[robot] = time + RETRY
        if is_placed:
            others = others or self._blockages.around_goal(self._fleet, robot)
        (self._shut_out.discard if others else self._shut_out.add)(robot)
        if others and set(others) <= set(dead(self._fleet, time).tolist()):
            self.fail(robot, self._cut_off(robot, others))

    def _set_goal(self, robot: int, point: Floats, stay: float, time: float) -> bool:
        """Returns whether the robot can get there."""
        goals = self._fleet.state.goals
        goals.points[robot], goals.stay[robot], goals.charted[robot] = point, stay, time
        is_reachable = chart(self._fleet.state, robot)
        goals.status[robot] = UNDER_WAY if is_reachable else IDLE
        return is_reachable

    def _cut_off(self, robot: int, others: list[int]) -> str:
        errand = self.errands[robot]
        goal = f"waypoint {errand.aim} at {point_text(errand.points[errand.aim])}"
        if not others:
            return f"{self._names([robot])} finds no way to {goal} that is wide enough"
        verb = "does" if len(others) == 1 else "do"
        cause = f"{self._names(others)}, which {verb} not move"
        return f"{self._names([robot])} is cut off from {goal} by {cause}"

    def _names(self, robots: list[int]) -> str:
        return listing([self._fleet.mission.names[robot] for robot in robots])
