"""The connection to an MQTT broker. It has a thread of its own, and comes back by itself."""

import secrets
import sys
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..errors import InputError
from .access import Access

LARGEST = 1_000_000  # bytes of a message
KEEP_ALIVE = 5  # s
LONGEST_PAUSE = 4  # s between two attempts to connect. It doubles from 1 s


class Message(NamedTuple):
    topic: str
    size: int
    payload: bytes  # empty if it is over `LARGEST`
    is_retained: bool


class Broker:
    """Raises InputError for a bad URL or secret, and without paho-mqtt."""

    def __init__(self, url: str) -> None:
        try:
            from paho.mqtt import client as mqtt
        except ImportError:
            advice = "install python3-paho-mqtt, or pip install 'euclid_planner[vda5050]'"
            raise InputError(f"VDA 5050 needs paho-mqtt: {advice}") from None
        self.access, self._lock = Access.of(url), threading.Lock()
        self._boxes: dict[str, dict[str, Message]] = {}  # by topic; several share one
        self._explain = mqtt.connack_string
        self.session = 0  # the number of the present connection, or 0 while there is none
        self._sessions, self.trouble = 0, ""  # why there is none, once that is known
        # Debian and Ubuntu have paho 1, and PyPI has paho 2.
        api = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []
        client: Any = mqtt.Client(*api, client_id=f"euclid{secrets.token_hex(8)}")  # type: ignore[arg-type,misc]
        if self.access.user:
            client.username_pw_set(self.access.user, self.access.password or None)
        if self.access.tls:
            client.tls_set_context(self.access.tls)
        client.on_connect, client.on_connect_fail = self._on_connect, self._on_failure
        client.on_message, client.on_disconnect = self._on_message, self._on_disconnect
        client.reconnect_delay_set(1, LONGEST_PAUSE)
        self._client, client.loop_forever = client, partial(self._loop, client.loop_forever)
        client.connect_async(self.access.host, self.access.port, KEEP_ALIVE)
        client.loop_start()

    def listen(self, topics: Sequence[str]) -> None:
        """`take` gives what has come on any of them."""
        shared: dict[str, Message] = {}
        with self._lock:
            self._boxes |= dict.fromkeys(topics, shared)
        self._client.subscribe([(topic, 0) for topic in topics])

    def ignore(self, topics: Sequence[str]) -> None:
        with self._lock:
            for topic in topics:
                del self._boxes[topic]
        self._client.unsubscribe(list(topics))

    def take(self, topics: Sequence[str]) -> list[Message]:
        """The latest message of each, the oldest first. So no flood can fill the memory."""
        with self._lock:
            messages = list((box := self._boxes[topics[0]]).values())
            box.clear()
        return messages

    def publish(self, topic: str, payload: str) -> None:
        """It is dropped while there is no connection, so that nothing comes late."""
        if self.session:
            self._client.publish(topic, payload)

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def _loop(self, loop: Callable[..., object], **options: object) -> None:
        """On the connection's thread, which in paho 1 would end with an error of TLS."""
        while True:
            try:
                loop(**options)
                return
            except OSError:
                self.session = 0
                self._on_failure()
                time.sleep(LONGEST_PAUSE)
                self._client.connect_async(self.access.host, self.access.port, KEEP_ALIVE)

    def _on_connect(self, client: Any, _: None, __: object, code: Any, *___: object) -> None:
        if code != 0:
            self.trouble = f"{self.access} refuses us: {self._explain(code)}"
            return
        with self._lock:
            topics = [(topic, 0) for topic in self._boxes]
        if topics:
            client.subscribe(topics)
        self._sessions += 1
        self.session, self.trouble = self._sessions, ""

    def _on_failure(self, *_: object) -> None:
        """It is called while the error is being handled."""
        self.trouble = f"{self.access} cannot be reached: {sys.exc_info()[1]}"

    def _on_disconnect(self, *_: object) -> None:
        self.session, self.trouble = 0, self.trouble or f"{self.access} has ended the connection"

    def _on_message(self, _: object, __: None, message: Any) -> None:
        topic, size = message.topic, len(message.payload)
        payload = message.payload if size <= LARGEST else b""
        with self._lock:
            if (box := self._boxes.get(topic)) is not None:
                box.pop(topic, None)
                box[topic] = Message(topic, size, payload, bool(message.retain))
