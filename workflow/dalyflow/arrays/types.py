"""Short names for the types of arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Labels = Mapping[str, tuple[Any, ...]]
"""For each dimension its labels, as in `{"sex": ("male", "female", "unknown")}`."""
