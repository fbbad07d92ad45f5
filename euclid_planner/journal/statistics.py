"""Errands, waits and where time is lost, counted for each minute."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np

from ..fleet.status import HELD_UP, STALLED
from .frames import Frame

MINUTE = 60.0  # s
INTERVALS = (0.11, 0.125, 0.15, 0.2, 0.3, 0.5, 1.0, inf)  # s
CELL = 4.0  # radii of the largest robot, along a side of a cell of the floor


@dataclass
class Tally:
    seconds: float = 0.0  # for which the fleet ran, on its own clock
    arrived: int = 0
    failed: int = 0
    busy: float = 0.0  # s that robots had errands, summed over them
    lost: float = 0.0  # of those, in which they waited, queued or were stalled
    waits: Counter[str] = field(default_factory=Counter)  # that ended, by their whole seconds
    cells: Counter[str] = field(default_factory=Counter)  # whole s lost, by "x y side" in m


class Statistics:
    def __init__(self, latest: Sequence[tuple[float, str]]) -> None:
        """It goes on with the last of these minutes."""
        self._began, text = latest[-1] if latest else (0.0, "{}")
        self._minute, self.total = _tally_of(text), Tally()  # the total is this process's
        self._waits: dict[str, float] = {}  # the seconds of each that lasts
        self._intervals, self._updates = dict.fromkeys(INTERVALS, 0), (inf, inf)  # first and last

    def note_update(self, real_time: float) -> None:
        first, last = self._updates
        for bound in INTERVALS if last < inf else ():
            self._intervals[bound] += real_time - last <= bound
        self._updates = min(first, real_time), real_time

    def intervals(self) -> tuple[dict[float, int], float]:
        """How many gaps between two updates were no longer than each bound, and their sum in s."""
        first, last = self._updates
        return dict(self._intervals), last - first if last < inf else 0.0

    def note_end(self, has_arrived: bool) -> None:
        for tally in (self._minute, self.total):
            tally.arrived += has_arrived
            tally.failed += not has_arrived

    def add(self, frame: Frame, seconds: float) -> tuple[float, str]:
        """It stands for so long. Returns the row of the minute that it has gone into."""
        robots, side, minute = frame["robots"], CELL * max(frame["robots"]["radius"]), self._minute
        rows = zip(robots["name"], robots["phase"], robots["done"], robots["position"], strict=True)
        losing = {
            name: at for name, phase, done, at in rows if not done and phase in (*HELD_UP, STALLED)
        }
        minute.waits.update(
            str(round(own)) for name, own in self._waits.items() if name not in losing
        )
        self._waits = {name: self._waits.get(name, 0.0) + seconds for name in losing}
        for at in filter(None, losing.values()) if side else ():
            x, y = (round(value / side) * side for value in at[:2])
            minute.cells[f"{x:.9g} {y:.9g} {side:g}"] += round(seconds)
        for tally in (minute, self.total):
            tally.seconds += seconds
            tally.busy += seconds * robots["done"].count(False)
            tally.lost += seconds * len(losing)
        began = frame["time"] // MINUTE * MINUTE
        self._began = self._began or began
        row = self._began, json.dumps(vars(minute), separators=(",", ":"))
        if began != self._began:
            self._began, self._minute = began, Tally()
        return row


def summary(minutes: Iterable[tuple[float, str]]) -> dict[str, Any]:
    """Of these rows, as `GET /api/statistics` has it."""
    tallies, waits, cells = (
        {time: _tally_of(text) for time, text in minutes},
        Counter[str](),
        Counter[str](),
    )
    for tally in tallies.values():
        waits.update(tally.waits)
        cells.update(tally.cells)
    seconds, arrived, failed, busy, lost = (
        sum(getattr(one, key) for one in tallies.values())
        for key in ("seconds", "arrived", "failed", "busy", "lost")
    )
    lengths = np.repeat(list(map(int, waits)), list(waits.values()))
    ranks = np.percentile(lengths, [50, 95, 100]).round(1).tolist() if waits else [None] * 3
    return {
        "seconds": seconds,
        "arrived": arrived,
        "failed": failed,
        "errands_per_hour": 3600 * arrived / seconds if seconds else None,
        "share_lost": lost / busy if busy else None,
        "waits": {
            "count": len(lengths),
            **dict(zip(("median", "p95", "longest"), ranks, strict=True)),
        },
        "minutes": [
            {"time": time, "arrived": one.arrived, "busy": one.busy, "lost": one.lost}
            for time, one in tallies.items()
        ],
        "cells": [[*map(float, cell.split()), own] for cell, own in cells.items()],
    }


def _tally_of(text: str) -> Tally:
    own = json.loads(text)
    return Tally(**own | {key: Counter(own.get(key)) for key in ("waits", "cells")})
