"""Settles the page's graphics: which toned areas are pictures, and which drawings are part of them."""

import numpy as np

from ebk_codec.container.entries import Graphic, GraphicKind
from ebk_codec.geometry import Box, Pixels, area, box_size, grown, intersection, size_of, slices, union
from ebk_codec.imaging.boxes import Boxes, areas, as_box, as_boxes, fractions_within, merged, shared_areas
from ebk_codec.layout.graphics.classification import classify_picture, is_coloured
from ebk_codec.layout.pale_parts import with_pale_parts
from ebk_codec.layout.sheet import Sheet, distance_from
from ebk_codec.layout.tones import find_tones

# A toned area that running text fills to this fraction is a stain, a slip or a tint: the paper layer carries it.
TEXT_FILLED = 0.3
# In square type heights: anything smaller is a blot, a bold letter or a patch of shading.
SMALLEST = 14
# A smaller drawing without a toned part is an ornament, an initial or a stamp, and is ink whatever its tones.
SMALLEST_JUDGED = 60
# A rectangle is inked along this fraction of its outline, and a panel is of one colour along this fraction.
INKED_OUTLINE = 0.93
PANEL_EVENNESS = 0.8
# A picture takes in a drawing that it touches, if it has this fraction of their joint box.
LEADING_FRACTION = 0.2
# A scrap with this fraction of it in a picture is part of it.
CUT = 0.2
# Up to this fraction of a plate without margins may have been missed. Round any other picture, this fraction is paper.
MOST_AROUND_BLED = 0.7
LEAST_MARGIN = 0.3


def toned_pictures(pixels: Pixels, sheet: Sheet, running_text: Boxes, type_height: float) -> list[Graphic]:
    pictures = []
    for box in find_tones(sheet):
        if shared_areas(running_text, np.array(box)).sum() >= TEXT_FILLED * area(box):
            continue
        crop = pixels[slices(box)]
        if _is_panel(box, sheet):
            pictures.append(Graphic(box, _toned_kind(crop, sheet, type_height)))
        elif area(box) >= SMALLEST * type_height**2:
            pictures.append(Graphic(box, classify_picture(crop, sheet.paper_colour, type_height)))
    return [picture for picture in pictures if picture.kind != "bwp"]


def completed(
    pictures: list[Graphic], pixels: Pixels, sheet: Sheet, text: Boxes, scraps: Boxes, type_height: float
) -> list[Graphic]:
    """The pictures with their pale parts, and with the `scraps` that their boxes cut. Parts that then meet are one."""
    grown_from = {}
    for picture in pictures:
        box = with_pale_parts(picture.box, sheet, text)
        cut = scraps[fractions_within(scraps, as_boxes([box])) > CUT]
        grown_from[union([box, *map(as_box, cut)])] = picture
    whole = []
    for box in map(as_box, merged(as_boxes(grown_from), 0)):
        before = grown_from.get(box)
        same = before is not None and area(before.box) > 0.7 * area(box)
        whole.append(
            Graphic(box, before.kind if before and same else _toned_kind(pixels[slices(box)], sheet, type_height))
        )
    return whole


def bled(pictures: list[Graphic], pixels: Pixels, sheet: Sheet, text: Boxes, type_height: float) -> list[Graphic]:
    """One picture of the whole page, if no margins or text lie round these: their palest part passed for paper."""
    outside = np.ones_like(sheet.is_paper)
    for picture in pictures:
        outside[slices(sheet.to_cells(picture.box))] = False
    fraction = float(outside.mean())
    captioned = (fractions_within(text, as_boxes(picture.box for picture in pictures)) < 0.5).any()
    if captioned or not 0 < fraction < MOST_AROUND_BLED or sheet.is_paper[outside].mean() > LEAST_MARGIN:
        return pictures
    return [Graphic((0, 0, *sheet.size), _toned_kind(pixels, sheet, type_height))]


def _toned_kind(crop: Pixels, sheet: Sheet, type_height: float) -> GraphicKind:
    """The kind of a picture that is known not to be ink."""
    kind = classify_picture(crop, sheet.paper_colour, type_height)
    if kind != "bwp":
        return kind
    return "scp" if is_coloured(np.ascontiguousarray(crop[::4, ::4]), sheet.paper_colour) else "sgp"


def _is_panel(box: Box, sheet: Sheet) -> bool:
    """A solid rectangle has two tones, like a drawing, but its pale letters are the ink."""
    outline = _outline(box, sheet)
    even = distance_from(outline, np.atleast_1d(np.median(outline[0], axis=0))) < 0.1 * sheet.paper_colour.max()
    return max(box_size(box)) > 18 * sheet.cell and _is_rectangle(box, sheet) and bool(even.mean() >= PANEL_EVENNESS)


def _is_rectangle(box: Box, sheet: Sheet) -> bool:
    inked = distance_from(_outline(box, sheet), sheet.paper_colour) > 0.15 * sheet.paper_colour.max()
    return bool(inked.mean() >= INKED_OUTLINE)


def _outline(box: Box, sheet: Sheet) -> Pixels:
    """One row of the cells that lie just inside a toned area's box, which has a fringe of paper."""
    cells = sheet.means[slices(sheet.to_cells(box))]
    fringe = min(2, (min(cells.shape[:2]) - 1) // 2)
    near, far = fringe, -fringe - 1
    sides = (cells[near, near:far], cells[far, near:far], cells[near:far, near], cells[near : far + 1 or None, far])
    return np.concatenate(sides)[None]


def with_drawings(
    pictures: list[Graphic], drawings: Boxes, pixels: Pixels, sheet: Sheet, type_height: float, *, bilevel: bool
) -> list[Graphic]:
    """All the graphics. Thin parts of a picture, such as its frame or its twigs, were found as drawings."""
    pictures = list(pictures)
    alone: list[Graphic] = []
    for drawing in map(as_box, drawings[np.argsort(-areas(drawings), kind="stable")]):
        reach = grown(drawing, 2 * sheet.cell, size_of(pixels))
        touched = [picture for picture in pictures if area(intersection(picture.box, reach))]
        if not touched:
            judged = not bilevel and area(drawing) >= SMALLEST_JUDGED * type_height**2
            kind = classify_picture(pixels[slices(drawing)], sheet.paper_colour, type_height) if judged else "bwp"
            (alone if kind == "bwp" else pictures).append(Graphic(drawing, kind))
            continue
        box = union([drawing, *(picture.box for picture in touched)])
        largest = max(touched, key=lambda picture: area(picture.box))
        kind = largest.kind
        if len(touched) > 1 or area(largest.box) < 0.7 * area(box):
            kind = classify_picture(pixels[slices(box)], sheet.paper_colour, type_height)
        if kind == "bwp" and areas(as_boxes(picture.box for picture in touched)).sum() >= LEADING_FRACTION * area(box):
            kind = largest.kind
        # A toned part of a drawing is its darkest shading, unless it is a rectangle: a picture set into it.
        insets = [each for each in touched if kind == "bwp" and _is_rectangle(each.box, sheet)]
        pictures = [picture for picture in pictures if picture not in touched or picture in insets]
        (alone if kind == "bwp" else pictures).append(Graphic(box, kind))
    return pictures + alone
