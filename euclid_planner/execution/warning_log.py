"""What a caller should know, whether its request succeeds or fails."""

from collections.abc import Callable, Sequence

from ..errors import InputError


class WarningLog:
    """Each is also told to `log`, once."""

    def __init__(self, strict: bool = True, log: Callable[[str], None] = lambda _: None) -> None:
        self.is_strict, self._log = strict, log
        self._texts: list[str] = []

    def note(self, *texts: str) -> None:
        for text in texts:
            if text not in self._texts:
                self._texts.append(text)
                self._log(text)

    def doubt(self, text: str, robots: Sequence[str] = ()) -> None:
        """Raises InputError for what may void the proof; or only notes it, unless strict."""
        if self.is_strict:
            raise InputError(text, robots)
        self.note(text)

    def after(self, outcome: str) -> str:
        return "; ".join([outcome, *self._texts])
