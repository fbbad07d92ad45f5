"""Compiled kernels on disk: those that came with the install, and those compiled since.

Each version of a kernel is one file, named after all that it depends on. It appears whole, by a
rename, and begins with a checksum. So processes share no index that they could corrupt, and a
damaged file is a miss that the next compilation replaces. numba's own cache has neither property.
"""

import hashlib
import pickle
import secrets
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize, sigutils

from ...ctrl_c import raising_dropped_interrupts
from ..storage import writable_folder
from .fingerprints import compiler_fingerprint, fingerprint, layout

INSTALLED = Path(__file__).resolve().parents[1] / "compiled"
CHECKSUM_SIZE = hashlib.sha256().digest_size

requested: set[str] = set()  # the files of all versions that this process has called for


class KernelCache(caching.NullCache):
    """Takes the place of numba's cache, for one kernel."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    @property
    def cache_path(self) -> str:
        return str(writable_folder())

    def load_overload(self, signature: Any, context: Any) -> Any:
        with raising_dropped_interrupts():
            context.refresh()
            requested.add(name := self.file_name(signature))
            payload = _read(name)
            return payload and compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals or not (folder := writable_folder()):
            return
        with suppress(OSError):  # on a full disk, the next process compiles again
            _write(folder / self.file_name(signature), serialize.dumps(result._reduce()))

    def file_name(self, signature: Any) -> str:
        arguments, _ = sigutils.normalize_signature(signature)
        key = (
            fingerprint(self._kernel),
            compiler_fingerprint(),
            [layout(argument) for argument in arguments],
            self._kernel.targetctx.codegen().magic_tuple(),  # the processor and its features
            (numba.__version__, llvmlite.__version__, sys.implementation.cache_tag),
            (int(numba.config.OPT), numba.config.BOUNDSCHECK),
        )
        return f"{self._kernel.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.bin"


def export(folder: Path) -> None:
    """Make a folder hold the versions that this process has called for, and no others."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in requested:
        if not (payload := _read(name)):
            raise FileNotFoundError(f"{name} is not in the cache")
        _write(folder / name, payload)
    for file in folder.glob("*.bin"):
        if file.name not in requested:
            file.unlink()


def _write(file: Path, payload: bytes) -> None:
    draft = file.with_name(f".{secrets.token_hex(8)}")
    try:
        draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _read(name: str) -> bytes | None:
    return _intact(INSTALLED, name) or _intact(writable_folder(), name)


def _intact(folder: Path | None, name: str) -> bytes | None:
    try:
        data = (folder / name).read_bytes() if folder else b""
    except OSError:
        return None
    checksum, payload = data[:CHECKSUM_SIZE], data[CHECKSUM_SIZE:]
    return payload if hashlib.sha256(payload).digest() == checksum else None
