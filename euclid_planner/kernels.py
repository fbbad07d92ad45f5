"""Decorators that compile hot loops with numba, and the cache that keeps them compiled.

The cache lives outside the install, which may be read-only: under `NUMBA_CACHE_DIR`, else in the
user's cache folder, else in a private temporary one.

numba notices a change to a kernel's own file but not to the kernels that it calls. So a kernel
calls only kernels of its own folder or the package's top one, and the cache is named after both.
"""

import getpass
import hashlib
import os
import tempfile
from collections.abc import Callable, Sized
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates no array, which spares it all reference counting."""
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a small kernel that is merged into the kernels that call it."""
    return _compiled(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that makes arrays or lists."""
    return _compiled(function, _nrt=True)


def axes_of(dimension: int) -> Sized:
    """Something of length `dimension`, for kernels to loop over.

    A tuple's length is part of its type, so 2-D and 3-D get kernels with unrolled loops. All
    higher dimensions share one more version.
    """
    return (0,) * dimension if dimension <= 3 else np.zeros(dimension, np.int64)


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    root = _cache_root()
    if root and not numba.config.DISABLE_JIT:
        folder = Path(function.__code__.co_filename).parent
        version = _fingerprint(Path(__file__).parent) + _fingerprint(folder)
        # numba reads the setting only here; other users of numba in this process keep theirs.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root / version)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = theirs
    return cast(Function, compiled)


@cache
def _fingerprint(folder: Path) -> str:
    sources = (file.read_bytes() for file in sorted(folder.glob("*.py")))
    with_kernels = b"".join(text for text in sources if b"kernels import" in text)
    return hashlib.sha256(with_kernels).hexdigest()[:8]


@cache
def _cache_root() -> Path | None:
    """The first folder that can hold the cache. Without one, kernels compile in every process."""
    for base in (
        lambda: Path(os.environ["NUMBA_CACHE_DIR"]),
        lambda: Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"),
        _private_temporary_folder,
    ):
        with suppress(KeyError, OSError, RuntimeError):
            root = base() / "euclid_planner"
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
            return root
    return None


def _private_temporary_folder() -> Path:
    folder = Path(tempfile.gettempdir(), f"cache-{getpass.getuser()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # The cache holds code, so a folder that somebody else could have filled will not do.
    status = folder.lstat()
    if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        raise PermissionError(folder)
    return folder
