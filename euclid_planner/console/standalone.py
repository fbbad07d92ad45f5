"""Runs a live fleet and its console without ROS."""

import signal
import sys
import threading
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from .._util.garbage import settle_garbage
from ..errors import EuclidError
from ..fleet.live import LiveFleet
from ..fleet.precompilation import warm_up
from ..fleet.stations import Stations
from ..journal import Recorder
from ..model.mission import Mission
from .desk import Desk
from .fleets import PERIOD, SimulatedFleet, VehicleFleet
from .host import Console

POLL = 0.005  # s between two looks at calls that are put off


def serve(
    mission: Mission,
    journal: Path | None,
    address: tuple[str, int],
    mqtt_url: str = "",
    stations: Stations | None = None,
) -> None:
    """Until SIGINT or SIGTERM. Without a broker, the robots are simulated. Raises InputError.

    With `stations`, each robot that has no errand is sent to one.
    """
    with ExitStack() as stack:
        recorder = Recorder(journal, mission, _tell, lambda text: _tell(f"warning: {text}"))
        stack.callback(recorder.database.close)
        fleet = VehicleFleet(recorder, mqtt_url) if mqtt_url else SimulatedFleet(recorder)
        stack.callback(fleet.disconnect)
        desk = Desk(fleet, fleet, recorder, fleet.troubles)
        console = stack.enter_context(closing(Console(desk, *address, recorder.warn)))
        warm_up()
        recorder.restore(fleet)
        stack.callback(recorder.close)
        fleet.start(time.monotonic())
        settle_garbage()
        ending = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: ending.set())
        print(console.greeting, flush=True)
        due = time.monotonic()
        while not ending.is_set():
            fleet.update(now := time.monotonic())
            recorder.sample(now, fleet.troubles())
            if stations:
                _keep_busy(fleet, stations)
            due = max(due + PERIOD, now + PERIOD / 2)
            console.answer(due - time.monotonic())
            while (spare := due - time.monotonic()) > 0:
                console.has_calls.wait(min(spare, POLL))
                console.answer(due - time.monotonic())


def _tell(text: str) -> None:
    with suppress(OSError):  # the log may be on the disk that is full
        print(f"{time.strftime('%X')} {text}", file=sys.stderr, flush=True)


def _keep_busy(fleet: LiveFleet, stations: Stations) -> None:
    for name in filter(fleet.has_joined, stations.names):
        if not fleet.open_order(name):
            with suppress(EuclidError):  # it draws another station in the next update
                fleet.send(name, [stations.next_for(name)])
