"""Names for array types. Shapes are given where an array is declared.

Throughout the package, n counts formations, k robots and d coordinates.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
