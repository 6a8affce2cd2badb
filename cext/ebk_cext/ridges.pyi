import numpy as np
from numpy.typing import NDArray

def ridge_heights(grey: NDArray[np.uint8], reach: int) -> NDArray[np.uint8]: ...
