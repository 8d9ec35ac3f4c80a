"""The kinds of array that the solvers pass around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
# DOLFINx counts within a rank in 32 bits.
Indices = NDArray[np.int32]
Numbers = NDArray[np.int64]
# A field holds real numbers, flags or counts, according to its name.
FieldArray = NDArray[Any]
