"""What each robot does, and whom or what it waits for, as an operator is told."""

from collections.abc import Mapping
from dataclasses import dataclass

from .._util.wording import point_text

# The phases, in the order in which a table lists them.
DRIVING, MAKING_WAY, DWELLING, ACTING = "driving", "making way", "dwelling", "acting"
QUEUED, WAITING, PARKING, IDLE = "queued", "waiting", "parking", "idle"
PAUSED, STOPPED, JOINING, STALLED, SILENT = "paused", "stopped", "joining", "stalled", "silent"
PHASES = (
    *(DRIVING, MAKING_WAY, DWELLING, ACTING, QUEUED, WAITING, PARKING, IDLE),
    *(PAUSED, STOPPED, JOINING, STALLED, SILENT),
)
FAULTY = (STALLED, SILENT)
HELD_UP = (QUEUED, WAITING)
OUT_OF_WORK = (PAUSED, STOPPED, JOINING, *FAULTY)
LONG_WAIT = 10.0  # s, from which an operator is told of one
LONGEST_CHAIN = 6  # robots that a sentence names, of which the last is always the cause


@dataclass(frozen=True)
class RobotStatus:
    name: str
    phase: str
    goal: tuple[float, ...] | None = None  # the last waypoint of its errand,
    place: str | None = None  # and the name of that, if it has one
    eta: float | None = None  # s from the last update until the errand ends, if that can be told
    waiting_for: str | None = None  # a robot, a zone, a lane or a station
    blocker: str | None = None  # the robot that must move first
    reason: str = ""  # the phase and its cause, in words that follow the robot's name
    waited: float = 0.0  # s since it last drove or worked

    def __post_init__(self) -> None:
        object.__setattr__(self, "reason", self.reason or f"is {self.phase}")

    @property
    def goal_text(self) -> str:
        return self.place or ("" if self.goal is None else point_text(self.goal))


def table_row(status: RobotStatus) -> tuple[str, str, str]:
    """Its phase, its goal and its time of arrival."""
    return status.phase, status.goal_text, "" if status.eta is None else f"in {status.eta:.0f} s"


def long_waits(statuses: Mapping[str, RobotStatus]) -> list[RobotStatus]:
    """The longest first. A queue is no cause for concern."""
    long = (one for one in statuses.values() if one.phase == WAITING and one.waited >= LONG_WAIT)
    return sorted(long, key=lambda one: -one.waited)


def wait_chain(statuses: Mapping[str, RobotStatus], name: str) -> list[RobotStatus]:
    """A robot, its blocker, that one's blocker and so on. In a cycle, each comes once."""
    chain: dict[str, RobotStatus] = {}
    link: str | None = name
    while link is not None and link in statuses and link not in chain:
        chain[link] = statuses[link]
        link = chain[link].blocker
    return list(chain.values())


def explanation(statuses: Mapping[str, RobotStatus], name: str) -> str:
    """The `wait_chain` in words."""
    chain = wait_chain(statuses, name)
    links = [f"{one.name} {one.reason}" for one in chain]
    if len(links) > LONGEST_CHAIN + 1:
        links[LONGEST_CHAIN - 1 : -1] = [f"{len(links) - LONGEST_CHAIN} more wait in line"]
    return "; ".join(links + ["they wait in a cycle"] * (chain[-1].blocker in statuses))
