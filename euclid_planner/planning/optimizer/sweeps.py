"""Sweeps over the fleet, in which each robot has a turn. Subclasses decide how long it may take."""

import logging
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Generator
from functools import cached_property

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.budget import Budget
from ..._util.kernels import axes_of
from ..._util.threads import each
from ..._util.wording import counted, listing
from ...errors import CertificateError, NoPlanError
from ..bounds import move_times
from ..leg import Leg
from ..motion import Motion
from .batches import batches, in_time
from .contacts.grid import Grid
from .contacts.slips import HALVES, Turning, find_slips
from .knots import Knots
from .scene import Scene
from .seeds import Seed
from .splines import MUST_MOVE, UNCHECKED, Splines
from .stretching import timed
from .turns import Scratch, Sweep, take_turns

BETTER = 0.95  # of the least faults so far, to count as progress rather than as noise
MOST_REFUSALS = 50  # motions of one seed that the certificate may refuse, before the next is tried
MOST_REPEATS = 4  # of those for the same robots
LEAST_COMPRESSION = 0.02  # share of the duration; to gain less is not worth the sweeps
TILE = 2  # longest moves, so that a robot meets only those of its own and the adjoining tiles
WORTH_DIVIDING = 20_000  # pieces of a fleet, from which a second thread pays for its start
FEWEST_DIVIDED = 40  # pieces of a robot, so that each part holds a few windows
SEAM_SHIFTS = (-2, 2, -4, 4)  # pieces: enough to free the control points that a seam holds

logger = logging.getLogger(__name__)


class Optimizer(ABC):
    """Optimizes a seed as soon as it is made."""

    NEEDS_STRAIN = False  # whether sweeps note the faults of each piece

    def __init__(self, leg: Leg, seed: Seed, budget: Budget) -> None:
        self._leg, self._budget = leg, budget
        self._axes, self._tuning = axes_of(leg.dimension), seed.tuning
        self._take(seed.knots, Splines.of(leg, seed.control, seed.timetable, seed.tuning))
        self._fleet.conflict_count[:] = seed.is_relaxed * seed.tuning.activation_delay
        self._order = _order_of_turns(leg)
        self._at_fault = np.zeros(len(leg.start), bool)
        self._stretch, self._sweeps = seed.stretch, 0
        self._seed_cost = self._cost()
        self.is_settled = self._solve()
        if self.is_settled:
            if leg.options.quality != "first":
                self._improve()
            self._log(logging.INFO, "settled on about %.4g s", self.cost)

    @property
    def cost(self) -> float:
        """About what the motion takes in s, as `Leg.cost` counts; infinite if there is none."""
        return self._cost() if self.is_settled else np.inf

    @property
    def growth(self) -> float:
        """The cost over the seed's."""
        return self.cost / self._seed_cost

    def as_seed(self) -> Seed:
        """The splines as they are now."""
        fleet = self._fleet
        return Seed(self._knots, fleet.control, fleet.timetable, self._stretch, self._tuning)

    def _cost(self) -> float:
        return self._leg.cost(self._stretch * self._fleet.timetable.arrivals[:, -1])

    def _take(self, knots: Knots, fleet: Splines) -> None:
        """Work on these splines from now on."""
        self._knots, self._fleet = knots, fleet
        count, pieces = fleet.status.shape
        divided = count * pieces >= WORTH_DIVIDING and pieces >= FEWEST_DIVIDED
        divided &= not self._leg.robots.headway  # with which a part would read the other
        slips = np.zeros((count, pieces * self._leg.has_headings, HALVES, 4))
        self._scratches = [Scratch.of(fleet, slips, self.NEEDS_STRAIN) for _ in range(1 + divided)]
        vars(self).pop("_grid", None)

    def motions(self) -> Generator[Motion, CertificateError, None]:
        """Yields the motion, and repairs it if it is sent a fault that was overlooked."""
        refusals: Counter[frozenset[str]] = Counter()
        while self.is_settled:
            control, arrivals = self._fleet.control, self._fleet.timetable.arrivals.T
            fault = yield timed(
                "optimized", self._leg, self._knots, control, arrivals, self._stretch
            )
            refusals[names := frozenset(fault.robots)] += 1
            robots = np.isin(self._leg.names, fault.robots)
            if refusals[names] < MOST_REPEATS and refusals.total() < MOST_REFUSALS:
                self.is_settled = self._repair(robots, 2.0 ** refusals[names])
            else:
                self.is_settled = False
                self._log(logging.INFO, "gave up, as %d motions were refused", refusals.total())
            self._at_fault |= robots

    def _repair(self, robots: Flags, widening: float) -> bool:
        """Their contacts have missed the fault, so only a wider buffer moves them apart."""
        wide = self._tuning._replace(buffer=widening * self._tuning.buffer)
        self._fleet = self._fleet._replace(tuning=wide)
        self._activate(robots, MUST_MOVE)
        self._sweep(0)
        self._fleet = self._fleet._replace(tuning=self._tuning)
        return self._solve()

    def refusal(self) -> NoPlanError:
        """Why there is no motion, naming the robots that could not be separated."""
        faulty = self._at_fault if self._at_fault.any() else self._fleet.status.any(axis=1)
        robots = set(np.flatnonzero(faulty))
        others = [scratch.contacts.last_conflict for scratch in self._scratches]
        robots |= {other[robot] for other in others for robot in robots} - {-1}
        names = [self._leg.names[robot] for robot in sorted(robots)]
        fault = "could not be separated" if len(names) > 1 else "could not be kept clear"
        return self._leg.refusal(f"{listing(names)} {fault}", names, self._budget.spent())

    @cached_property
    def _grid(self) -> Grid:
        """Made for the first sweep that needs it, which a spent budget never gets to."""
        return Grid.of(self._fleet, self._knots, self._axes)

    @cached_property
    def _turning(self) -> Turning:
        return Turning.of(self._leg)

    def _find_slips(self, robots: Ints) -> None:
        if (slips := self._scratches[0].slips).size:
            find_slips(robots, self._fleet, self._knots, self._turning, self._stretch, slips)

    def _activate(self, robots: Flags | bool, status: int) -> None:
        self._fleet.status[robots & ~self._fleet.pinned] = status

    def _log(self, level: int, message: str, *values: object) -> None:
        if logger.isEnabledFor(level):
            logger.log(level, f"%s: sweep %d: {message}", self._budget.label, self._sweeps, *values)

    @abstractmethod
    def _solve(self) -> bool:
        """Settle the fleet, or give the seed up. Returns whether it is settled."""

    @abstractmethod
    def _improve(self) -> None:
        """Make a settled fleet quicker, and leave it settled."""

    def _smooth(self) -> None:
        """Straighten the paths of all that move, and leave the fleet to be checked."""
        moves = np.ptp(self._fleet.control, axis=1).any(axis=1)
        for _ in range(self._tuning.smoothing_sweeps):
            if self._budget.spent():
                break
            self._fleet.conflict_count[:] = 0
            self._activate(moves, MUST_MOVE)
            self._sweep(0)
        self._activate(True, UNCHECKED)

    def _sweep(self, perturbation: int, until: int | None = None) -> Floats:
        """Give every robot a turn, up to a piece. Returns the overlap and the excess found."""
        self._find_slips(self._order)
        seams, runs = self._seams(until), batches(self._fleet, self._order)
        scene = Scene(self._fleet, self._knots, self._grid, self._leg.site.obstacle_index)

        def take(part: int) -> None:
            scratch = self._scratches[part]
            sweep = self._sweep_over(seams[part], seams[part + 1], perturbation)
            scratch.at_fault[:], scratch.found[:], scratch.strain[:] = False, 0, 0
            for robots in in_time(runs, self._budget):
                take_turns(robots, sweep, scene, scratch, self._axes)

        each(take, range(len(self._scratches)))
        earlier = self._at_fault & self._budget.spent()  # a sweep that is cut short clears nobody
        self._at_fault = np.any([earlier, *(one.at_fault for one in self._scratches)], axis=0)
        self._fleet.conflict_count[self._at_fault] += 1
        self._sweeps += 1
        self._budget.report(f"sweep {self._sweeps}, {counted(self._at_fault.sum(), 'robot')} to go")
        return np.sum([scratch.found for scratch in self._scratches], axis=0)

    def _sweep_over(self, since: int, until: int, perturbation: int) -> Sweep:
        """For a range of pieces, at the present stretch."""
        headway = self._leg.robots.headway / self._stretch
        return Sweep(since, until, self._stretch, headway, perturbation)

    def _seams(self, until: int | None) -> list[int]:
        """Where time is cut, so that threads can repair the parts side by side.

        The control points at a seam cannot move, so it keeps shifting about the middle of the work.
        """
        status = self._fleet.status[:, :until]
        pieces = status.shape[1]
        if len(self._scratches) == 1:
            return [0, pieces]
        work = np.count_nonzero(status, axis=0).cumsum()
        shift = SEAM_SHIFTS[self._sweeps % len(SEAM_SHIFTS)]
        seam = int(np.searchsorted(work, work[-1] / 2)) + shift
        return [0, min(max(seam, 0), pieces), pieces]


def _order_of_turns(leg: Leg) -> Ints:
    """The most urgent robots first.

    A fleet that is spread far goes tile by tile, which keeps neighbours in the cache.
    """
    moves = leg.goal - leg.start
    tile = TILE * (np.linalg.norm(moves, axis=1).max() + leg.size.max())
    tiles = (leg.start - leg.start.min(axis=0)) // tile
    return np.lexsort((-move_times(leg.robots, moves), *tiles.T))
