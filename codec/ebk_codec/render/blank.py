"""Whether a drawn page shows nothing but paper and dust. In doubt it is not blank."""

import cv2
import numpy as np

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.components import Components

# The page is judged with its longer side at most this many pixels: A4 at 150 dpi.
SIDE = 1750
# In levels of 255: how far a mark stands out from the paper around it, on clean paper and on the most grainy.
CONTRAST = (8, 20)
DARKEST_PAPER = 128
# In levels: how much the paper may vary over the page.
SHADING = 24
# A speck of dust is smaller than any letter: this many millimetres, and this fraction of the page's longer side.
SPECK_MM, SPECK_SHARE = 1.0, 1 / 250
MOST_SPECKS = 12
# As fractions of a side: where a scanner leaves the shadow of the leaf's edge, and how far that runs at least.
RIM, SHADOW_LENGTH = 0.03, 0.1


def is_blank(pixels: Pixels, dpi: int) -> bool:
    scale = min(1.0, SIDE / max(pixels.shape[:2]))
    height, width = (max(1, round(side * scale)) for side in pixels.shape[:2])
    page = cv2.resize(pixels, (width, height), interpolation=cv2.INTER_AREA)
    speck = max(1.0, min(SPECK_MM * dpi * scale / 25.4, SPECK_SHARE * max(width, height)))
    paper = cv2.medianBlur(page, 2 * round(3 * speck) + 1).reshape(height, width, -1)
    down, across = int(RIM * height), int(RIM * width)
    inside = np.s_[down : height - down, across : width - across]
    if paper[inside].mean() < DARKEST_PAPER or np.ptp(paper[inside], axis=(0, 1)).max() > SHADING:
        return False
    contrast = np.abs(page.reshape(paper.shape).astype(np.int16) - paper).max(axis=2)
    # Seven times the median is about five standard deviations of the grain.
    marked = contrast > np.clip(7 * np.median(contrast), *CONTRAST)
    # Pencil and worn type break into crumbs, which together are more than a speck.
    reach = max(2, round(speck / 2))
    marks = Components(cv2.dilate(marked.view(np.uint8), np.ones((reach, reach), np.uint8)).view(bool))
    within = np.zeros_like(marked)
    within[inside] = True
    shadows = marks.at_the_edge() & (marks.overlap(within) == 0) & (marks.longer > SHADOW_LENGTH * min(width, height))
    # Grain makes single pixels.
    counted = (marks.overlap(marked) > 1) & ~shadows
    return bool(counted.sum() <= MOST_SPECKS and (marks.longer[counted] - (reach - 1) < speck).all())
