"""What a page is judged against, for the encoder and for a later proof."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ebk_codec.container.records import PageRecord, Restoration
from ebk_codec.geometry import Box, Pixels, area, grown, intersection, slices, union
from ebk_codec.imaging.arrays import gaussian, luma
from ebk_codec.imaging.boxes import quantile
from ebk_codec.imaging.polygons import box_around, corners, drawn
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.options import DEFAULT_QUALITY
from ebk_codec.restore.page import restored_page, working_height
from ebk_codec.scene.cut_off import cut_off_print
from ebk_codec.verify.judge import Judge
from ebk_codec.verify.review import Fault, cut_faults, faults_of

# In pixels. A bilevel scan is always drawn smoothed, and the steps of its edges are no detail.
BILEVEL_BLUR = 0.6
# A page may have been turned since it passed, which moves the judge's cells; or its restored page is only a guess.
PROOF_LENIENCY = 1.5
GUESSED_LENIENCY = 2.5
# In the pictures of a book of the lowest quality.
COARSEST_LENIENCY = 30


def judge_of(restored: Pixels, record: PageRecord, quality: int, *, bilevel: bool) -> Judge:
    """A `quality` below the default asks for coarser pictures, and for no coarser print."""
    assert record.restoration
    judge = Judge(gaussian(restored, BILEVEL_BLUR) if bilevel else restored, record.restoration.type_height)
    pictures = drawn((corners(each.box) for each in record.figures if each.kind != "bwp"), judge.size, 1 / judge.cell)
    judge.leniency[pictures] = COARSEST_LENIENCY ** max(0, 1 - quality / DEFAULT_QUALITY)
    return judge


def page_faults(scan: Pixels, record: PageRecord, shown: Pixels, options: Mapping[str, object]) -> tuple[Fault, ...]:
    """Restores the scan again, with that step's own check, and judges the drawn page against the result."""
    bilevel = scan.ndim == 2 and bool(np.isin(scan[::5, ::5], (0, 255)).all())
    how = record.restoration or _guessed(scan, record, options)
    told = replace(record, restoration=how)
    quality = options.get("quality")
    quality = quality if isinstance(quality, int) else DEFAULT_QUALITY
    judge = judge_of(restored_page(scan, told, bilevel=bilevel).pixels, told, quality, bilevel=bilevel)
    verdict = judge.verdict(shown, PROOF_LENIENCY if record.restoration else GUESSED_LENIENCY)
    faults = faults_of(verdict, judge.cell)
    cut_off = [box_around(each) for each in cut_off_print(scan, told, how.type_height)]
    if not record.restoration and how.leaf:
        # Its margins are judged only for the print that they lack.
        inside = _printed(record, how.type_height)
        faults = tuple(fault for fault in faults if area(intersection(fault.box, inside)) > area(fault.box) / 2)
        cut_off = [box for box in cut_off if not _shows_print(shown, box)]
    return (*cut_faults(cut_off), *faults)


def _guessed(scan: Pixels, record: PageRecord, options: Mapping[str, object]) -> Restoration:
    """For a book that does not record how its pages were restored."""
    sizes = [min(right - left, bottom - top) for text in record.texts for left, top, right, bottom in text.lines]
    height = working_height(float(np.median(sizes)) if sizes else max(record.size) / 70, record.size)
    if options.get("as_scanned") or options.get("profile") == "lossless":
        return Restoration(height)
    printed = _printed(record, height)
    greys = luma(laid_on_page(scan, record.to_scan, printed))[::3, ::3]
    whitens = options.get("enhance") is not False and record.paper == (255, 255, 255)
    black = quantile(greys, 0.01) / max(1.0, quantile(greys, 0.9)) if record.texts and whitens else 0.0
    if any(figure.kind != "bwp" for figure in record.figures):
        black = 0.0
    return Restoration(height, whitens, min(black, 0.55), leaf=(corners(printed),))


def _printed(record: PageRecord, type_height: int) -> Box:
    boxes = [*(text.box for text in record.texts), *(figure.box for figure in record.figures)]
    return grown(union(boxes or [(0, 0, *record.size)]), type_height, record.size)


def _shows_print(shown: Pixels, box: Box) -> bool:
    seen = shown[slices(grown(box, 0, shown.shape[1::-1]))]
    return bool(seen.size and np.ptp(luma(np.ascontiguousarray(seen))) > 40)
