"""Knows which plan each robot is on, and brakes those that are under way."""

from collections.abc import Sequence

from ..errors import InputError
from ..model.trajectory import Trajectory
from .flight import SETTLING_TIME, Flight

BRAKING_LEAD = 1e-3  # s a robot by which braking is put off, to work it out and send it


def start_time(now: float, wanted: float, delay: float = 0.0) -> float:
    """The time that a caller wants, or for zero, `delay` seconds from now."""
    if wanted and wanted <= now:
        raise InputError(f"the start time {wanted:.3f} is already past: it is {now:.3f}")
    return wanted or now + delay


class Dispatcher:
    """For one thread, so that one fleet's trajectories go out whole before the next's."""

    def __init__(self) -> None:
        self._flight_of: dict[str, Flight] = {}  # each robot's latest

    @property
    def moving_until(self) -> float:
        """When the last robot that is under way will stand."""
        return max((flight.end for flight in self._flight_of.values()), default=0.0)

    def launch(self, now: float, flight: Flight) -> None:
        flight.link.send_plan(flight.start)
        self._forget_finished(now)
        self._flight_of.update(dict.fromkeys(flight.plan.names, flight))

    def brake(self, now: float, halts: Sequence[Trajectory] = ()) -> int:
        """Brake all robots that are under way, but halt some as told. Returns how many brake."""
        self._forget_finished(now)
        count, halted, start = 0, {halt.name for halt in halts}, now
        for flight in dict.fromkeys(self._flight_of.values()):
            flight.link.send(self._still_on(flight, halts), now)
            start += BRAKING_LEAD * len(flight.plan.names)
            begins = start + flight.limits.braking_delay
            braking = [one for one in flight.brake(begins) if one.name not in halted]
            flight.link.send(braking := self._still_on(flight, braking), begins)
            count += len(braking)
        return count

    def _still_on(self, flight: Flight, trajectories: Sequence[Trajectory]) -> list[Trajectory]:
        return [one for one in trajectories if self._flight_of.get(one.name) is flight]

    def _forget_finished(self, now: float) -> None:
        """A flight is kept for as long as its supervisor may still halt a robot."""
        earliest = now - 2 * SETTLING_TIME
        self._flight_of = {name: f for name, f in self._flight_of.items() if f.end > earliest}
