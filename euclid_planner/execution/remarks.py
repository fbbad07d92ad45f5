"""What a caller should know, whether its request succeeds or fails."""

from collections.abc import Callable, Sequence

from ..errors import InputError


class Remarks:
    """Each is also told to `log`, once."""

    def __init__(self, strict: bool = False, log: Callable[[str], None] = lambda _: None) -> None:
        self._strict, self._log = strict, log
        self._texts: list[str] = []

    def note(self, *texts: str) -> None:
        for text in texts:
            if text not in self._texts:
                self._texts.append(text)
                self._log(text)

    def doubt(self, text: str, robots: Sequence[str] = ()) -> None:
        """Note what may void the proof. Raises InputError instead if `strict`."""
        if self._strict:
            raise InputError(f"{text}, which strict refuses", robots)
        self.note(text)

    def after(self, outcome: str) -> str:
        return "; ".join([outcome, *self._texts])
