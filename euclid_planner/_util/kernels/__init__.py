"""Decorators that compile hot loops with numba, and keep them compiled in a cache."""

from collections.abc import Callable, Sized
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .dispatchers import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates no array, which spares it all reference counting."""
    return _compiled(function, _nrt=False, forceinline=False)


def inlined(function: Function) -> Function:
    """Compile a small kernel that is merged into the kernels that call it."""
    return _compiled(function, _nrt=False, forceinline=True)


def view(function: Function) -> Function:
    """For a one-liner that returns a part of an array. It is pasted into its callers' code."""
    return _compiled(function, _nrt=True, inline="always")


def allocating_kernel(function: Function) -> Function:
    """Compile a function that makes arrays or lists."""
    return _compiled(function, _nrt=True, forceinline=False)


def axes_of(dimension: int) -> Sized:
    """Something of length `dimension`, for kernels to loop over.

    A tuple's length is part of its type, so 2-D and 3-D get kernels with unrolled loops. All
    higher dimensions share one more version.
    """
    return (0,) * dimension if dimension <= 3 else np.zeros(dimension, np.int64)


def _compiled(function: Function, **options: bool | str) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    usual = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, Kernel(function, usual | options))
