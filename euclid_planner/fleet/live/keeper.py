"""What a live fleet tells whoever keeps its record."""

from .orders import Order


class Keeper:
    """This one keeps nothing."""

    trouble = ""  # why the record is behind the fleet

    def qualified(self, outcome: str) -> str:
        """For a caller, who should know if a restart would undo what it has asked for."""
        return f"{outcome}, but that is not recorded: {self.trouble}" if self.trouble else outcome

    def admit(self, order: Order) -> None:
        """Before an errand is taken. Raises JournalError, and the errand is then refused."""

    def note(self, event: str) -> None:
        """After a caller has changed something else, which holds whether it is kept or not."""

    def note_end(self, order: Order) -> None: ...

    def note_progress(self) -> None:
        """In each step, before any robot is asked for its actions."""
