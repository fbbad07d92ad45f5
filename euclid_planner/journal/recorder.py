"""Writes down what a live fleet tells it, and brings a fleet back to where the last one was."""

import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._util.wording import counted, listing
from ..errors import Cancelled, InputError, JournalError
from ..fleet.live import Keeper, LiveFleet, Order
from ..fleet.status import RobotStatus, explanation, long_waits
from ..model.scenario import Scenario
from . import state
from .database import AFRESH, Database, Event
from .frames import Frame, frame_of, packed
from .statistics import MINUTE, Statistics

LONG_OUTAGE = 120.0  # s, after which people may have taken the floor for safe
PERIOD = 1.0  # s between two frames, and between two signs of life
MOST_EVENTS = 2000  # that wait to be written
MOST_TOLD = 5  # long waits in one frame


class Recorder(Keeper):
    """Without a path, it keeps only a history, in memory. Raises InputError.

    Make a fleet of `mission`, which has the robots that were added and removed, give that `warn`,
    and then call `restore`. Events go to `tell` too.
    """

    def __init__(
        self,
        path: Path | None,
        mission: Scenario,
        tell: Callable[[str], None],
        warn: Callable[[str], None],
    ) -> None:
        self._tell, self._warn = tell, warn
        self.database = Database(path, state.site_digest(mission.site))
        self._written = dict(self.database.state)
        roster = self._written.get(state.ROSTER, {"added": {}, "removed": []})
        self._removed = set(roster["removed"]) & set(mission.names)
        self._own = set(mission.names) - self._removed  # that are the mission's, and never left
        try:
            self.mission = state.with_roster(mission, roster)
        except InputError as error:
            self.database.close()
            fault = f"has robots that do not go with the mission ({error})"
            raise InputError(f"the journal {path} {fault}: {AFRESH}") from None
        self.statistics = Statistics(self.database.minutes(time.time() // MINUTE * MINUTE))
        self._events: deque[Event] = deque(maxlen=MOST_EVENTS)
        self._names: tuple[str, ...] = ()  # for which the roster was last made
        self._roster, self._told_of = roster, set[str]()
        self._sampled: float | None = None
        self._alive = 0.0

    def restore(self, fleet: LiveFleet) -> None:
        """And keep its record from now on."""
        self._fleet, kept, path = fleet, self._written, self.database.path
        if state.HOLDS in kept:
            state.restore_holds(fleet, kept[state.HOLDS])
        for name in [name for name in fleet.mission.names if state.ERRAND + name in kept]:
            records = kept[state.ERRAND + name], kept[state.PROGRESS + name]
            try:
                fleet.take_up(state.order_of(fleet.mission, name, *records))
            except InputError as error:
                self.warn(f"the errand of {name} is dropped, as {error}")
        fleet.keeper = self
        fleet.pick_up_again()  # which ends errands whose actions were under way
        if life := kept.get(state.LIFE):
            self._go_on_after(life)
        elif path:
            self._note_event(f"begins the journal {path}")
        self.note("")
        if self.trouble:
            self.database.close()
            raise InputError(f"{path}: {self.trouble}")
        if self.database.is_behind:
            self.database.mark_behind(False)

    def warn(self, text: str) -> None:
        self._events.append((time.time(), True, text))
        self._warn(text)

    def admit(self, order: Order) -> None:
        own = {
            state.ERRAND + order.robot: state.errand_of(order),
            state.PROGRESS + order.robot: state.progress_of(order),
        }
        if not self._write((self._changes(is_whole=True) if self.trouble else {}) | own, True):
            raise JournalError(self.trouble, [order.robot])
        goal = self._fleet.mission.site.name_at(order.errand.points[-1])
        self._events.append((time.time(), False, f"{order.robot} is sent to {goal}"))

    def note(self, event: str) -> None:
        if event:
            self._note_event(event)
        self._write(self._changes(is_whole=True), is_durable=True)

    def note_end(self, order: Order) -> None:
        """The fleet tells of one that has failed, and of what has cancelled one."""
        if not isinstance(order.error, Cancelled):
            self.statistics.note_end(order.error is None)
        if order.error is None:
            self._note_event(f"{order.robot} has arrived")

    def note_progress(self) -> None:
        """An action must not be done twice, even after a power cut."""
        if self.trouble and abs(time.time() - self._alive) < PERIOD:
            return
        changes = self._changes(is_whole=bool(self.trouble))
        acts = any(
            one["acting"] for key, one in changes.items() if one and key.startswith(state.PROGRESS)
        )
        self._write(changes, acts or bool(self.trouble))

    def frame(self, troubles: Sequence[str] = ()) -> Frame:
        """Of now. `troubles` are those of whoever runs the fleet."""
        return frame_of(self._fleet, self._fleet.statuses(), time.time(), [self.trouble, *troubles])

    def sample(self, now: float, troubles: Sequence[str] = ()) -> None:
        """After each step, once its commands are sent. `now` is on the fleet's clock."""
        self.statistics.note_update(time.monotonic())
        if self._sampled is None or now < self._sampled:
            self._sampled = now
        if (seconds := now - self._sampled) < PERIOD - 1e-6:
            return
        self._sampled, statuses = now, self._fleet.statuses()
        self._tell_of_waits(statuses)
        frame = frame_of(self._fleet, statuses, time.time(), [self.trouble, *troubles])
        self._add_history(frame, min(seconds, 2 * PERIOD))

    def events(self, until: float, count: int) -> list[Event]:
        """The latest first, with those that are yet to be written."""
        unwritten = [event for event in reversed(self._events) if event[0] <= until]
        return [*unwritten, *self.database.events(until, count)][:count]

    def close(self) -> None:
        at_rest = all(order.is_done for order in self._fleet.orders.values())
        self._add_history(self.frame(), 0.0)
        life = {state.LIFE: {"alive": time.time(), "at_rest": at_rest}}
        self._write(self._changes(is_whole=True) | life, is_durable=True)
        self.database.close()

    def _go_on_after(self, life: Mapping[str, Any]) -> None:
        fleet, outage, doubt = self._fleet, time.time() - life["alive"], ""
        errands = counted(sum(not one.is_done for one in fleet.orders.values()), "errand")
        gone = f", and without {listing(sorted(self._removed))}" if self._removed else ""
        self._note_event(f"goes on from the journal {self.database.path}, with {errands}{gone}")
        if abs(outage) > LONG_OUTAGE and not life["at_rest"]:
            doubt = f"the last sign of life is {outage:.0f} s old"
        elif self.database.is_behind:
            doubt = "the last changes were not recorded"
        if doubt:
            fleet.is_stopped = True
            self.warn(f"{doubt}, so the fleet stands until resume")
        elif fleet.is_stopped:
            self.warn("the fleet is still stopped")

    def _note_event(self, text: str) -> None:
        self._events.append((time.time(), False, text))
        self._tell(text)

    def _tell_of_waits(self, statuses: dict[str, RobotStatus]) -> None:
        long = [one.name for one in long_waits(statuses)]
        for name in [name for name in long if name not in self._told_of][:MOST_TOLD]:
            self._note_event(
                f"for {statuses[name].waited:.0f} s now, {explanation(statuses, name)}"
            )
        self._told_of = set(long)

    def _add_history(self, frame: Frame, seconds: float) -> None:
        minute = self.statistics.add(frame, seconds)
        with suppress(JournalError):  # the next sign of life tells of that
            self.database.add_history(frame["time"], packed(frame), list(self._events), minute)
            self._events.clear()

    def _changes(self, is_whole: bool) -> dict[str, Any]:
        """What is not as it was written. Unless `is_whole`, that is only the errands' progress."""
        fleet, written = self._fleet, self._written
        if not self.database.path:
            return {}
        wanted = {
            state.PROGRESS + name: state.progress_of(one) for name, one in fleet.orders.items()
        }
        if abs(time.time() - self._alive) >= PERIOD:
            self._alive = time.time()
            wanted[state.LIFE] = {"alive": self._alive, "at_rest": False}
        if is_whole:
            wanted |= {state.HOLDS: state.holds_of(fleet), state.ROSTER: self._present_roster()}
            for name, order in fleet.orders.items():
                if (written.get(state.ERRAND + name) or {}).get("number") != order.number:
                    wanted[state.ERRAND + name] = state.errand_of(order)
            gone = (
                key for key in written if "/" in key and key.partition("/")[2] not in fleet.orders
            )
            wanted |= dict.fromkeys(gone)  # type: ignore[arg-type]
        return {key: value for key, value in wanted.items() if written.get(key) != value}

    def _present_roster(self) -> Any:
        if (mission := self._fleet.mission).names != self._names:
            self._removed |= self._own - set(mission.names)
            self._own, self._names = self._own - self._removed, mission.names
            self._roster = state.roster_of(mission, self._own, self._removed)
        return self._roster

    def _write(self, changes: dict[str, Any], is_durable: bool) -> bool:
        """Returns whether it has. A write that fails may yet be found, so its keys are doubted."""
        if not (changes and self.database.path):
            return True
        try:
            self.database.write(changes, is_durable)
        except JournalError as error:
            self._written |= {key: {} for key in changes}
            was_known, self.trouble = (
                self.trouble,
                f"{error}, so new errands are refused: free some space",
            )
            if not was_known:
                self.database.mark_behind(True)
                self.warn(self.trouble)
            return False
        self._written |= changes
        if self.trouble:
            self.trouble = ""
            self.database.mark_behind(False)
            self._note_event("the journal can be written again")
        return True
