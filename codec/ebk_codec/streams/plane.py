"""A page's ink as the coders take it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Pixels


@dataclass(frozen=True)
class InkPlane:
    # 0 (paper) to `levels` - 1 (full ink).
    shades: Pixels = field(repr=False)
    # 2 or 4.
    levels: int
    # What a coder may change to save bytes; None where every pixel must stay. A pixel with 0 stays. Any other
    # may move one shade in the direction of the sign, if that saves more than the magnitude in eighths of a bit
    # and leaves every stroke and hole as it was. With four shades, strokes are the pixels of shades 2 and 3.
    flip_costs: NDArray[np.int8] | None = field(default=None, repr=False)
    # 3 where two shades have had faint ones added: a doubtful pixel then moves between paper and full ink.
    shade_step: int = 1
