"""Robots that do exactly as the coordinator tells them."""

from euclid_planner import Mission, Update

PERIOD = 0.1  # s between two updates, and until a command arrives


class IdealFleet:
    def __init__(self, mission: Mission) -> None:
        self.positions = mission.formations[0].copy()
        self._rows = {name: row for row, name in enumerate(mission.names)}
        self._commands: dict = {}

    def obey(self, update: Update) -> None:
        self._commands |= update.commands

    def drive_until(self, time: float) -> None:
        for name, (start, command) in list(self._commands.items()):
            self.positions[self._rows[name]] = command.at(time - start)
            if time >= start + command.times[-1]:
                del self._commands[name]
