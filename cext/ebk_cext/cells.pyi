import numpy as np
from numpy.typing import NDArray

def weighted_sums(
    pixels: NDArray[np.uint8], weights: NDArray[np.uint8], columns: int, rows: int
) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.float32]]: ...
def means(pixels: NDArray[np.uint8], cell: int) -> NDArray[np.uint8]: ...
