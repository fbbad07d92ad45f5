"""All that leans on numba's private parts. It gives a quick install and a quick first start.

Without it, kernels are compiled by `numba.jit`, on first use.
"""

import functools
import logging
from importlib import import_module
from pkgutil import resolve_name

import numba

NEWEST_NUMBA = (0, 68)  # that this folder has been tried with; setup.py allows no later one
# What is overridden or called here, and so would not be missed on import.
MEMBERS = {
    "numba.core.codegen:JITCodeLibrary": (
        "_optimize_functions _optimize_final_module _finalize_final_module enable_object_caching"
    ),
    "numba.core.compiler:Compiler": "compile_extra",
    "numba.core.compiler:CompileResult": "_rebuild _reduce",
    "numba.core.cpu:CPUContext": "insert_user_function",
    "numba.core.codegen:JITCPUCodegen": "magic_tuple",
    "numba.core.registry:CPUDispatcher": "_numba_type_ add_overload get_call_template",
    "numba.core.serialize:": "dumps",
    "numba.core.sigutils:": "normalize_signature",
}
BY_REFERENCE: set[object] = set()  # classes of named tuples

logger = logging.getLogger(__name__)


@functools.cache
def is_usable() -> bool:
    try:
        if numba.version_info.short > NEWEST_NUMBA:
            raise ImportError("it is newer than any that this package knows")
        for owner, members in MEMBERS.items():
            for member in members.split():
                getattr(resolve_name(owner), member)
        import_module(".dispatchers", __name__)
    except (ImportError, AttributeError) as error:
        logger.warning("numba %s compiles kernels on first use: %s", numba.__version__, error)
        return False
    return True
