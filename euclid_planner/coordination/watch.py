"""What follows from odometry: who obeys, who has stalled, who must brake, and who has done so.

| A robot that is                         | Then                                                  |
| --------------------------------------- | ----------------------------------------------------- |
| off its command                         | brakes, and goes on if it is soon back on it          |
| at rest off its command                 | starts again from there, by its `Recovery`            |
| heading into a body or a new obstacle   | brakes                                                |
| at rest after braking                   | gives all its space back                              |
"""

import logging

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import kernel
from ..certificate.corridors import Ledger, first_contact, has_settled, take_sightings
from .claims import withdraw_void_claims
from .fleet import Fleet
from .motions import Commanded, match
from .paths import along_of
from .pose_window import PoseWindow
from .recovery import Recovery
from .state import State
from .traffic import note_traffic

RETRIES = 2  # updates in which a robot is off its command or unseen, before it counts as stalled
STUCK = 12.0  # gaps of standing with a claim that is not released

logger = logging.getLogger(__name__)


@kernel
def _survey(
    state: State, ledger: Ledger, time: float, positions: Floats, meant: Floats, is_settled: Flags
) -> None:
    """Set each robot's limit by the bodies ahead of where it is meant to be, and `is_settled`."""
    for robot in range(len(positions)):
        side = first_contact(ledger, robot, meant[robot], state.paths.released[robot])
        state.motions.limit[robot] = along_of(state.paths, robot, side) if side >= 0 else np.inf
        is_settled[robot] = has_settled(ledger, robot, time, positions[robot])


class Watch:
    def __init__(self, fleet: Fleet) -> None:
        self.is_stopped, self._window = False, PoseWindow(fleet.state.scales.tolerance)
        self._recoveries: dict[int, Recovery] = {}
        self._is_cancelled = np.zeros(0, bool)  # it brakes until it stands, or gets an errand
        self._misses = np.zeros(0, np.int64)  # updates off its command, since it last drove one
        self._lost = np.zeros(0)  # for how long it has been stalled since then, in s
        self._anchors = np.zeros((0, fleet.mission.dimension))  # where it was last off, or NaN
        self.adopt(fleet, np.arange(0))

    def adopt(self, fleet: Fleet, kept: Ints) -> None:
        """Go on with another map, or with a fleet of these of the robots and then new ones."""
        self._fleet, count = fleet, len(fleet.mission.names)
        more, old = count - len(kept), self._recoveries
        self._is_cancelled = np.pad(self._is_cancelled[kept], (0, more))
        self._misses = np.pad(self._misses[kept], (0, more))
        self._lost = np.pad(self._lost[kept], (0, more))
        self._anchors = np.pad(self._anchors[kept], ((0, more), (0, 0)), constant_values=np.nan)
        self._recoveries = {new: old[one] for new, one in enumerate(kept.tolist()) if one in old}
        self._window.keep(kept, count)
        self._held_up = np.zeros(count)  # for how long, in s
        self._commanded = Commanded.of(count, fleet.mission.dimension)
        self._map_limits = np.array(list(map(fleet.first_obstruction, range(count))))

    def brake(self, robot: int) -> None:
        """From this update on, until it stands or is told to `drive_on`."""
        state = self._fleet.state
        state.motions.is_due[robot] |= not self._commanded.is_over[robot]
        self._is_cancelled[robot] = state.paths.is_void[robot] = True
        state.motions.is_braking[robot] = state.robots.is_fixed[robot] = True

    def drive_on(self, robot: int) -> None:
        self._is_cancelled[robot] = False

    def look(self, time: float, elapsed: float, positions: Floats, headings: Floats) -> None:
        """A position or a heading that is not known is NaN. No comparison with that holds."""
        fleet, state, commanded = self._fleet, self._fleet.state, self._commanded
        match(state, time, positions, headings, commanded)
        errors = positions - commanded.points
        distances = np.linalg.norm(errors, axis=1)
        obeys = distances <= state.scales.tolerance
        state.motions.is_unseen[:] = np.isnan(distances)
        self._window.add(time, positions, np.where(obeys[:, None], errors, np.nan))
        take_sightings(fleet.ledger, time, positions, obeys)
        is_short = commanded.is_over & (distances > state.scales.shortfall)
        is_off = ~obeys | is_short | commanded.is_misturned
        is_astray = ~obeys & ~state.motions.is_unseen
        self._note_stalls(time, elapsed, positions, is_off)
        for robot in self._resting(is_off):
            is_astray[robot] = not self._restart(robot, headings[robot])
        self._brake_the_endangered(time, positions, headings, is_astray)
        self._free_the_stuck(time, elapsed)
        withdraw_void_claims(state)
        is_out = (state.robots.stalled < np.inf) | state.motions.is_unseen
        state.robots.is_fixed[:] = fleet.mission.pinned | state.motions.is_braking | is_out
        fleet.restore_clearances()
        note_traffic(state, commanded.speeds * obeys, elapsed)

    def _resting(self, robots: Flags) -> list[int]:
        return np.flatnonzero(robots & self._window.at_rest()).tolist() if robots.any() else []

    def _note_stalls(self, time: float, elapsed: float, positions: Floats, is_off: Flags) -> None:
        """A stall ends when a robot has driven further than noise explains.

        It pauses while a robot stands at the end of its corridor, with no command left to disobey.
        """
        fleet, state, stalled = self._fleet, self._fleet.state, self._fleet.state.robots.stalled
        was_stalled, moved = stalled < np.inf, np.linalg.norm(positions - self._anchors, axis=1)
        drives = ~is_off & (moved > 2 * state.scales.tolerance)
        is_through = state.motions.final(state.motions.places) >= fleet.along(state.paths.released)
        is_through &= ~is_off & self._commanded.is_over
        self._misses = (self._misses + is_off) * ~(drives | is_through)
        self._lost = (self._lost + elapsed * was_stalled) * ~drives
        stalled[:] = np.where(self._misses >= RETRIES, time - self._lost, np.inf)
        state.paths.is_void[(stalled < np.inf) & ~was_stalled] = True
        self._anchors[drives] = np.nan
        is_anchored = is_off & ~state.motions.is_unseen
        self._anchors[is_anchored] = positions[is_anchored]
        is_gone = state.motions.is_unseen & np.isnan(self._anchors[:, 0])
        self._anchors[is_gone] = state.paths.bodies[is_gone]
        self._recoveries = {one: own for one, own in self._recoveries.items() if not drives[one]}

    def _restart(self, robot: int, heading: float) -> bool:
        """Returns whether a robot that rests off its command can start again on its corridor."""
        if robot not in self._recoveries:
            self._recoveries[robot] = Recovery.of(self._fleet, robot, self._window)
        recovery = self._recoveries[robot]
        return recovery.restart_on_corridor(self._fleet, robot, heading, self._lost[robot])

    def _brake_the_endangered(
        self, time: float, positions: Floats, headings: Floats, is_astray: Flags
    ) -> None:
        """A command to brake may be lost, so it is repeated while any other could move a robot."""
        fleet, paths, motions = self._fleet, self._fleet.state.paths, self._fleet.state.motions
        is_settled = np.zeros(len(positions), bool)
        # One that has been off its command may yet catch up with that.
        trusted = np.where(((self._misses > 0) | is_astray)[:, None], np.nan, positions)
        _survey(fleet.state, fleet.ledger, time, trusted, self._commanded.points, is_settled)
        np.minimum(motions.limit, self._map_limits, out=motions.limit)
        is_blocked, was_braking = motions.limit < np.inf, motions.is_braking.copy()
        paths.is_void[is_blocked & ~was_braking] = True
        paths.committed[is_blocked] = np.minimum(paths.committed, paths.released)[is_blocked]
        is_braking = motions.is_braking
        is_braking[:] = self._is_cancelled | self.is_stopped | is_astray | is_blocked
        is_running = time < fleet.ledger.corridors.until
        motions.is_due[is_braking & (~is_settled | (is_running & ~was_braking))] = True
        for robot in np.flatnonzero(is_braking & is_settled & ~is_running).tolist():
            if not motions.is_unseen[robot] and self._settle(robot, headings, is_astray[robot]):
                self._is_cancelled[robot], self._map_limits[robot] = False, np.inf
                motions.is_due[robot], is_braking[robot] = False, self.is_stopped

    def _settle(self, robot: int, headings: Floats, is_astray: bool) -> bool:
        """Leave a robot that no command can move only its place. Returns whether that is known."""
        fleet, recovery = self._fleet, self._recoveries.get(robot)
        if is_astray or (recovery and recovery.offers):
            if not (recovery and self._window.at_rest()[robot]):
                return False
            recovery.relocate(fleet, robot, headings[robot])
            self._lost[robot] *= not is_astray or fleet.state.robots.urgency[robot] > 0
        elif not fleet.are_through()[robot]:
            fleet.relocate(robot, fleet.final_point(robot))
        return True

    def _free_the_stuck(self, time: float, elapsed: float) -> None:
        """The order of claims has no cycle, but by a rounding error a robot may wait for ever."""
        fleet, state = self._fleet, self._fleet.state
        is_waiting = (state.paths.end > state.paths.released) & ~state.robots.is_fixed
        is_waiting &= time >= fleet.ledger.corridors.until
        self._held_up = (self._held_up + elapsed) * is_waiting
        for robot in np.flatnonzero(self._held_up > STUCK * state.robots.gap).tolist():
            logger.info("%s gives up claims that it waits for in vain", fleet.mission.names[robot])
            state.paths.is_void[robot] = True
            state.paths.committed[robot] = state.paths.released[robot]
