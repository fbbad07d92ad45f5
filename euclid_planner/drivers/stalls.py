"""Who has stalled, and for how long."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from ..traffic.reservation.reservations import Reservations
from ..traffic.routing.forecast import BLOCKING
from .moment import Moment

RETRIES = 2  # updates in which a robot is off its command or unseen, before it counts as stalled
OUT_OF_SERVICE = BLOCKING + 1  # s


class Stalls(NamedTuple):
    misses: Ints  # (k,) updates off its command, since it last drove one
    lost: Floats  # (k,) for how long it has been stalled since then, in s
    anchors: Floats  # (k, d) where it was last off, or NaN

    @classmethod
    def of(cls, count: int, dimension: int) -> "Stalls":
        return cls(np.zeros(count, np.int64), np.zeros(count), np.full((count, dimension), np.nan))

    def note(
        self,
        reservations: Reservations,
        moment: Moment,
        positions: Floats,
        is_own: Flags,
        is_off: Flags,
        is_done: Flags,
        is_out: Flags,
    ) -> Flags:
        """Set `Progress.stalled_since`, and void stalled robots' claims. Returns who drives again.

        That is for the robots of one driver. A stall ends when a robot has driven further than
        noise explains. It pauses while a robot `is_done`: it stands at the end of its corridor,
        with no command left to disobey. One that `is_out` of service counts as stalled for just so
        long that others go round it, and never for so long that an errand fails.
        """
        paths, progress = reservations.paths, reservations.progress
        was_stalled, is_off = is_own & (progress.stalled_since < np.inf), is_own & is_off
        moved = np.linalg.norm(positions - self.anchors, axis=1)
        drives = ~is_off & (moved > 2 * reservations.traits.scales.tolerance)
        self.misses[:] = (self.misses + is_off) * ~(drives | (is_done & ~is_off))
        self.lost[:] = (self.lost + moment.elapsed * was_stalled) * ~(drives | is_out)
        is_stalled = (self.misses >= RETRIES) | (is_own & is_out)
        since = np.where(is_stalled, moment.time - self.lost - OUT_OF_SERVICE * is_out, np.inf)
        progress.stalled_since[is_own] = since[is_own]
        paths.is_void[is_stalled & ~was_stalled] = True
        self.anchors[drives] = np.nan
        is_anchored = is_off & ~progress.is_unseen
        self.anchors[is_anchored] = positions[is_anchored]
        is_gone = progress.is_unseen & np.isnan(self.anchors[:, 0])
        self.anchors[is_gone] = paths.bodies[is_gone]
        return np.asarray(drives)
