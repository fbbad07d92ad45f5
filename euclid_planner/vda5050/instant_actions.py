"""One vehicle's instant actions. Any may be lost, so each is asked for until it is heeded."""

from collections import deque
from collections.abc import Iterator
from math import inf

from ..fleet.live.path_link import is_due
from .channel import Channel
from .orders import instant_action
from .states import FAILED, FINISHED, IN_CONTROL, INTERVENED, State

CANCEL, PAUSE, UNPAUSE = "cancelOrder", "startPause", "stopPause"
CLEAR = "clearInstantActions"
REPEAT = 1.0  # s
AFTER_FAILURE = 5.0  # s, as each attempt stays in the vehicle's state
SETTLING = 2.0  # s after which a state shows whether a pause was taken
MOST_LISTED = 20  # that a vehicle of version 3.0 is left to keep
REMEMBERED = 16


class InstantActions:
    """`names` gives text that no other action of the vehicle has had."""

    def __init__(self, channel: Channel, names: Iterator[str]) -> None:
        self._channel, self._names = channel, names
        self._latest: dict[str, tuple[str, float]] = {}  # by type: its id, and when it was sent
        self._since_order: deque[str] = deque(maxlen=REMEMBERED)
        self._has_paused = False  # by its answers, for a vehicle that does not say
        self.may_unpause = False  # as the pause is ours, or an operator has asked for that
        self.is_flushed = True  # no order can be on its way to the vehicle

    @property
    def is_paused(self) -> bool:
        state = self._channel.state
        return self._has_paused if state is None or state.is_paused is None else state.is_paused

    def note_order(self) -> None:
        """One has been sent. Once an action that follows it is answered, it has come or is lost."""
        self.is_flushed = False
        self._since_order.clear()

    def note(self, state: State) -> None:
        self.is_flushed |= any(map(state.answer_to, self._since_order))
        for kind in sorted(self._latest.keys() & {PAUSE, UNPAUSE}, key=self._sent):
            if (answer := state.answer_to(self._latest[kind][0])) and answer.status == FINISHED:
                self._has_paused = kind == PAUSE

    def ask(self, kind: str, now: float, period: float = REPEAT) -> None:
        """Unless that has been done lately, or the vehicle's mode forbids it."""
        state, name = self._channel.state, self._latest.get(kind, ("", 0))[0]
        if state and state.mode not in (*IN_CONTROL, *[INTERVENED] * (kind == CANCEL)):
            return
        if state and name and (answer := state.answer_to(name)):
            if not answer.is_over and kind == CANCEL:
                return
            period = max(period, AFTER_FAILURE * (answer.status == FAILED))
        if is_due(now, self._sent(kind), period):
            name = f"{kind}-{next(self._names)}"
            self._latest[kind] = name, now
            self._since_order.append(name)
            self._channel.send("instantActions", instant_action(self._channel.version, name, kind))

    def step(self, now: float, state: State, is_pause_wanted: bool, has_order: bool) -> None:
        """Pause a vehicle or let it go on, and keep its list of instant actions short."""
        if is_pause_wanted:
            if has_order and not self.is_paused:
                self.may_unpause = True
                self.ask(PAUSE, now, REPEAT * (self._sent(PAUSE) > self._sent(UNPAUSE)))
        elif self.is_paused and self.may_unpause:
            self.ask(UNPAUSE, now, REPEAT * (self._sent(UNPAUSE) > self._sent(PAUSE)))
        elif is_due(self._channel.stated, self._sent(PAUSE), SETTLING) and is_due(
            now, self._sent(PAUSE), SETTLING
        ):
            self.may_unpause = False
        if len(state.instant_actions) > MOST_LISTED and self.is_flushed:
            self.ask(CLEAR, now, AFTER_FAILURE)

    def _sent(self, kind: str) -> float:
        return self._latest[kind][1] if kind in self._latest else -inf
