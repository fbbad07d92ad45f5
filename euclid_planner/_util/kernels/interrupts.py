"""A flag with which another thread stops a kernel that may run long.

A kernel writes nothing that could change the flag, so LLVM might read `flag[0]` once, ahead of the
loop. An atomic load stays where it is. The flag is an argument, so no address is compiled in.
"""

from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Interrupt = NDArray[np.uint8]  # (1,) not zero once the kernel is to stop


def new_interrupt() -> Interrupt:
    return np.zeros(1, np.uint8)


def _load_atomically(typing_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = cgutils.create_struct_proxy(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(flag), generate


is_set: Any = np.any if numba.config.DISABLE_JIT else intrinsic(_load_atomically)
