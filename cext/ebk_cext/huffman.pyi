import numpy as np
from numpy.typing import NDArray

def scan_tokens(
    blocks: NDArray[np.int16], components: NDArray[np.uint8], has_means: bool
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]: ...
def packed_tokens(tokens: NDArray[np.uint32], codes: NDArray[np.uint16], lengths: NDArray[np.uint8]) -> bytes: ...
