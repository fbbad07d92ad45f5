"""What one vehicle is sent, so that it drives its path and does its actions.

One order or update is in flight at a time, and is repeated until the vehicle's state shows it. If
the vehicle rejects one or loses its order, it is recalled: its order is cancelled, and it starts
afresh from where it then stands.
"""

import secrets
from itertools import count
from math import inf

import numpy as np

from ..drivers.path import ReleasedPath
from ..fleet.live.path_link import SILENCE, PathLink, is_due
from ..fleet.live.sightings import Sighting
from ..model.vehicles import Vehicle
from .broker import Broker
from .channel import Channel
from .instant_actions import REPEAT, InstantActions
from .orders import Order, OrderWriter
from .states import CANCEL, IN_CONTROL, STATE_REQUEST, Error, State
from .verdicts import actions_outcome, rejection_of, trouble_of

IDLE_SILENCE = 35.0  # s: a vehicle to which nothing happens need send its state only every 30 s
LATE = 1.3  # s after which a vehicle that may be moving is asked where it is
OVERDUE = 5.0  # s after which one with an order is asked for its state,
EASING = 0.1  # or this share of the time for which that is unchanged, as requests pile up in it
BACK_OFF = (1.0, 2.0, 60.0)  # s after each rejection in a row. With the last, its errand fails
IGNORED = 2  # repeats, after which even an error that is older than an order counts against that
PATIENCE = 30.0  # s for a vehicle to take its actions on


class VehicleLink(PathLink):
    def __init__(self, broker: Broker, vehicle: Vehicle, tolerance: float) -> None:
        super().__init__()
        self._broker, self._map_id, self._tolerance = broker, vehicle.map_id, tolerance
        self._channel, token = Channel(broker, vehicle), secrets.token_hex(4)
        self._names = (f"{token}-{number}" for number in count())
        self._instants = InstantActions(self._channel, self._names)
        self._order: Order | None = None  # the latest that it has taken, until it has finished
        self._pending: Order | None = None
        self._before: State | None = None  # when that was first sent
        self._ignored = 0  # times that it was sent again, though a state had come meanwhile
        self._reached = 0  # the number of the point on which its last order has ended
        self._rejections, self._must_leave_charger = 0, False
        # In s: now, and when each of these last was.
        self._now = self._sent = self._rejected = self._moved = self._stood = -inf
        self._changed = self._unasked = self._uncancelled = -inf

    @property
    def is_busy(self) -> bool:
        has_more = self.path is not None and self.path.last > self._reached
        return bool(has_more or self.actions or self._order or self._pending)

    @property
    def is_blank(self) -> bool:
        state, has_pose = self._channel.state, self._channel.posed >= self._moved
        return bool(
            state
            and state.is_idle
            and not state.is_driving
            and has_pose
            and self._instants.is_flushed
        )

    @property
    def is_ready(self) -> bool:
        state, pause = self._channel.state, BACK_OFF[self._rejections - 1] * bool(self._rejections)
        is_willing = is_due(self._now, self._rejected, pause) and not self._must_leave_charger
        return bool(self.is_blank and state and state.mode in IN_CONTROL and is_willing)

    def look(self, now: float, odometry: Sighting | None) -> Sighting | None:
        channel, before, self._now = self._channel, self._channel.state, now
        self.notes += channel.read(now)
        if (state := channel.state) and state is not before:
            if not before or before.has_way or before.is_driving:
                self._moved = now  # so an earlier pose does not say where it stands
            if not before or before.gist != state.gist:
                self._changed = now
            self._note(state, was_away=not before)
        if not self._may_move():
            self._stood = now
        pose, is_ours = channel.pose, self._instants.may_unpause or self.is_paused
        is_held = self._instants.is_paused and not is_ours
        self.trouble = trouble_of(self._broker, channel, self._map_id, is_held)
        if not (state and state.is_cancelling and self._instants.is_paused):
            self._uncancelled = now
        elif now - self._uncancelled > OVERDUE:  # as one that stops only on nodes cannot
            self.trouble = "does not end its order while it is paused: take it over by hand"
        if not (state and pose and pose.is_localized and pose.map_id == self._map_id):
            return None
        is_old = is_due(now, channel.posed, IDLE_SILENCE)
        if is_old or now - max(channel.posed, self._stood) > SILENCE:
            return None
        return Sighting(np.array([pose.x, pose.y, 0.0]), np.zeros(3), pose.theta)

    def step(self, now: float, sighting: Sighting | None) -> None:
        is_waiting = self.actions and not (self._order or self.is_paused)
        self._unasked = self._unasked if is_waiting else now
        if now - self._unasked > PATIENCE:
            self.recall(f"it has not taken them on for {PATIENCE:g} s")
        if state := self._channel.state:
            self._command(now, state, is_seen=sighting is not None)
        if self._is_overdue(now):
            self._instants.ask(STATE_REQUEST, now)

    def recall(self, reason: str = "its order was withdrawn") -> None:
        super().recall(reason)
        self._order = self._pending = None

    def begin(self) -> None:
        super().begin()
        self._reached = 0

    def retry(self, is_resumed: bool) -> None:
        self._rejections = 0
        if is_resumed:
            self._instants.resume()

    def close(self) -> None:
        self._channel.close()

    def _command(self, now: float, state: State, is_seen: bool) -> None:
        instants = self._instants
        instants.step(now, state, self.is_paused, not (state.is_idle and instants.is_flushed))
        self._must_leave_charger &= state.is_charging
        if self._must_leave_charger:
            instants.ask("stopCharging", now)
        if self.is_recalled:
            if not state.is_idle and not (self.may_finish and not instants.is_paused):
                instants.ask(CANCEL, now)
        elif is_seen and state.mode in IN_CONTROL and not (self.is_paused or state.hold):
            self._send(now, state)

    def _may_move(self) -> bool:
        state = self._channel.state
        if not state or state.is_driving:
            return True
        is_held = state.hold or self._instants.stands_paused or state.mode not in IN_CONTROL
        return (state.has_way or not self._instants.is_flushed) and not is_held

    def _is_overdue(self, now: float) -> bool:
        """Whether it must be asked for its state."""
        channel = self._channel
        if not channel.state or (self.is_recalled and not self._instants.is_flushed):
            return True
        if now - max(channel.posed, self._stood) > LATE:
            return True
        is_awaited = not self.is_blank if self.is_recalled else self.is_busy and not self.is_paused
        if is_awaited:
            period = min(max(OVERDUE, EASING * (now - self._changed)), IDLE_SILENCE - SILENCE)
            return is_due(now, max(channel.stated, self._changed), period)
        return is_due(now, channel.stated, IDLE_SILENCE - SILENCE)

    def _send(self, now: float, state: State) -> None:
        if self._pending is None and (path := self.path):
            self._pending, self._before, self._ignored = self._next(state, path), state, 0
            self._changed = now if self._pending else self._changed
        elif is_due(now, self._sent, REPEAT):
            self._ignored += self._channel.stated > self._sent
        else:
            return
        if self._pending:
            self._sent = now
            self._instants.note_order(now)
            self._channel.send("order", self._pending.body)

    def _next(self, state: State, path: ReleasedPath) -> Order | None:
        writer = OrderWriter(self._channel.version, self._map_id, self._tolerance)
        order = self._order
        if (order.last if order else self._reached) < path.first:
            self.recall()  # it has driven on by itself
        elif order:
            return writer.update(order, path) if path.last > order.last else None
        elif state.is_idle and path.last > self._reached:
            return writer.order(next(self._names), path, self._reached)
        elif state.is_idle and self.actions:
            return writer.actions(next(self._names), path, self.actions)
        return None

    def _note(self, state: State, was_away: bool) -> None:
        self._instants.note(self._now, state)
        if self._pending and self._before:
            self._await(self._pending, self._before, state, was_away)
        if self.is_recalled:
            return
        if not state.keeps_orders:
            self.recall("it was taken out of automatic mode")
        elif self._order:
            self._follow(self._order, state)
        elif state.has_way:
            self._lose("has an order that is not ours")

    def _await(self, pending: Order, before: State, state: State, was_away: bool) -> None:
        known = before.errors if self._ignored < IGNORED else ()
        may_have_restarted = state.order != before.order or (was_away and not state.order)
        if (state.order, state.update) == (pending.name, pending.update):
            self._order, self._pending, self._rejections = pending, None, 0
            self._instants.is_flushed = True
        elif error := rejection_of(pending, state, known):
            self._take_rejection(state, error)
        elif pending.actions and may_have_restarted:  # so it may have done them
            self._lose("has lost its order")

    def _follow(self, order: Order, state: State) -> None:
        if state.order != order.name or (state.is_idle and state.sequence != order.sequence):
            self._lose("has lost its order")
        elif order.actions and self.actions:
            self.outcome = actions_outcome(order, state)
            self.actions = self.actions if self.outcome is None else ()
        if self._order and state.is_idle and not self._pending:
            self._order, self._reached = None, order.last

    def _lose(self, what: str) -> None:
        self.notes.append(f"{what}, and starts afresh")
        self.recall(f"it {what}")

    def _take_rejection(self, state: State, error: Error) -> None:
        words, was_acting = f"rejects its order with {error}", bool(self.actions)
        self._rejected, self._must_leave_charger = self._now, state.is_charging
        self._rejections = min(self._rejections + (not was_acting), len(BACK_OFF))
        if self._rejections == len(BACK_OFF):
            self.fault = words
        elif not was_acting:
            self.notes.append(words)
        self.recall(f"it {words}")
