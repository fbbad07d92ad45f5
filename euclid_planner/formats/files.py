"""The one place that reads users' files, and the one that writes them."""

import codecs
import gc
import os
import secrets
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, InputWarning

PathLike = str | os.PathLike[str]

MEGABYTE = 2**20
LARGEST_FILE = 64 * MEGABYTE
_KINDS = (".json", ".csv", ".zip", ".png", ".svg", ".gif", ".html")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_USUAL_ENCODINGS = ["utf-8", "windows-1252"]


class naming:  # no generator, which costs too much for each entry of a large file
    """Put a file's name, or a place in it, before the message of any InputError."""

    def __init__(self, place: PathLike) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError):
            raise InputError(f"{self._place}: {error}", error.robots) from None


@contextmanager
def uncollected() -> Iterator[None]:
    """Pauses the search for cycles, which takes a third of the time to read a large file."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def located(name: PathLike, folder: PathLike = "") -> Path:
    """Where a path leads that is written in a file in `folder`. `~` is the home folder."""
    try:
        return Path(folder) / Path(name).expanduser()
    except (RuntimeError, ValueError):  # no such user, so it is a plain name
        return Path(folder) / name


def is_file(path: Path) -> bool:
    """False, too, for a path that is too long or may not be looked at."""
    try:
        return path.is_file()
    except OSError:
        return False


def read_bytes(path: PathLike, most: int = LARGEST_FILE) -> bytes:
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > most
            data = b"" if too_large else file.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > most:
        raise InputError(f"the file is larger than the limit of {most // MEGABYTE} MB")
    return data


def read_text(path: PathLike, encoding: str | None = None, most: int = LARGEST_FILE) -> str:
    """A file's text, with plain line ends.

    A byte-order mark decides the encoding; then `encoding`; then UTF-8 if the file is valid as
    such, and else Windows-1252, with an InputWarning. A wrong code page can change letters in a
    name, but no number.
    """
    from bs4.dammit import UnicodeDammit  # slow to import

    data = read_bytes(path, most)
    if data.startswith(_WORKBOOKS):
        raise InputError("this is a workbook or an archive, not text; save the sheet as CSV")
    if not data.removeprefix(codecs.BOM_UTF8):
        return ""
    wanted = [_codec(encoding)] if encoding else _USUAL_ENCODINGS
    decoded = UnicodeDammit(data, user_encodings=wanted)
    text, used = decoded.unicode_markup or "", decoded.original_encoding or wanted[0]
    is_expected = used in wanted or used == decoded.detector.sniffed_encoding
    if not is_expected or decoded.contains_replacement_characters or "\0" in text:
        advice = "save it as UTF-8, or give its --encoding"
        raise InputError(f"this is not text in {encoding or 'a known encoding'}; {advice}")
    if used == "windows-1252" and not encoding:
        guess = "read as Windows-1252; if names look wrong, give the file's --encoding"
        warnings.warn(f"{path}: {guess}", InputWarning, stacklevel=2)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _codec(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except LookupError:
        raise InputError(f"there is no text encoding called '{encoding}'") from None


def check_suffix(path: PathLike, kind: str) -> None:
    """Raises InputError for an output whose name promises another kind of file than it gets."""
    if (suffix := Path(path).suffix.lower()) in _KINDS and suffix != kind:
        raise InputError(f"{path}: what is written here is {kind}, not {suffix}")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` only if all goes well."""
    target = Path(path)
    draft = None
    try:
        if target.exists() and not target.is_file() and not target.is_dir():
            yield target  # a pipe or a device
            return
        target = target.resolve()
        draft = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
        yield draft
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        if draft and os.path.lexists(draft):
            draft.unlink()


@contextmanager
def filling(folder: PathLike) -> Iterator[Path]:
    """Yields a folder to write to, whose files move into `folder` only if all goes well."""
    target = Path(folder)
    try:
        target = target.resolve()
        parent = target if target.is_dir() else target.parent
        with tempfile.TemporaryDirectory(prefix=".", dir=parent) as draft:
            yield Path(draft)
            files = {file: target / file.name for file in Path(draft).iterdir()}
            if folders := [path for path in files.values() if path.is_dir()]:
                raise InputError(f"{folders[0]}: cannot be written: it is a folder")
            target.mkdir(exist_ok=True)
            for file, path in files.items():
                file.replace(path)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None
