"""Decorators that compile hot loops with numba, and keep them compiled in a cache.

A kernel that Python calls returns numbers or nothing, and fills the arrays that it is given. To
return an array, numba runs Python code, and crashes if Ctrl-C comes just then.
"""

from collections.abc import Callable, Sized
from typing import Any, TypeVar, cast

import numba
import numpy as np

from . import private
from .storage import compiled_as_usual

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates no array, which spares it all reference counting."""
    return _compiled(function, allocates=False, forceinline=False)


def inlined(function: Function) -> Function:
    """Compile a small kernel that is merged into the kernels that call it."""
    return _compiled(function, allocates=False, forceinline=True)


def view(function: Function) -> Function:
    """For a one-liner that returns a part of an array. It is pasted into its callers' code."""
    return _compiled(function, allocates=True, inline="always")


def allocating_kernel(function: Function) -> Function:
    """Compile a function that makes arrays or lists."""
    return _compiled(function, allocates=True, forceinline=False)


def by_reference(named_tuple: Function) -> Function:
    """Let kernels hand a large named tuple to each other by its address.

    They can then read its fields by name, but neither unpack nor return it.
    """
    private.BY_REFERENCE.add(named_tuple)
    return named_tuple


def axes_of(dimension: int) -> Sized:
    """Something of length `dimension`, for kernels to loop over.

    A tuple's length is part of its type, so 2-D and 3-D get kernels with unrolled loops. All
    higher dimensions share one more version.
    """
    return (0,) * dimension if dimension <= 3 else np.zeros(dimension, np.int64)


def _compiled(function: Function, allocates: bool, **options: bool | str) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options |= {"nopython": True, "nogil": True, "error_model": "numpy"}
    if not private.is_usable():
        return cast(Function, compiled_as_usual(function, options))
    from .private.dispatchers import Kernel

    return cast(Function, Kernel(function, options | {"_nrt": allocates, "no_cfunc_wrapper": True}))
