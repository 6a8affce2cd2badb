"""How sharp a page's print is."""

import numpy as np

from ebk_codec.geometry import Pixels

MEASURED_ROWS = 300
FEWEST_EDGES = 100
# In x-heights, how far to either side of an edge its paper and its ink are looked for.
REACH = 0.2


def blur_of(darkness: Pixels, x_height: float) -> float:
    """The usual width of a stroke's edge, in x-heights: its rise over its steepest slope. A sharp one is two pixels."""
    rows, reach = darkness[:: max(1, len(darkness) // MEASURED_ROWS)], max(2, round(REACH * x_height))
    inked = rows[:, reach:-reach] >= 128
    ys, xs = np.nonzero(inked[:, 1:] != inked[:, :-1])
    if len(ys) < FEWEST_EDGES:
        return 0.0
    profiles = rows[ys[:, None], xs[:, None] + np.arange(2 * reach + 1)].astype(np.int16)
    steepest = np.abs(profiles[:, 2:] - profiles[:, :-2]).max(axis=1) / 2
    return float(np.median(np.ptp(profiles, axis=1) / np.maximum(steepest, 1))) / x_height
