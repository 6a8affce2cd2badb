"""Whether a leaf's outline is that of paper seen by a camera, and not lying flat on a glass."""

import numpy as np

from ebk_codec.analysis.page_map import PageMap
from ebk_codec.geometry import Box
from ebk_codec.imaging.arrays import Mask

# Its width or its height changes by this fraction from one of so many stretches to another.
TAPER = 0.02
STRETCHES = 7
# This fraction of each end is left out, for corners are worn.
ENDS = 0.03
# A leaf that fills this share of its scan shows too little of its outline.
FILLING = 0.9


def is_slanted(page: PageMap, leaf: Box) -> bool:
    paper = page.region & page.seen
    if np.count_nonzero(paper) > FILLING * np.count_nonzero(page.seen):
        return False
    return _tapers(paper[leaf[1] : leaf[3]]) or _tapers(paper.T[leaf[0] : leaf[2]])


def _tapers(rows: Mask) -> bool:
    skipped = round(ENDS * len(rows))
    rows = rows[skipped : len(rows) - skipped]
    if len(rows) < STRETCHES:
        return False
    spans = rows.shape[1] - rows[:, ::-1].argmax(axis=1) - rows.argmax(axis=1)
    widths = [np.median(stretch) for stretch in np.array_split(spans, STRETCHES)]
    return bool(np.ptp(widths) > TAPER * max(widths) + 1)
