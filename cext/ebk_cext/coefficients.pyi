import numpy as np
from numpy.typing import NDArray

ZIGZAG: tuple[int, ...]

def quantised(
    plane: NDArray[np.uint8], steps: NDArray[np.float32], prices: NDArray[np.float32], side: int = 1
) -> NDArray[np.int16]: ...
