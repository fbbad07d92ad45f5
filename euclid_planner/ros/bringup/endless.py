"""Keeps a running coordinator's fleet busy."""

from collections.abc import Iterator

from euclid_planner_interfaces.msg import ErrandState

from ...fleet.stations import Stations
from ...fleet.status import OUT_OF_WORK
from ..client import Client


def endless_errands(client: Client, stations: Stations) -> Iterator[ErrandState]:
    """Send each robot that is idle to another station, and yield the errands as they end.

    An errand that somebody else has sent is left alone until it is done.
    """
    sent: dict[str, int] = {}
    while True:
        for name, state in client.errands().items():
            is_stale = 0 < state.errand < sent.get(name, 0)
            is_free = state.done and state.phase not in OUT_OF_WORK
            if name in stations.names and is_free and not is_stale:
                if state.errand and name in sent:
                    yield state
                sent[name] = client.send(name, [stations.next_for(name)])
