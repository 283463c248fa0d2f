"""Short names for the array types that pass between modules."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# One for each trial of a stack. Each may be good only until the next is taken.
Generators = Iterable[np.random.Generator]
