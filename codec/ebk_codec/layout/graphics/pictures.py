"""Settles the page's graphics: which picture regions are no mere ink, and which drawings are part of them."""

import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.page_kind import DIM_STOCK
from ebk_codec.container.entries import Graphic, GraphicKind
from ebk_codec.geometry import Box, Pixels, area, box_size, grown, intersection, slices, union
from ebk_codec.imaging.arrays import distance_from
from ebk_codec.imaging.boxes import Boxes, areas, as_box, as_boxes, fractions_within, merged, shared_areas
from ebk_codec.imaging.morphology import opened
from ebk_codec.layout.graphics.classification import classify_picture, has_solid_inks, is_coloured

# A picture region that running text fills to this fraction is a tint.
TEXT_FILLED = 0.3
# A cover is one picture, unless it has so many lines of running text.
MANY_LINES = 5
# In square type heights: anything smaller is a blot, a bold letter or a patch of shading.
SMALLEST = 14
# But not if this fraction of it has no ink, and yet differs from the paper by this fraction of its brightness.
BARE_TONE = 0.25
PALEST_TONE = 0.08
# A smaller drawing without a toned part is an ornament, an initial or a stamp, and is ink whatever its tones.
SMALLEST_JUDGED = 60
# A rectangle is inked along this fraction of its outline, by this fraction of the paper's brightness.
INKED_OUTLINE = 0.93
INKED = 0.15
# A panel is this many type heights long, and of one colour along this fraction of its outline, to within EVEN.
SHORTEST_PANEL = 3
PANEL_EVENNESS = 0.8
EVEN = 0.1
# In cells: the fringe of paper round a picture region, and the gap over which a drawing touches one.
FRINGE = 2
# A picture takes in a drawing that it touches, if it has this fraction of their joint box.
LEADING_FRACTION = 0.2
# A scrap with this fraction of it in a picture is part of it.
CUT = 0.2
# A picture that has this fraction of the box that it grows to keeps its kind.
SAME_PICTURE = 0.7


def toned_pictures(page: PageAnalysis, running_text: Boxes) -> list[Graphic]:
    whole = (0, 0, *page.size)
    if not page.bilevel and page.kind == "cover":
        if page.paper.colour.max() <= DIM_STOCK:
            # The lettering is lighter, and no ink.
            return [Graphic(whole, _toned_kind(whole, page))]
        if len(running_text) < MANY_LINES and (kind := _kind(whole, page)) != "bwp":
            return [Graphic(whole, kind)]
    pictures = []
    for box in page.pictures:
        if is_tint(box, running_text) and _is_line(box, page):
            # Highlighter is left to the tone layer, as print.
            continue
        if is_tint(box, running_text) or _is_panel(box, page) or _has_bare_tone(box, page):
            pictures.append(Graphic(box, _toned_kind(box, page)))
        elif area(box) >= SMALLEST * page.metrics.height**2:
            pictures.append(Graphic(box, _kind(box, page)))
    return [picture for picture in pictures if picture.kind != "bwp"]


def _is_line(box: Box, page: PageAnalysis) -> bool:
    """Whether it is one line high, and so pale that its type shows as ink without being lifted."""
    return box[3] - box[1] < 2.5 * page.metrics.height and bool(page.foreground.mask[slices(box)].mean() < 1 / 3)


def is_tint(box: Box, text: Boxes) -> bool:
    shared = shared_areas(text, np.array(box))
    return bool(shared[shared > areas(text) / 2].sum() >= TEXT_FILLED * area(box))


def with_scraps(pictures: list[Graphic], scraps: Boxes, page: PageAnalysis) -> list[Graphic]:
    """The pictures with the `scraps` that their boxes cut. Those that then meet are one."""
    grown_from = {}
    for picture in pictures:
        cut = scraps[fractions_within(scraps, as_boxes([picture.box])) > CUT]
        grown_from[union([picture.box, *map(as_box, cut)])] = picture
    whole = []
    for box in map(as_box, merged(as_boxes(grown_from), 0)):
        before = grown_from.get(box)
        same = before is not None and area(before.box) > SAME_PICTURE * area(box)
        whole.append(Graphic(box, before.kind if before and same else _toned_kind(box, page)))
    return whole


def with_drawings(pictures: list[Graphic], drawings: Boxes, page: PageAnalysis) -> list[Graphic]:
    """All the graphics. Thin parts of a picture, such as its frame or its twigs, were found as drawings."""
    pictures = list(pictures)
    alone: list[Graphic] = []
    for drawing in map(as_box, drawings[np.argsort(-areas(drawings), kind="stable")]):
        reach = grown(drawing, FRINGE * page.cells.side, page.size)
        touched = [picture for picture in pictures if area(intersection(picture.box, reach))]
        if not touched:
            judged = not page.bilevel and area(drawing) >= SMALLEST_JUDGED * page.metrics.height**2
            kind = _kind(drawing, page) if judged else "bwp"
            if kind == "bwp" and has_solid_inks(
                page.cells.means[slices(page.cells.covering(drawing))], page.paper.colour
            ):
                # With the blur of its edges.
                drawing, kind = reach, "scp"
            (alone if kind == "bwp" else pictures).append(Graphic(drawing, kind))
            continue
        box = union([drawing, *(picture.box for picture in touched)])
        largest = max(touched, key=lambda picture: area(picture.box))
        kind = largest.kind
        if len(touched) > 1 or area(largest.box) < SAME_PICTURE * area(box):
            kind = _kind(box, page)
        if kind == "bwp" and sum(area(picture.box) for picture in touched) >= LEADING_FRACTION * area(box):
            kind = largest.kind
        # A toned part of a drawing is its darkest shading, unless it is a rectangle: a picture set into it.
        insets = [each for each in touched if kind == "bwp" and _is_rectangle(each.box, page)]
        pictures = [picture for picture in pictures if picture not in touched or picture in insets]
        (alone if kind == "bwp" else pictures).append(Graphic(box, kind))
    return pictures + alone


def has_colour(box: Box, page: PageAnalysis) -> bool:
    return is_coloured(np.ascontiguousarray(page.pixels[slices(box)][::4, ::4]), page.paper.colour)


def _kind(box: Box, page: PageAnalysis) -> GraphicKind:
    return classify_picture(page.pixels[slices(box)], page.paper.colour, page.metrics.height)


def _toned_kind(box: Box, page: PageAnalysis) -> GraphicKind:
    """The kind of a picture that is known not to be ink."""
    kind = _kind(box, page)
    return kind if kind != "bwp" else "scp" if has_colour(box, page) else "sgp"


def _has_bare_tone(box: Box, page: PageAnalysis) -> bool:
    """Whether much of it is neither paper nor ink, so that the ink could not draw it."""
    cells = page.cells
    window = slices(cells.covering(box))
    toned = distance_from(cells.means[window], page.paper.colour) > PALEST_TONE * page.paper.colour.max()
    bare = opened(toned & ~page.map.ink[window], cells.type_height / 2)
    return bool(bare.mean() >= BARE_TONE)


def _is_panel(box: Box, page: PageAnalysis) -> bool:
    """A solid rectangle with pale letters on it has two tones, like a drawing, but those letters are the ink."""
    if max(box_size(box)) <= SHORTEST_PANEL * page.metrics.height or not _is_rectangle(box, page):
        return False
    inside, brightness = _inside(box, page), page.paper.colour.max()
    colour = np.atleast_1d(np.median(_outline(inside)[0], axis=0))
    even = distance_from(_outline(inside), colour) < EVEN * brightness
    lettered = distance_from(np.ascontiguousarray(inside), colour) > INKED * brightness
    return bool(even.mean() >= PANEL_EVENNESS and lettered[1:-1, 1:-1].any())


def _is_rectangle(box: Box, page: PageAnalysis) -> bool:
    inked = distance_from(_outline(_inside(box, page)), page.paper.colour) > INKED * page.paper.colour.max()
    return bool(inked.mean() >= INKED_OUTLINE)


def _inside(box: Box, page: PageAnalysis) -> Pixels:
    """The cells of a picture region's box, less its fringe."""
    cells = page.cells.means[slices(page.cells.covering(box))]
    fringe = max(0, min(FRINGE, (min(cells.shape[:2]) - 3) // 2))
    return cells[fringe : -fringe or None, fringe : -fringe or None]


def _outline(cells: Pixels) -> Pixels:
    return np.concatenate((cells[0], cells[-1], cells[:, 0], cells[:, -1]))[None]
