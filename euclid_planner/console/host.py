"""The fleet's side of the console: it starts the server, and answers that in its spare time."""

import os
import pickle
import secrets
import socket
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from multiprocessing.connection import Connection
from queue import SimpleQueue

from ..errors import EuclidError, InputError, JournalError, UnknownRobot
from . import TOKEN_VARIABLE
from .calls import URGENT, Answer, Call
from .desk import Desk

PACKAGES = ("fastapi", "uvicorn", "prometheus_client")
SHARE, BURST = 0.3, 0.03  # of real time that calls may take, and s of them in a row
RESERVE = 0.03  # s before an update, in which no call is begun,
STARVED = 0.3  # unless none has been for so long
RESTART = 2.0  # s between two starts of the server, at least
BACKLOG = 1024  # connections


class Console:
    """Raises InputError. A port of 0 takes any that is free."""

    def __init__(self, desk: Desk, host: str, port: int, warn: Callable[[str], None]) -> None:
        if missing := [name for name in PACKAGES if not find_spec(name)]:
            raise InputError(
                f"the console needs {missing[0]}: pip install 'euclid_planner[console]'"
            )
        given = os.environ.get(TOKEN_VARIABLE, "").strip()
        if not (given.isascii() and given.isprintable()):
            raise InputError(f"{TOKEN_VARIABLE} must be printable ASCII, as it goes into a header")
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._socket = socket.create_server((host, port), family=family, backlog=BACKLOG)
        except (OSError, OverflowError) as error:
            raise InputError(f"the console cannot listen on {host}, port {port}: {error}") from None
        self._desk, self._warn, self._token = desk, warn, given or secrets.token_urlsafe(24)
        url = f"http://{f'[{host}]' if ':' in host else host}:{self._socket.getsockname()[1]}/"
        ending = f" and takes the token in {TOKEN_VARIABLE}" if given else f"#token={self._token}"
        self.greeting = f"the console is at {url}{ending}"
        self.has_calls = threading.Event()
        self._credit, self._credited, self._answered = BURST, time.monotonic(), 0.0
        self._server = _Server(self._socket, self._token, self.has_calls)

    def answer(self, spare: float) -> None:
        """As many calls as there is time for. The next update is due in so many seconds."""
        now, server = time.monotonic(), self._server
        self.has_calls.clear()
        self._credit = min(self._credit + SHARE * (now - self._credited), BURST)
        self._credited, until = now, now + spare - RESERVE
        while calls := server.urgent or server.ordinary:
            is_due = now < until or now > self._answered + STARVED
            if not (is_due and (self._credit > 0 or calls is server.urgent)):
                break
            server.send(self._answer_to(calls.popleft()))
            self._answered = time.monotonic()
            self._credit, now = max(self._credit - (self._answered - now), -STARVED), self._answered
        if server.process.poll() is not None and now > server.started + RESTART:
            self._warn("the console's server has ended, and is started again")
            server.close()
            self._server = _Server(self._socket, self._token, self.has_calls)

    def close(self) -> None:
        self._server.close()
        self._socket.close()

    def _answer_to(self, call: Call) -> Answer:
        """Whatever goes wrong, the fleet goes on."""
        try:
            return Answer(call.number, 200, getattr(self._desk, call.method)(*call.arguments))
        except JournalError as error:
            return Answer(call.number, 507, str(error))
        except EuclidError as error:
            return Answer(call.number, 404 if isinstance(error, UnknownRobot) else 422, str(error))
        except Exception as error:
            self._warn(traceback.format_exc())
            return Answer(call.number, 500, f"{type(error).__name__}: {error}")


class _Server:
    """Its process, and two threads that do the waiting. It has few calls in flight at a time."""

    def __init__(self, listener: socket.socket, token: str, has_calls: threading.Event) -> None:
        self.urgent, self.ordinary, self.started = deque[Call](), deque[Call](), time.monotonic()
        self._answers: SimpleQueue[bytes] = SimpleQueue()
        own, theirs = socket.socketpair()
        with theirs:
            files = listener.fileno(), theirs.fileno()
            self.process = subprocess.Popen(
                [sys.executable, "-m", f"{__package__}.web", *map(str, files)],
                pass_fds=files,
                env=os.environ | {TOKEN_VARIABLE: token},
                stdin=subprocess.DEVNULL,
                start_new_session=True,  # so that Ctrl-C is the fleet's to act on
            )
        self._connection = Connection(own.detach())
        threading.Thread(target=self._read, args=[has_calls], daemon=True).start()
        threading.Thread(target=self._write, daemon=True).start()

    def send(self, answer: Answer) -> None:
        self._answers.put(pickle.dumps(answer))

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._answers.put(b"")

    def _read(self, has_calls: threading.Event) -> None:
        with suppress(EOFError, OSError):
            while call := self._connection.recv():
                (self.urgent if call.method in URGENT else self.ordinary).append(call)
                has_calls.set()

    def _write(self) -> None:
        with suppress(OSError):
            while answer := self._answers.get():
                self._connection.send_bytes(answer)
