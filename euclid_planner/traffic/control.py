"""Traffic control as the fleet and its drivers use it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from ..certificate.reservations.ledger import take_sightings
from ..model.scenario import Scenario
from ..roadmap.free_space import FreeSpace, floor_of
from .destination import Destination
from .mending import refitted
from .mesh import Mesh
from .navigator import Navigator
from .network import Network
from .passages import Demand, Passages
from .reservation.claims import withdraw_void_claims
from .reservation.neighbours import enclose_all
from .reservation.paths import CAPACITY
from .reservation.reservations import Reservations
from .routing.pibt import steer
from .routing.router import CLAIMED, UNDER_WAY, Router
from .routing.tolls import Tolls
from .traits import Scales, Traits

HOLDING = 0.25  # time gaps of waiting for a claim, for which a robot keeps the room for an arc


class Review(NamedTuple):
    cut_back: dict[int, float]  # the paths that were, and to which place
    hopeless: list[int]  # a robot that no shunting gets through, if any, and those in its way


class TrafficControl:
    """For robots at rest on their first waypoints. The other waypoints help to lay out the network.

    Its `fleet` has no closed zone: those are closures, which come and go.

    Drivers keep their commands within `slack` metres of a path. In each update:

    1. they report poses by `sight`, and fill in `reservations.progress`;
    2. `review` takes that in;
    3. the `navigator` is told of new destinations, and charts ways to them;
    4. `steer` claims the next steps;
    5. drivers release those, and make commands of them.
    """

    def __init__(self, fleet: Scenario, slack: float) -> None:
        rules, fleet = fleet.site.rules, fleet.having(site=fleet.site.opened())
        rules = rules.with_closures(rules.lanes.is_closed.copy(), rules.zones.is_closed.copy())
        traits = Traits.of(space := _space_of(fleet), Scales.of(space, slack))
        self._mesh = Mesh.of(space, traits)
        network = Network.of(space, traits, rules, self._mesh)
        self._begin(fleet, Reservations.of(space, traits, network))

    def _begin(
        self, fleet: Scenario, reservations: Reservations, tolls: Tolls | None = None
    ) -> None:
        graph, self.fleet, self.reservations = reservations.network.graph, fleet, reservations
        self.router = Router.of(len(fleet.names), reservations.network, tolls or Tolls.of(graph))
        self.navigator = Navigator(fleet, self.router, reservations)
        self._passages = Passages(reservations)
        self._clearance = _space_of(fleet).required_clearance

    def set_robots(self, fleet: Scenario, kept: Ints) -> None:
        """Go on with these of the robots, and then with new ones on their first waypoints."""
        navigator = self.navigator
        self._begin(fleet, self.reservations.with_robots(_space_of(fleet), kept), self.router.tolls)
        self.navigator.inherit(navigator, kept)

    def set_grids(self, fleet: Scenario) -> None:
        """For another map or other masks. Clear claims stay."""
        before, traits = _space_of(self.fleet), self.reservations.traits
        self._move_to(fleet, refitted(self._mesh, traits, before, _space_of(fleet)))

    def lay_out(self, fleet: Scenario) -> None:
        """The network anew, for other waypoints or robots of other sizes. Clear claims stay."""
        self._move_to(fleet, Mesh.of(_space_of(fleet), self.reservations.traits))

    def _move_to(self, fleet: Scenario, mesh: Mesh) -> None:
        navigator, everyone, self._mesh = self.navigator, np.arange(len(fleet.names)), mesh
        reservations = self.reservations.with_site(_space_of(fleet), mesh)
        tolls = self.router.tolls.moved(self.reservations.network, reservations.network)
        self._begin(fleet, reservations, tolls)
        self.navigator.inherit(navigator, everyone)
        self.reservations.relax_clearances(everyone, self._clearance)
        reservations.enter_docks(self._clearance)

    def set_closed(self, lanes: Sequence[int], zones: Sequence[int], is_closed: bool) -> bool:
        """Returns whether that is news, which drivers must then `adopt`: some may have to brake."""
        rules = self.reservations.network.book.rules
        were_closed = np.r_[rules.lanes.is_closed[list(lanes)], rules.zones.is_closed[list(zones)]]
        if (were_closed == is_closed).all():
            return False
        rules.lanes.is_closed[list(lanes)] = rules.zones.is_closed[list(zones)] = is_closed
        self.reservations.heed_closures()
        self.navigator.heed_closures()
        return True

    def sight(self, positions: Floats, obeys: Flags, is_over: Flags) -> None:
        """Take space back, as `take_sightings` has it.

        Others have counted on a robot to give up a step's start by the time it is at its end. If it
        keeps a turn there, claims are made anew.
        """
        paths, before = self.reservations.paths, self.reservations.paths.reached.copy()
        take_sightings(self.reservations.ledger, positions, obeys, is_over)
        if (keeps_a_turn := (paths.reached > before) & (paths.first < paths.reached)).any():
            held, onward = (paths.on(paths.stamps, node) for node in (paths.first, paths.reached))
            is_amid_step = (held == onward) & (paths.reached < paths.end)
            paths.is_void[keeps_a_turn & ~is_amid_step] = True

    def relocate(self, robot: int, position: Floats) -> float:
        """Leave a robot that no command can move any more just this point. Returns its place."""
        self.reservations.relocate(robot, position, self._clearance)
        paths = self.reservations.paths
        return float(paths.on(paths.along, paths.end)[robot])

    def excuse(self, robot: int) -> None:
        """A robot has come to stand too near a new obstacle. It may keep what clearance it has."""
        self.reservations.relax_clearances(np.array([robot]), self._clearance)

    def doubt(self, robot: int, seen: Floats) -> None:
        """It was relocated to a guess. Others also keep clear of where it is seen."""
        corridors = self.reservations.ledger.corridors
        if np.linalg.norm(seen - corridors.bodies[robot]) > self.reservations.ledger.slack:
            corridors.doubt(robot, seen)

    def review(self, time: float, elapsed: float) -> Review:
        reservations, goals, paths = self.reservations, self.router.goals, self.reservations.paths
        was_void = paths.is_void.copy()
        enclose_all(reservations)
        withdraw_void_claims(reservations)
        self.router.routes.counts[was_void | (paths.cut < np.inf)] = 0
        cut_back = {
            robot: paths.cut[robot] for robot in np.flatnonzero(paths.cut < np.inf).tolist()
        }
        paths.cut[:], progress = np.inf, reservations.progress
        is_out = (progress.stalled_since < np.inf) | progress.is_unseen
        goals.is_fixed[:] = self.fleet.robots.pinned | progress.is_braking | is_out
        reservations.restore_clearances(self._clearance)
        reservations.restore_leeways()
        ends = paths.on(paths.vertices, paths.end)
        paces = progress.speed / reservations.traits.speed
        is_bound = (ends >= 0) & (goals.status == UNDER_WAY)
        network, weights = reservations.network, self.router.weights
        self.router.tolls.note(network, weights, ends[is_bound], paces[is_bound], elapsed)
        return Review(cut_back, self.navigator.review(time, cut_back))

    def steer(self, time: float) -> None:
        """Claim what the robots are about to need, the most urgent first."""
        reservations, goals, paths = self.reservations, self.router.goals, self.reservations.paths
        goals.is_fixed[reservations.progress.is_braking] = True
        steer(self.router, reservations, np.argsort(-goals.urgency, kind="stable"), time)
        self.navigator.after_steering()
        reservations.enter_docks(self._clearance)
        is_held_up = goals.is_fixed | (
            time - goals.waiting > HOLDING * reservations.traits.time_gap
        )
        paths.may_turn[:] = (goals.status == UNDER_WAY) & ~is_held_up
        paths.may_turn[reservations.traits.keeps_to_edges] = False
        paths.is_complete[:], paths.yaws[:] = goals.status == CLAIMED, goals.yaws

    def lead_through(self, robot: int, tolerance: float, onward: Destination) -> None:
        """For a path that is complete. It goes on, and may cut the corner by so many metres."""
        self.navigator.send(robot, onward)
        self.router.goals.rounding[robot], self.reservations.paths.may_turn[robot] = tolerance, True
        self.reservations.paths.is_complete[robot] = False

    def on_their_goals(self, positions: Floats) -> Ints:
        """The robots that are seen (k, d) on their destinations, and are commanded no further."""
        goals, reservations = self.router.goals, self.reservations
        is_near = np.linalg.norm(positions - goals.points, axis=1) <= reservations.tolerances()
        return np.flatnonzero(is_near & (goals.status == CLAIMED) & reservations.are_through())

    def demands(self) -> list[Demand]:
        """On each zone."""
        routes = [self.route(robot) for robot in range(len(self.fleet.names))]
        return self._passages.demands(self.navigator.destinations, routes)

    def route(self, robot: int) -> Floats:
        """(points, d) its path, and where it means to go from there."""
        routes, graph = self.router.routes, self.reservations.network.graph
        onward = routes.vertices[robot, : routes.counts[robot]]
        return np.r_[self.reservations.paths.claimed(robot), graph.vertices[onward]]

    def routes(self) -> tuple[Floats, Ints, Ints]:
        """All in a row (points, d), and (k,) how many points each has, and how many it holds."""
        paths, routes = self.reservations.paths, self.router.routes
        claimed, vertices = paths.end - paths.first + 1, self.reservations.network.graph.vertices
        counts = claimed + routes.counts
        robots = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(robots)) - (np.cumsum(counts) - counts)[robots]
        points = paths.points[robots, (paths.first[robots] + steps) % CAPACITY]
        is_onward = (onward := steps - claimed[robots]) >= 0
        points[is_onward] = vertices[routes.vertices[robots[is_onward], onward[is_onward]]]
        return points, counts, paths.released - paths.first + 1


def _space_of(fleet: Scenario) -> FreeSpace:
    return FreeSpace(fleet.site, fleet.robots, fleet.task, floor=floor_of(fleet))
