"""A cover or a full-bleed picture has no paper to go by, so only a plain black border is cut from it."""

import numpy as np

from ebk_codec.analysis.page_map import PageMap
from ebk_codec.geometry import Box, Pixels, slices
from ebk_codec.imaging.arrays import strongest_channel
from ebk_codec.imaging.morphology import bounds

# In grey levels: the brightest border, how much it may vary, and the least step where it ends.
BLACK = 60
PLAIN = 10
STEP = 12
# The fraction of a line that must be border, and the fraction of the first lines past it that must not.
ALL_ALONG = 0.95
MOST = 0.7
MAX_DEPTH = 0.3


def inside_black_border(page: PageMap) -> Box:
    box = bounds(page.seen) or (0, 0, *page.size)
    rows = page.pixels[slices(box)]
    columns = rows.swapaxes(0, 1)
    left, top, right, bottom = (_border_depth(lines) for lines in (columns, rows, columns[::-1], rows[::-1]))
    return box[0] + left, box[1] + top, box[2] - right, box[3] - bottom


def _border_depth(lines: Pixels) -> int:
    lines = lines[: int(MAX_DEPTH * len(lines))]
    if len(lines) < 8:
        return 0
    colour = np.median(lines[0], axis=0)
    if np.max(colour) > BLACK or np.ptp(colour) > STEP:
        return 0
    change = strongest_channel(np.abs(lines - colour).astype(np.uint8))
    depth = int(((change <= PLAIN).mean(axis=1) < ALL_ALONG).argmax())
    # A dark cover is as plain up to its lettering or its frame, but goes on beyond them.
    beyond = change[depth + 2 : depth + 2 + len(lines) // 6]
    ends = depth > 0 and len(beyond) > 0 and ((beyond > STEP).mean(axis=1) > MOST / 2).mean() > MOST
    return depth + 1 if ends else 0
