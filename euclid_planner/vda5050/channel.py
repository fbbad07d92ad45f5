"""One vehicle's topics and headers, and the latest that it has said."""

import json
import re
from collections import Counter
from datetime import datetime, timezone
from math import inf

from .._util.wording import listing
from ..errors import InputError
from ..fleet.live.path_link import is_due
from ..model.vehicles import VERSIONS, Vehicle
from .broker import LARGEST, Broker, Message
from .orders import Json
from .states import STARTUP, Pose, State, connection_of, document_of, in_words, pose_of, state_of

# The first levels of the topics that a vehicle may have, with its major version.
PREFIXES = (("uagv", "2"), ("vda5050", "3"), ("uagv", "3"))
HEARD = ("state", "visualization", "connection")
COMPLAINT_PERIOD = 10.0  # s between two notes on what cannot be read
_VERSION = re.compile(r"v?([0-9])(?:\.([0-9]{1,4}))?(?:\.([0-9]{1,4}))?", re.I)


class Channel:
    """It answers on the topics on which the vehicle speaks, and in the version that it reports."""

    def __init__(self, broker: Broker, vehicle: Vehicle) -> None:
        self._broker, self._vehicle = broker, vehicle
        self._address = f"{vehicle.manufacturer}/{vehicle.serial_number}"
        prefixes = [
            f"{vehicle.interface_name or interface}/v{major}"
            for interface, major in PREFIXES
            if vehicle.version[:1] in ("", major)
        ]
        self._topics = [f"{one}/{self._address}/{end}" for one in {*prefixes} for end in HEARD]
        self._prefix, self._reported = prefixes[0], ""
        self._headers: Counter[str] = Counter()
        self._session, self._complained = 0, -inf
        self.connection = ""  # what it has said of that, unless a state has come since
        self.state: State | None = None  # None while a newer one may have been missed
        self.pose: Pose | None = None
        self.stated = self.posed = -inf  # when those came, in s
        broker.listen(self._topics)

    @property
    def version(self) -> str:
        """Of those that we speak."""
        full = self._full_version()
        return "3.0" if full[0] == "3" else "2.0" if full.startswith("2.0.") else "2.1"

    def read(self, now: float) -> list[str]:
        """Take in what has come. Returns what is wrong with any of it, now and then."""
        faults, session = [], self._broker.session
        if session != self._session:
            self._session, self.state, self.pose = session, None, None
        for message in self._broker.take(self._topics):
            try:
                self._take(message, now)
            except InputError as error:
                faults.append(f"has sent a {message.topic.split('/')[-1]} that is ignored: {error}")
        if not session:
            self.state = self.pose = None
        if not (faults and is_due(now, self._complained, COMPLAINT_PERIOD)):
            return []
        self._complained = now
        return faults

    def send(self, subtopic: str, body: Json) -> None:
        stamp = datetime.now(timezone.utc).isoformat(timespec="milliseconds")
        header = {
            "headerId": self._headers[subtopic] % 2**32,
            "timestamp": stamp.replace("+00:00", "Z"),
            "version": self._full_version(),
            "manufacturer": self._vehicle.manufacturer,
            "serialNumber": self._vehicle.serial_number,
        }
        self._headers[subtopic] += 1
        self._broker.publish(
            f"{self._prefix}/{self._address}/{subtopic}", json.dumps(header | body)
        )

    def close(self) -> None:
        self._broker.ignore(self._topics)

    def _full_version(self) -> str:
        return self._vehicle.version or self._reported or f"{self._prefix[-1]}.0.0"

    def _take(self, message: Message, now: float) -> None:
        prefix, subtopic = message.topic.rsplit(f"/{self._address}/", 1)
        if message.size > LARGEST:
            raise InputError(f"it has {message.size:,} bytes, and the limit is {LARGEST:,}")
        if not message.size or (message.is_retained and subtopic != "connection"):
            return  # an empty one only clears the topic, and one that was kept may be of any age
        document = document_of(message.payload)
        if subtopic == "visualization":
            self._note_pose(pose_of(document), now)
        elif subtopic == "state":
            state = state_of(document)
            self._reported = self._vehicle.version or _spoken(state.version, prefix[-1])
            self.state, self.stated, self.connection, self._prefix = state, now, "", prefix
            self._note_pose(state.pose, now)
        elif (connection := connection_of(document)) == "ONLINE":
            self.connection, self._prefix = "", self._prefix if self.state else prefix
        elif prefix == self._prefix or not self.state:
            self.connection, self.state, self.pose = connection, None, None

    def _note_pose(self, pose: Pose | None, now: float) -> None:
        if self.state and self.state.mode == STARTUP:  # in which nothing that it says need be true
            self.pose = None
        elif pose:
            self.pose, self.posed = pose, now


def _spoken(reported: str, major: str) -> str:
    """A whole version. Where a vehicle gives none, that of its topic. Raises InputError."""
    if not (parts := _VERSION.match(reported)):
        return f"{major}.0.0"
    if parts[1] not in {one[0] for one in VERSIONS}:
        raise InputError(f"its version is {in_words(reported)}, not {listing(VERSIONS, 'or')}")
    return ".".join(parts.groups("0"))
