from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

def recoloured(
    pixels: NDArray[np.uint8], change: Callable[[NDArray[np.uint8]], NDArray[np.uint8]]
) -> NDArray[np.uint8]: ...
