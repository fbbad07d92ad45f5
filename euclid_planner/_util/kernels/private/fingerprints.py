"""What a kernel's machine code depends on, as text that changes whenever that code would.

numba freezes everything that a kernel reads into its machine code: constants, named tuples and
other kernels, from whichever file. So the fingerprint follows each name in the kernel's bytecode
to its value.
"""

import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

_LIBRARIES = ("math", "numba", "numpy")  # numba brings its own code for these
_PLAIN = (bool, int, float, complex, str, bytes, type(None), type(...), np.generic)


@cache
def fingerprint(kernel: Any) -> str:
    """Raises TypeError for a kernel that reads a value whose changes could go unnoticed."""
    function = kernel.py_func
    names = sorted(set(_names(function.__code__)))
    parts = [
        f"{function.__module__}.{function.__qualname__}",
        repr(sorted(kernel.targetoptions.items())),
        _described((function.__code__, function.__defaults__), names),
        *_read(function.__globals__, names, kernel),
    ]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


@cache
def compiler_fingerprint() -> str:
    """Of the modules in `kernels`, which have a part in every kernel's machine code."""
    sources = sorted(Path(__file__).parents[1].rglob("[!.]*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def layout(kind: Any) -> str:
    """A numba type, with the fields of its named tuples, which its own name leaves out."""
    if isinstance(kind, types.BaseNamedTuple):
        return f"{_described(kind.instance_class, [])}({', '.join(map(layout, kind.types))})"
    if isinstance(kind, types.BaseTuple):
        return f"({', '.join(map(layout, kind.types))})"
    if isinstance(kind, types.List):
        return f"[{layout(kind.dtype)}, {kind.reflected}]"
    return str(kind)


def _names(code: CodeType) -> Iterator[str]:
    """Of globals and of attributes, also in nested functions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _read(namespace: dict[str, Any], names: list[str], reader: object) -> list[str]:
    return [
        f"{name} = {_described(namespace[name], names)}"
        for name in names
        if namespace.get(name, reader) is not reader
    ]


def _described(value: Any, names: list[str]) -> str:
    """Of a module, only what has one of these names counts."""
    if isinstance(value, _PLAIN):
        return f"{type(value).__name__} {value!s}"
    if is_jitted(value):
        return fingerprint(value)
    if type(value).__module__.startswith("numba."):  # an intrinsic, from `compiler_fingerprint`
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, tuple | frozenset):
        items = [_described(item, names) for item in value]
        return (
            f"{getattr(value, '_fields', '')}{items if isinstance(value, tuple) else sorted(items)}"
        )
    if isinstance(value, CodeType):
        return _described((value.co_code, value.co_names, value.co_consts), names)
    if isinstance(value, type) and hasattr(value, "_fields"):
        defaults = _described(tuple(vars(value)["_field_defaults"].values()), names)
        return f"{value.__module__}.{value.__qualname__}{value._fields}{defaults}"
    if isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _LIBRARIES:
        members = {k: v for k, v in vars(value).items() if not isinstance(v, ModuleType)}
        return str(_read(members, names, value))
    if isinstance(value, ModuleType | BuiltinFunctionType):
        return value.__name__
    raise TypeError(f"a kernel reads {value!r}, for which there is no fingerprint")
