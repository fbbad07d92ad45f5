"""The server's end of the connection to the fleet."""

import asyncio
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from itertools import count
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

from ..calls import URGENT, Answer, Call

IN_FLIGHT = 4  # calls, of the urgent ones and again of the others
MOST_WAITING = 2000  # likewise
Value = TypeVar("Value")


class Refusal(Exception):
    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class FleetLink:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._numbers = connection, count()
        self._futures: dict[int, asyncio.Future[Answer]] = {}
        self._lanes = {is_urgent: asyncio.Semaphore(IN_FLIGHT) for is_urgent in (False, True)}
        self._waiting = Counter[bool]()
        self.changes = 0  # that have been asked for, and answered

    def listen(self) -> None:
        """On a thread of its own, until the fleet has ended."""
        with suppress(EOFError, OSError):
            while answer := self._connection.recv():
                future = self._futures.pop(answer.number)
                future.get_loop().call_soon_threadsafe(_settle, future, answer)

    async def change(self, method: str, *arguments: Any) -> Any:
        """As `ask`. What is read afterwards shows it."""
        value = await self.ask(method, *arguments)
        self.changes += 1
        return value

    async def ask(self, method: str, *arguments: Any) -> Any:
        """Of the `Desk`. Raises Refusal."""
        if self._waiting[is_urgent := method in URGENT] >= MOST_WAITING:
            raise Refusal(429, f"{MOST_WAITING:,} calls are waiting for the fleet: try again")
        self._waiting[is_urgent] += 1
        try:
            async with self._lanes[is_urgent]:
                call = Call(next(self._numbers), method, arguments)
                future = self._futures[call.number] = asyncio.get_running_loop().create_future()
                self._connection.send(call)
                answer = await future
        finally:
            self._waiting[is_urgent] -= 1
        if answer.status != 200:
            raise Refusal(answer.status, answer.value)
        return answer.value


def _settle(future: asyncio.Future[Answer], answer: Answer) -> None:
    if not future.cancelled():
        future.set_result(answer)


class Shared(Generic[Value]):
    """What all clients want is fetched once for all, and kept for so many seconds."""

    def __init__(
        self, link: FleetLink, fetch: Callable[[], Awaitable[Value]], seconds: float
    ) -> None:
        self._link, self._fetch, self._seconds = link, fetch, seconds
        self._lock, self._changes, self._expiry = asyncio.Lock(), -1, 0.0

    async def get(self) -> Value:
        changes = self._link.changes
        async with self._lock:
            if self._changes < changes or time.monotonic() > self._expiry:
                changes, self._value = self._link.changes, await self._fetch()
                self._changes, self._expiry = changes, time.monotonic() + self._seconds
            return self._value
