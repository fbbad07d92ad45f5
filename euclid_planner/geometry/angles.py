"""Angles in rad, for numpy and for kernels."""

from typing import Any

import numpy as np

from .._util.kernels import inlined


def wrapped(angles: Any, period: Any = 2 * np.pi) -> Any:
    """Within half a period of zero."""
    return (angles + period / 2) % period - period / 2


wrapped_angle = inlined(wrapped)
