"""Knows which plan each robot is on, and brakes those that are under way."""

from collections.abc import Callable, Sequence

from ...errors import InputError
from ...model.trajectory import Trajectory
from ..limits import BRAKING_LEAD
from ..tracking.splicing import spliced
from .flight import SETTLING_TIME, Flight


def start_time(now: float, wanted: float, delay: float = 0.0) -> float:
    """The time that a caller wants, or for zero, `delay` seconds from now."""
    if wanted and wanted <= now:
        raise InputError(f"the start time {wanted:.3f} is already past: it is {now:.3f}")
    return wanted or now + delay


class Dispatcher:
    """For one thread. `log` is told of each flight that cannot be braked."""

    def __init__(self, log: Callable[[str], None] = lambda _: None) -> None:
        self._log = log
        self._flight_of: dict[str, Flight] = {}  # each robot's latest

    @property
    def moving_until(self) -> float:
        """When the last robot that is under way will stand."""
        return max((flight.end for flight in self._flight_of.values()), default=0.0)

    @property
    def refusals(self) -> list[str]:
        """Why flights go on that were asked to brake."""
        return [flight.refusal for flight in self._flights() if flight.refusal]

    def launch(self, now: float, flight: Flight) -> None:
        flight.link.send_plan(flight.start)
        self._forget_finished(now)
        self._flight_of.update(dict.fromkeys(flight.plan.names, flight))

    def brake(self, now: float, halts: Sequence[Trajectory] = ()) -> int:
        """Brake all robots that are under way, but halt some as told. Returns how many brake."""
        self._forget_finished(now)
        count, start = 0, now
        for flight in self._flights():
            own = self._still_on(flight, halts)
            flight.link.send(own, now)
            flight.halted.update(halt.name for halt in own)
            start += BRAKING_LEAD * len(flight.plan.names)
            begins = start + flight.limits.braking_delay
            if flight.link.is_sending() and now < flight.start:
                begins = min(begins, flight.start)
            count += self._send_braking(flight, now, flight.brake(begins), begins)
            if flight.refusal:
                self._log(flight.refusal)
            else:
                flight.link.withdraw()
        return count

    def shift(self, now: float, seconds: float) -> None:
        """Carry the flights over a jump of the clock. Those that brake are told so anew."""
        for flight in self._flights():
            flight.shift(seconds)
        self._forget_finished(now)
        for flight in self._flights():
            if flight.braking:
                self._send_braking(flight, now, *flight.braking)

    def _send_braking(
        self, flight: Flight, now: float, braking: Sequence[Trajectory], begins: float
    ) -> int:
        due = [one for one in self._still_on(flight, braking) if one.name not in flight.halted]
        planned = dict(zip(flight.plan.names, flight.plan.trajectories, strict=True))
        for one in due:
            start, whole = spliced((flight.start, planned[one.name]), (begins, one), now)
            flight.link.send([whole], start)
        return len(due)

    def _flights(self) -> list[Flight]:
        return list(dict.fromkeys(self._flight_of.values()))

    def _still_on(self, flight: Flight, trajectories: Sequence[Trajectory]) -> list[Trajectory]:
        return [one for one in trajectories if self._flight_of.get(one.name) is flight]

    def _forget_finished(self, now: float) -> None:
        """A flight is kept for as long as its supervisor may still halt a robot."""
        earliest = now - 2 * SETTLING_TIME
        self._flight_of = {name: f for name, f in self._flight_of.items() if f.end > earliest}
