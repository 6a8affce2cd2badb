"""The pictures of a report: a place on the scan, beside the same place on the page."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from PIL import Image, ImageDraw

from ebk_codec.container.records import PageRecord
from ebk_codec.geometry import Box, Pixels, box_size, intersection, shifted
from ebk_codec.imaging.morphology import dilated
from ebk_codec.imaging.polygons import drawn_in_layers, moved
from ebk_codec.imaging.resampling import laid_on_page

# In pixels, the longer side of a place's picture and of a page's.
PLACE_SIDE = 520
OVERVIEW_SIDE = 220
MOST_ENLARGED = 3
# Around a place, this fraction of the page's longer side is shown.
CONTEXT = 1 / 30
BLANKED = 200
# In pixels, how far beyond an erased area the resampling of the scan might show a trace of it.
TRACE = 3
OUTLINE = (225, 29, 72)


@dataclass(frozen=True)
class Pair:
    """As JPEG files."""

    scan: bytes = field(repr=False)
    page: bytes = field(repr=False)


def overview(scan: Pixels, drawn: Pixels, record: PageRecord) -> Pair:
    return _pair(scan, drawn, record, (0, 0, *record.size), OVERVIEW_SIDE)


def paired_places(scan: Pixels, drawn: Pixels, record: PageRecord, boxes: Sequence[Box]) -> list[Pair]:
    (width, height), margin = record.size, max(1, round(CONTEXT * max(record.size)))
    reach = (-width, -height, 2 * width, 2 * height)
    windows = (intersection(tuple(np.add(box, (-margin, -margin, margin, margin)).tolist()), reach) for box in boxes)
    return [_pair(scan, drawn, record, window, PLACE_SIDE, box) for window, box in zip(windows, boxes, strict=True)]


def _pair(scan: Pixels, drawn: Pixels, record: PageRecord, window: Box, side: int, marked: Box | None = None) -> Pair:
    size = box_size(window)
    page = Image.new("RGB", size, (BLANKED,) * 3)
    page.paste(Image.fromarray(drawn), (-window[0], -window[1]))
    images = [Image.fromarray(laid_on_page(scan, record.to_scan, window)).convert("RGB"), page]
    layers = ((erases, moved(points, (1, 0, -window[0], 0, 1, -window[1]))) for erases, points in record.erased)
    erased = Image.fromarray(dilated(drawn_in_layers(layers, size), 2 * TRACE + 1))
    scale = min(MOST_ENLARGED, side / max(size))
    files = []
    for image in images:
        image.paste((BLANKED,) * 3, mask=erased)
        shown = image.resize((max(1, round(size[0] * scale)), max(1, round(size[1] * scale))), Image.Resampling.LANCZOS)
        if marked:
            ImageDraw.Draw(shown).rectangle(
                [e * scale for e in shifted(marked, -window[0], -window[1])], outline=OUTLINE
            )
        file = io.BytesIO()
        shown.save(file, "JPEG", quality=85 if marked else 60)
        files.append(file.getvalue())
    return Pair(*files)
