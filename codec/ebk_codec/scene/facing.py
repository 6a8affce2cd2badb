"""The facing page in a cradle, which rises towards the camera and so flares out from the fold to the scan's edge."""

import numpy as np

from ebk_codec.analysis.page_map import PageMap
from ebk_codec.imaging.morphology import opened
from ebk_codec.imaging.polygons import moved
from ebk_codec.scene.gutter import Gutter, Half

# At the scan's edge it is this many times as high as the page, and it has at most this fraction of the paper's width.
FLARE = 1.3
WIDEST = 0.45
# Its head and its foot each move away from the page's by this much for every step towards the edge.
LEAST_SLOPE = 0.25
# The page ends where the paper is this many times its usual height.
AS_HIGH = 1.02


def find_facing_page(page: PageMap) -> tuple[Gutter, Half] | None:
    """The fold, and the side of it on which the page itself lies."""
    paper = opened(page.region, page.type_height)
    columns = np.flatnonzero(paper.any(axis=0))
    if len(columns) < 8 * page.type_height:
        return None
    heads, feet = paper.argmax(axis=0), len(paper) - paper[::-1].argmax(axis=0)
    inset = round(page.type_height)
    sides: dict[Half, np.typing.NDArray[np.intp]] = {"right": columns[inset:], "left": columns[::-1][inset:]}
    for side, inwards in sides.items():
        heights, edge = (feet - heads)[inwards], inwards[0]
        usual = np.median(heights[round(WIDEST * len(heights)) :])
        width = int(np.argmax(heights < AS_HIGH * usual))
        fold, half_way = inwards[width], inwards[width // 2]
        runs_off = not page.seen[(heads[edge] + feet[edge]) // 2, max(0, edge - 3 * inset) : edge + 3 * inset + 1].all()
        runs_off |= min(edge, page.size[0] - edge) < 3 * inset
        spread = min(heads[fold] - heads[half_way], feet[half_way] - feet[fold])
        if (
            runs_off
            and heights[0] > FLARE * usual
            and 0 < width < WIDEST * len(heights)
            and 2 * spread > LEAST_SLOPE * width
        ):
            top, bottom = moved(((fold + 0.5, heads[fold]), (fold + 0.5, feet[fold])), page.to_scan)
            return Gutter("no", top, bottom), side
    return None
