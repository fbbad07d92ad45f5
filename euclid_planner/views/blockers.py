"""Who is in a robot's way, found from sampled trajectories."""

import numpy as np
from scipy.spatial.distance import cdist

from .._util.arrays import Floats, Ints
from ..geometry.polylines import distances_along, interpolated
from ..model.scenario import Scenario

NOBODY = -1
NEAR, FAR = 2, 8  # required distances ahead; the far stretch counts where the near one stays free
SPACING = 0.25  # required distances between the points of a stretch
GRAZING = 0.99  # of the required distance, so that a robot in the next lane is not in the way
GRACE = 2.0  # s beyond the headway and the run-up, for which a robot that has passed is blamed
BLOCK = 16  # samples that share a bounding box


class Occupancy:
    """Where the fleet is: positions (k, samples, d) at even times (samples,) in s."""

    def __init__(self, mission: Scenario, times: Floats, positions: Floats) -> None:
        self._times, self._headway = times, mission.robots.headway
        self._radii = mission.robots.radius + mission.robots.least_margin / 2
        self._run_up = (
            mission.robots.max_speed / mission.robots.max_acceleration
        )  # (k,) s to reach full speed
        self._points = np.pad(positions, [(0, 0), (0, -len(times) % BLOCK), (0, 0)], "edge")
        self._points *= mission.robots.metric
        self._blocks = self._points.reshape(len(positions), -1, BLOCK, mission.dimension)
        radii = self._radii[:, None, None]
        self._low = (self._blocks.min(axis=2) - radii).T.copy()  # (d, blocks, k)
        self._high = (self._blocks.max(axis=2) + radii).T.copy()

    def blockers(self, robot: int, moments: Floats, end: float, horizon: float) -> Ints:
        """For whom a robot waits at each of these rising moments, in a wait that lasts until `end`.

        That is the next robot to occupy the stretch that it drives between `end` and `horizon`,
        or else one that has just left it; of several at once, the nearest. A robot sets off before
        its way is clear, so one that crosses during its run-up counts too.
        """
        first, last = np.searchsorted(self._times, [end, horizon], "right") - 1
        path, required = self._points[robot, first : last + 1], 2 * self._radii[robot]
        marks = distances_along(path)
        required = required or self._radii.max()
        ahead = required * np.arange(SPACING, FAR + SPACING / 2, SPACING)
        ahead = np.unique(np.minimum(ahead, marks[-1]))
        reached = np.interp(ahead, marks, self._times[first : last + 1])
        until = np.minimum(reached, end + self._run_up[robot])
        stretch = interpolated(ahead, marks, path)
        for part in (ahead <= NEAR * required, ahead > NEAR * required):
            times, others = self._occupants(robot, stretch[part], moments[0], until[part])
            if len(times):
                since = moments - self._headway
                is_recent = since <= times[-1] + self._run_up[robot] + GRACE
                return np.where(is_recent, others[np.searchsorted(times[:-1], since)], NOBODY)
        return np.full(len(moments), NOBODY)

    def first_visitor(self, robot: int, start: float, end: float) -> int:
        """The first other robot that needs this one's place, while it is away from start to end."""
        place = self._points[robot, np.searchsorted(self._times, start, "right") - 1]
        others = self._occupants(robot, place[None], start + self._headway, np.array([end]))[1]
        return int(others[0]) if len(others) else NOBODY

    def _occupants(
        self, robot: int, stretch: Floats, start: float, until: Floats
    ) -> tuple[Floats, Ints]:
        """The times at which others are on a stretch (points, d), and who is on its earliest point.

        A point counts from a headway before `start` to its own time in `until` (points,).
        """
        if not len(stretch):
            return np.zeros(0), np.zeros(0, np.int64)
        first, last = np.searchsorted(self._times, [start - self._headway, until.max()])
        span, radius = slice(first // BLOCK, last // BLOCK + 1), self._radii[robot]
        low, high = stretch.min(axis=0) - radius, stretch.max(axis=0) + radius
        is_near = (self._low[:, span] < high[:, None, None]).all(axis=0)
        is_near &= (self._high[:, span] > low[:, None, None]).all(axis=0)
        is_near[:, robot] = False
        blocks, others = np.nonzero(is_near)
        points = self._blocks[others, blocks + span.start].reshape(-1, stretch.shape[1])
        samples = ((blocks[:, None] + span.start) * BLOCK + np.arange(BLOCK)).ravel()
        others, times = others.repeat(BLOCK), self._times.take(samples, mode="clip")
        is_on = cdist(points, stretch) < GRAZING * (radius + self._radii[others, None])
        is_on &= (samples[:, None] >= first) & (times[:, None] <= until)
        hits = np.flatnonzero(is_on.any(axis=1))
        hits = hits[np.lexsort([is_on[hits].argmax(axis=1), samples[hits]])]
        times, nearest = np.unique(times[hits], return_index=True)
        return times, others[hits[nearest]]
