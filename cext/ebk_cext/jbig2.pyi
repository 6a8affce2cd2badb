import numpy as np
from numpy.typing import NDArray

def encode_region(mask: NDArray[np.bool_]) -> bytes:
    """The coded data of a JBIG2 generic region of height x width pixels, with its end marker.

    It uses template 0 with the adaptive pixels at rest, and typical prediction. True is a 1 bit.
    """

class SegmentCoder:
    """The coded data of one symbol dictionary or text region. All its templates are 0, with their pixels at rest."""

    def __init__(self, id_bits: int) -> None: ...
    def integer(self, kind: int, value: int | None) -> None:
        """Each kind, from 0 to 15, has contexts of its own. None is the value that ends a run."""
    def symbol_id(self, number: int) -> None: ...
    def bitmap(self, mask: NDArray[np.uint8]) -> None: ...
    def refinement(self, mask: NDArray[np.uint8], reference: NDArray[np.uint8]) -> None: ...
    def finish(self) -> bytes: ...
