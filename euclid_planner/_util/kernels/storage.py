"""Where kernels are kept that were compiled after the install."""

import getpass
import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba


def compiled_as_usual(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """By `numba.jit`, with its own cache.

    That notices a change only in a kernel's own file, so each state of the source gets a folder.
    """
    folder, usual = writable_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder / _source_state()) if folder else usual
    try:
        return numba.jit(cache=bool(folder), **options)(function)
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _source_state() -> str:
    sources = sorted(Path(__file__).parents[2].rglob("[!.]*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:24]


@cache
def writable_folder() -> Path | None:
    """Outside the install, which may be read-only. Without one, each process compiles anew."""
    for base in (
        lambda: Path(os.environ["NUMBA_CACHE_DIR"]),
        lambda: Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"),
        _private_temporary_folder,
    ):
        with suppress(KeyError, OSError, RuntimeError):
            folder = base() / "euclid_planner"
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _private_temporary_folder() -> Path:
    folder = Path(tempfile.gettempdir(), f"cache-{getpass.getuser()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # The cache holds code, so a folder that somebody else could have filled will not do.
    status = folder.lstat()
    if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        raise PermissionError(folder)
    return folder
