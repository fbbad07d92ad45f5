"""A simulated fleet with a journal, on a clock of the test's own."""

import shutil

from euclid_planner.console.fleets import PERIOD, SimulatedFleet
from euclid_planner.journal import Recorder


class Recorded:
    def __init__(self, mission, path):
        self.mission, self.path, self.log, self.now = mission, path, [], 1000.0
        self._start()

    def _start(self):
        self.recorder = Recorder(self.path, self.mission, self.log.append, self.log.append)
        self.fleet = SimulatedFleet(self.recorder)
        self.recorder.restore(self.fleet)

    def crash(self):
        """Goes on from a copy of the files as they are, as if its process had been killed."""
        after = self.path.with_name(f"{self.path.name}+")
        for ending in ("", "-wal"):
            shutil.copy(f"{self.path}{ending}", f"{after}{ending}")
        self.recorder.database.close()
        self.path = after
        self._start()

    def restart(self):
        self.close()
        self._start()

    def close(self):
        self.recorder.close()

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            self.now += PERIOD
            self.fleet.update(self.now)
            self.recorder.sample(self.now)

    def until(self, condition, within=120):
        end = self.now + within
        while not condition():
            assert self.now < end, (self.log, self.fleet.statuses())
            self.run(PERIOD)

    def finish(self, name):
        """Returns why its errand has failed, or None."""
        self.until(lambda: self.fleet.orders[name].is_done)
        return self.fleet.orders[name].error and str(self.fleet.orders[name].error)

    def position(self, name):
        return self.fleet.last_seen[name].position[:2]
