"""The positions of the last seconds. Through their noise, they tell who rests, and where."""

from collections import deque

import numpy as np

from .._util.arrays import Flags, Floats, Ints

REST = 0.5  # s over which a robot must be seen to rest
DRIFT = 0.5  # of the tolerance, by which the means of that time's two halves may differ
MEMORY = 5.0  # s
LATELY = 3  # times `REST`, over which an error is the usual one


class PoseWindow:
    """For k robots that may be seen up to `tolerance` metres from where they are."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._times: deque[float] = deque()
        self._rows: deque[Floats] = deque()  # (2, k, d) positions and errors

    def add(self, time: float, positions: Floats, errors: Floats | float = np.nan) -> None:
        """Positions (k, d), and how far off they are known to be. What is not known is NaN."""
        self._times.append(time)
        self._rows.append(np.array(np.broadcast_arrays(positions, errors)))
        while len(self._times) > 2 and self._times[1] < time - MEMORY:
            self._times.popleft()
            self._rows.popleft()

    def keep(self, robots: Ints, count: int) -> None:
        """Go on with these of the robots, and then with new ones up to a count."""
        padding = (0, 0), (0, count - len(robots)), (0, 0)
        self._rows = deque(
            np.pad(row[:, robots], padding, constant_values=np.nan) for row in self._rows
        )

    def at_rest(self) -> Flags:
        """(k,) who has been seen all through the last `REST` seconds, and has not drifted."""
        recent = np.array([row[0] for row in list(self._rows)[-self._recent() :]])
        if self._times[-1] - self._times[0] < REST - 1e-6:
            return np.zeros(recent.shape[1], bool)
        early, late = (half.mean(axis=0) for half in np.array_split(recent, 2))
        return np.asarray(np.linalg.norm(late - early, axis=1) <= DRIFT * self._tolerance)

    def resting_place(self, robot: int) -> Floats:
        """(d,) of a robot that is `at_rest`. Without noise, it is exact."""
        track = np.array([row[0, robot] for row in self._rows])
        return np.median(track[self._arrival(track) :], axis=0)

    def usual_error(self, robot: int) -> Floats:
        """(d,) by which the position of a robot that is `at_rest` was off while it drove.

        What came later counts only if nothing else is known, as it may have stopped short.
        """
        track, errors = np.array([row[:, robot] for row in self._rows]).swapaxes(0, 1)
        for part in (errors[: self._arrival(track)], errors):
            if len(known := part[~np.isnan(part[:, 0])][-LATELY * self._recent() :]):
                return np.median(known, axis=0)
        return np.zeros(errors.shape[1])

    def _arrival(self, track: Floats) -> int:
        """From which of its positions (positions, d) on a robot has been where it rests."""
        latest = np.median(track[-self._recent() :], axis=0)
        is_elsewhere = ~(np.linalg.norm(track - latest, axis=1) <= self._tolerance)
        is_elsewhere[-self._recent() :] = False
        return int(np.flatnonzero(is_elsewhere).max(initial=-1)) + 1

    def _recent(self) -> int:
        """How many of the latest positions it takes to span `REST` seconds."""
        return 1 + sum(time > self._times[-1] - REST + 1e-6 for time in self._times)
