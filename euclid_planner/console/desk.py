"""All that the server can ask of a fleet. It runs on the fleet's thread, so it does little."""

from collections.abc import Callable, Mapping, Sequence
from time import time_ns
from typing import Any, Protocol

from ..fleet.closures import Passage, ZoneState, closure_text
from ..fleet.live import LiveFleet, Order
from ..journal import Recorder
from ..journal.database import Event
from ..journal.frames import Frame
from ..journal.statistics import Tally
from ..model.scenario import Scenario
from ..model.waypoints import Waypoints

MOST_EVENTS = 200


class Registrar(Protocol):
    """A `LiveFleet`, or whoever has more to do than that for an errand or a robot."""

    def send(self, name: str, waypoints: Waypoints, priority: float | None = None) -> Order: ...

    def add(self, name: str, **settings: Any) -> None: ...

    def remove(self, name: str) -> None: ...


class Desk:
    """`troubles` gives what keeps the fleet from working, beside the journal."""

    def __init__(
        self,
        fleet: LiveFleet,
        registrar: Registrar,
        recorder: Recorder,
        troubles: Callable[[], Sequence[str]],
    ) -> None:
        self._fleet, self._registrar, self._recorder = fleet, registrar, recorder
        self._troubles, self._qualified = troubles, recorder.qualified
        self._shown, self._edition = fleet.mission, time_ns() // 1000

    def send(self, name: str, waypoints: Waypoints, priority: float | None) -> int:
        return self._registrar.send(name, waypoints, priority).number

    def cancel(self, name: str) -> str:
        self._fleet.cancel(name)
        return self._qualified(f"{name} has no errand now")

    def stop(self) -> str:
        self._fleet.stop()
        return self._qualified("the fleet stands until resume")

    def pause(self, name: str) -> str:
        self._fleet.pause(name)
        return self._qualified(f"{name} is paused")

    def resume(self, name: str | None) -> str:
        self._fleet.resume(name)
        return self._qualified("the fleet goes on" if name is None else f"{name} is in service")

    def set_closed(self, passage: Passage, is_closed: bool) -> str:
        self._fleet.set_closed(passage, is_closed)
        return self._qualified(closure_text(passage, is_closed))

    def add(self, name: str, settings: Mapping[str, Any]) -> str:
        self._registrar.add(name, **settings)
        return self._qualified(f"{name} joins once it is seen")

    def remove(self, name: str) -> str:
        self._registrar.remove(name)
        return self._qualified(f"{name} has left, and its space is free")

    def frame(self, with_traces: bool) -> Frame:
        """Its `edition` rises with each new map, mask, robot or process."""
        if self._fleet.mission is not self._shown:
            self._shown, self._edition = self._fleet.mission, self._edition + 1
        frame = self._recorder.frame(self._troubles()) | {"edition": self._edition}
        if with_traces and (coordinator := self._fleet.coordinator):
            frame["traces"] = coordinator.names, coordinator.traces()
        return frame

    def scenario(self) -> Scenario:
        return self._fleet.mission

    def zones(self) -> tuple[dict[str, ZoneState], bool]:
        return self._fleet.zones(), self._fleet.is_located

    def measures(self) -> tuple[Tally, bool, Mapping[float, int], float]:
        """Since the start. Then whether the journal is written, and the gaps between updates."""
        recorder = self._recorder
        return recorder.statistics.total, not recorder.trouble, *recorder.statistics.intervals()

    def frame_at(self, time: float) -> bytes | None:
        return self._recorder.database.frame_at(time)

    def events(self, until: float) -> list[Event]:
        return self._recorder.events(until, MOST_EVENTS)

    def minutes(self, since: float) -> tuple[list[tuple[float, str]], float | None]:
        """And when the history begins."""
        return self._recorder.database.minutes(since), self._recorder.database.earliest()
