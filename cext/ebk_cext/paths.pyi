import numpy as np
from numpy.typing import NDArray

def path_totals(
    costs: NDArray[np.float32], stretch: int, slight_bend: float, hollow_bends: NDArray[np.float32]
) -> NDArray[np.float32]: ...
