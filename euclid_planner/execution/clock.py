"""Notices when the fleet's clock jumps or stands, by holding it against real time."""

from dataclasses import dataclass

LONGEST_TICK = 0.5  # s that the clock may advance at once, beyond what its pace explains
LONGEST_STEP_BACK = 0.1  # s, as when a host's clock is corrected
PACE_SPARE = 2.0  # times its recent pace, at which the clock may run
MEMORY = 0.9  # the share of that pace which outlasts a tick


@dataclass(frozen=True)
class Jump:
    seconds: float  # negative for a jump back, as on a reset

    def __str__(self) -> str:
        way = "ahead" if self.seconds > 0 else "back"
        return f"the clock jumped {way} by {abs(self.seconds):.1f} s"


class ClockWatch:
    """Simulated time may run at any steady pace. It reads zero until it is first heard."""

    def __init__(self) -> None:
        self._now = 0.0
        self._ticked: float | None = None  # in real time
        self._passed = self._really_passed = 0.0  # lately

    def observe(self, now: float, real_time: float) -> Jump | None:
        """The jump since the last look, if there was one."""
        before, tick, really = self._now, now - self._now, self.standing(real_time)
        if tick or self._ticked is None:
            self._now, self._ticked = now, real_time
        if not (before and tick):
            return None
        pace = max(self._passed / self._really_passed, 1.0) if self._really_passed else 1.0
        longest = LONGEST_TICK + PACE_SPARE * pace * really
        self._passed = MEMORY * self._passed + min(max(tick, 0.0), longest)
        self._really_passed = MEMORY * self._really_passed + really
        return None if -LONGEST_STEP_BACK <= tick <= longest else Jump(tick)

    def standing(self, real_time: float) -> float:
        """For how many real seconds the clock has not been seen to move."""
        return 0.0 if self._ticked is None else real_time - self._ticked
