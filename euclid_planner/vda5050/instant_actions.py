"""One vehicle's instant actions. Any may be lost, so each is asked for until it is heeded."""

from collections import deque
from collections.abc import Iterator
from math import inf

from ..fleet.live.path_link import is_due
from .channel import Channel
from .orders import instant_action
from .states import CANCEL, FAILED, FINISHED, IN_CONTROL, INTERVENED, State

PAUSE, UNPAUSE, CLEAR = "startPause", "stopPause", "clearInstantActions"
REPEAT = 1.0  # s
AFTER_FAILURE = 5.0  # s, as each attempt stays in the vehicle's state
SETTLING = 2.0  # s that a vehicle may take over a message, before its state shows that
UNANSWERED = 5.0  # s of states, after which no order of an earlier master control is expected
MOST_LISTED = 20  # that a vehicle of version 3.0 is left to keep
REMEMBERED = 16


class InstantActions:
    """`names` gives text that no other action of the vehicle has had."""

    def __init__(self, channel: Channel, names: Iterator[str]) -> None:
        self._channel, self._names = channel, names
        self._latest: dict[str, tuple[str, float]] = {}  # by type: its id, and when it was sent
        self._since_order: deque[str] = deque(maxlen=REMEMBERED)
        self._ordered = -inf  # when the last order was sent, in s
        self._first_heard = inf  # when the first state came
        self._is_answered = False  # an action that was sent after that order has been
        self._has_paused = False  # by its answers, for a vehicle that does not say
        self._may_have_resumed = False  # whatever its last state says
        self.may_unpause = False  # as the pause is ours, or an operator has asked for that
        self.is_flushed = False  # no order can be on its way to the vehicle

    @property
    def is_paused(self) -> bool:
        state = self._channel.state
        return self._has_paused if state is None or state.is_paused is None else state.is_paused

    @property
    def stands_paused(self) -> bool:
        return self.is_paused and not self._may_have_resumed

    def note_order(self, now: float) -> None:
        """One has been sent. Once an action that follows it is answered, it has come or is lost."""
        self.is_flushed, self._is_answered, self._ordered = False, False, now
        self._since_order.clear()

    def note(self, now: float, state: State) -> None:
        self._first_heard = min(self._first_heard, now)
        self._is_answered |= not state.keeps_orders or any(map(state.answer_to, self._since_order))
        self._is_answered |= self._ordered == -inf and now - self._first_heard >= UNANSWERED
        self.is_flushed |= self._is_answered and is_due(now, self._ordered, SETTLING)
        if kinds := self._latest.keys() & {PAUSE, UNPAUSE}:
            kind = max(kinds, key=self._sent)
            answer = state.answer_to(self._latest[kind][0])
            if answer and answer.status == FINISHED:
                self._has_paused = kind == PAUSE
            is_settled = answer.is_over if answer else is_due(now, self._sent(kind), SETTLING)
            self._may_have_resumed &= not is_settled
            self.may_unpause &= self.is_paused or not is_settled

    def resume(self) -> None:
        """As an operator wants, whoever has paused it. One that does not say may be paused."""
        self._has_paused = True
        self.may_unpause |= self.is_paused

    def ask(self, kind: str, now: float, period: float = REPEAT) -> None:
        """Unless that has been done lately, or the vehicle's mode forbids it."""
        state, name = self._channel.state, self._latest.get(kind, ("", 0))[0]
        if state and state.mode not in (*IN_CONTROL, *[INTERVENED] * (kind == CANCEL)):
            return
        if state and name and (answer := state.answer_to(name)):
            if not answer.is_over and kind in (CANCEL, PAUSE):
                return
            period = max(period, AFTER_FAILURE * (answer.status == FAILED))
        if is_due(now, self._sent(kind), period):
            name = f"{kind}-{next(self._names)}"
            self._latest[kind] = name, now
            self._since_order.append(name)
            self._channel.send("instantActions", instant_action(self._channel.version, name, kind))

    def step(self, now: float, state: State, is_pause_wanted: bool, has_order: bool) -> None:
        """Pause a vehicle or let it go on, and keep its list of instant actions short."""
        is_last_pause = self._sent(PAUSE) > self._sent(UNPAUSE)
        if is_pause_wanted and has_order and not self.stands_paused:
            self.may_unpause = True
            self.ask(PAUSE, now, REPEAT * is_last_pause)
        elif not is_pause_wanted and self.is_paused and self.may_unpause:
            self._may_have_resumed = True
            self.ask(UNPAUSE, now, REPEAT * (not is_last_pause))
        if len(state.instant_actions) > MOST_LISTED and self.is_flushed:
            self.ask(CLEAR, now, AFTER_FAILURE)

    def _sent(self, kind: str) -> float:
        return self._latest[kind][1] if kind in self._latest else -inf
