"""What follows from odometry: who has stalled, who was moved, who is stuck, and who has braked."""

import logging

import numpy as np

from .._util.arrays import Floats, Ints
from ..certificate.ledger import give_back
from .fleet import Fleet
from .motions import AS_EXPECTED, DISPLACED, LOST, STILL, observe
from .traffic import note_traffic

RETRIES = 2  # commands in a row that a robot ignores, before it counts as stalled
SETTLING = 1.0  # s after a command to brake has ended, for odometry to show that it was obeyed
STUCK = 12.0  # gaps of standing with a claim that is not released
DRIVING, CANCELLED, FORCED = range(3)  # why a robot brakes, if it does

logger = logging.getLogger(__name__)


class Watch:
    def __init__(self, fleet: Fleet) -> None:
        self.is_stopped, self._fleet = False, fleet
        self._positions = np.array(fleet.mission.formations[0])
        self._ignored, self._braking = np.zeros((2, len(self._positions)), np.int64)
        self._held_up = np.zeros(len(self._positions))  # for how long, in s

    def adopt(self, fleet: Fleet, kept: Ints) -> None:
        """Go on with a fleet that has these of the robots, and then new ones."""
        old = self._positions, self._ignored, self._braking
        self._fleet, self._positions = fleet, np.array(fleet.mission.formations[0])
        self._ignored, self._braking = np.zeros((2, len(self._positions)), np.int64)
        self._held_up = np.zeros(len(self._positions))
        for before, after in zip(old, (self._positions, self._ignored, self._braking), strict=True):
            after[: len(kept)] = before[kept]

    def place(self, positions: Floats) -> None:
        """Take the robots to stand on these points (k, d), before any has had a command."""
        self._positions = positions
        for robot, position in enumerate(positions):
            self._fleet.relocate(robot, position)

    def brake(self, robot: int, is_forced: bool = False) -> None:
        """Until it stands; or, unless that is forced, until it gets an errand."""
        self._braking[robot] = max(self._braking[robot], FORCED if is_forced else CANCELLED)
        paths = self._fleet.state.paths
        paths.is_void[robot] = True
        if is_forced:
            paths.committed[robot] = min(paths.committed[robot], paths.released[robot])

    def drive_on(self, robot: int) -> None:
        if self._braking[robot] == CANCELLED:
            self._braking[robot] = DRIVING

    def look(self, time: float, elapsed: float, positions: Floats, headings: Floats) -> None:
        """A position or a heading that is not known is NaN. No comparison with that holds."""
        fleet, state = self._fleet, self._fleet.state
        speeds = np.linalg.norm(positions - self._positions, axis=1) / elapsed
        self._positions, found = positions, np.zeros(len(positions), np.int64)
        give_back(fleet.ledger, time, positions)
        self._end_braking(time)
        observe(state, time, positions, headings, speeds, found)
        self._ignored[speeds >= STILL * state.robots.speed] = 0
        for robot in np.flatnonzero((found != AS_EXPECTED) | np.isnan(positions[:, 0])).tolist():
            self._ignored[robot] += 1
            if found[robot] == DISPLACED and time >= fleet.ledger.corridors.until[robot]:
                fleet.relocate(robot, positions[robot])
                self._ignored[robot], state.robots.stalled[robot] = 0, np.inf
            elif self._ignored[robot] >= RETRIES and state.robots.stalled[robot] == np.inf:
                state.robots.stalled[robot], state.paths.is_void[robot] = time, True
        self._clear_stalls(time, positions)
        self._free_the_stuck(time, elapsed)
        is_braking = state.motions.is_braking[:] = (self._braking != DRIVING) | self.is_stopped
        is_out = (state.robots.stalled < np.inf) | (state.motions.believed == LOST)
        state.robots.is_fixed[:] = fleet.mission.pinned | is_braking | is_out | state.paths.is_void
        fleet.restore_clearances()
        note_traffic(state, np.nan_to_num(speeds), elapsed)

    def _clear_stalls(self, time: float, positions: Floats) -> None:
        """One that stands at the end of its corridor has no command left to disobey."""
        fleet, stalled = self._fleet, self._fleet.state.robots.stalled
        is_over = time >= fleet.ledger.corridors.until
        for robot in np.flatnonzero((stalled < np.inf) & is_over).tolist():
            off = np.linalg.norm(positions[robot] - fleet.corridor(robot)[-1])
            if off <= fleet.state.scales.shortfall:
                stalled[robot], self._ignored[robot] = np.inf, 0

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

    def _end_braking(self, time: float) -> None:
        corridors, state = self._fleet.ledger.corridors, self._fleet.state
        waited = time - corridors.until
        is_over = (waited >= SETTLING) | ((waited >= 0) & (corridors.stop == corridors.last))
        is_over &= self._braking != DRIVING
        self._braking[is_over], state.paths.is_void[is_over] = DRIVING, True
